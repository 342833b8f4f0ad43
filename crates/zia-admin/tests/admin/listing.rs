//! A listing has every record once, or says why it cannot.

use std::collections::HashSet;

use zia_admin::{AccountQuery, Error, ServiceErrorKind};
use zia_model::{AccountKind, Gap, Intent, Rank};
use zia_sim::{Fault, FaultKind, Options};
use zia_transport::Patience;

use crate::tenant::{BOB, Tenant, roster};

async fn logins(options: Options, total: usize) -> Vec<String> {
    let tenant = Tenant::new(options);
    tenant.sim.grow_to(total).unwrap();
    let listing = tenant.client.reader().accounts(&AccountQuery::default()).await.unwrap();
    listing.accounts().iter().map(|account| account.login().to_owned()).collect()
}

#[tokio::test(start_paused = true)]
async fn every_record_comes_once_however_pages_misbehave() {
    let always = |kind| Options::default().with_fault(Fault::new(kind).always());
    let services = [
        (Options::default(), 2_000),
        (Options::default().with_page_cap(100), 257),
        (always(FaultKind::ShortPage).with_page_cap(100), 257),
        (always(FaultKind::IgnoredPage), 257),
    ];
    for (options, total) in services {
        let logins = logins(options.clone(), total).await;
        assert_eq!(
            (logins.len(), logins.iter().collect::<HashSet<_>>().len()),
            (total, total),
            "{options:?}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_later_page_that_fails_for_good_yields_no_list_plan_or_review() {
    let failing = || {
        let fault = Fault::new(FaultKind::ServerError).on("GET /adminUsers").skip(2).always();
        let tenant = Tenant::new(Options::default().with_page_cap(100).with_fault(fault));
        tenant.sim.grow_to(257).unwrap();
        tenant.client.reader().clone()
    };
    let errors = [
        failing().accounts(&AccountQuery::default()).await.unwrap_err(),
        failing().plan(&[Intent::delete_account(BOB)]).await.unwrap_err(),
        failing().evidence(zia_model::Timestamp::now()).await.unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.is(ServiceErrorKind::Breakdown)), "{errors:?}");
}

#[tokio::test(start_paused = true)]
async fn a_full_page_that_only_repeats_does_not_pass_for_the_whole_list() {
    let tenant = Tenant::new(Options::default().with_fault(Fault::new(FaultKind::IgnoredPage).always()));
    tenant.sim.grow_to(1_001).unwrap();
    let error = tenant.client.reader().accounts(&AccountQuery::default()).await.unwrap_err();
    assert!(error.to_string().contains("the rest of the list cannot be read"), "{error}");
}

#[tokio::test(start_paused = true)]
async fn kinds_can_be_asked_for_alone() {
    let tenant = Tenant::new(Options::default());
    let none = AccountQuery::default().admins(false).auditors(false).partners(false);
    for (query, kind, count) in [
        (none.clone().admins(true), AccountKind::Admin, 10),
        (none.clone().auditors(true), AccountKind::Auditor, 1),
        (none.partners(true), AccountKind::Partner, 1),
    ] {
        let listing = tenant.client.reader().accounts(&query).await.unwrap();
        assert_eq!(
            listing.accounts().iter().map(|account| account.kind()).collect::<Vec<_>>(),
            vec![kind; count]
        );
        assert!(listing.completeness().is_complete());
    }
}

#[tokio::test(start_paused = true)]
async fn what_hides_accounts_comes_back_as_a_value() {
    let on_zidentity = Tenant::new(Options::default().with_zidentity(true));
    on_zidentity.client.reader().status().await.unwrap();
    on_zidentity.sim.edit(|state| state["zidentity"]["permission"] = "none".into()).unwrap();
    let outranked = Tenant::as_admin("alice.sample@example.com", Options::default(), Patience::default());

    for (tenant, gap) in [(on_zidentity, Gap::ZIdentity), (outranked, Gap::Rank(Rank::new(2).unwrap()))] {
        for query in [AccountQuery::default(), AccountQuery::default().search("nobody")] {
            assert_eq!(tenant.client.reader().accounts(&query).await.unwrap().completeness().gaps(), [gap]);
        }
        let unseen = tenant.client.delete_account("breakglass@example.com").await.unwrap_err();
        assert!(
            matches!(unseen, Error::Refused(refusal) if refusal.problems()[0].id() == "admin-not-visible")
        );

        let plan = tenant.plan(&roster("login,state\nbreakglass@example.com,absent")).await;
        assert_eq!(
            (plan.changes().len(), plan.unverified()),
            (0, &["breakglass@example.com".to_owned()][..])
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_review_finds_zidentitys_admins_among_the_users() {
    let by_client = Tenant::new(Options::default().with_zidentity(true));
    let by_login = Tenant::as_admin(BOB, Options::default().with_zidentity(true), Patience::default());

    for (tenant, role) in [(by_client, Some("Help Desk")), (by_login, None)] {
        let evidence = tenant.client.reader().evidence(zia_model::Timestamp::now()).await.unwrap();
        let bob = evidence.holders().iter().find(|holder| holder.login() == BOB).unwrap();
        assert_eq!((bob.is_listed(), bob.role(), bob.password_login()), (false, role, None));
        assert_eq!(evidence.holders().len(), 12);
    }
}
