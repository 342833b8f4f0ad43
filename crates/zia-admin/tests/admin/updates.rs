//! A write changes what was asked, and nothing else.

use serde_json::{Value, json};
use zia_admin::{Error, RoleQuery};
use zia_model::{AccountSpec, Directory, Password, Rank, RoleSpec, ScopeType};
use zia_sim::{OmittedFields, Options};
use zia_transport::Patience;

use crate::tenant::{AUDITOR, BOB, CAROL, Tenant, joiner};

#[tokio::test(start_paused = true)]
async fn a_comment_changes_alone_though_put_resets_what_is_left_out() {
    let tenant = Tenant::new(Options::default().with_omitted_fields(OmittedFields::Reset));
    tenant.tamper("accounts", BOB, &json!({ "disabled": true, "futureField": { "mixedCase": [1] } }));
    let mut expected = tenant.stored("accounts", BOB);
    expected["comments"] = "Back in May".into();
    expected["isAuditor"] = false.into();

    tenant.client.update_account(AccountSpec::new(BOB).comments("Back in May")).await.unwrap();

    assert_eq!(tenant.stored("accounts", BOB), expected);
    let routes: Vec<_> = tenant.sim.calls().iter().map(|call| call.route().to_owned()).collect();
    assert_eq!(routes[routes.len() - 2..], ["GET /adminUsers/{id}", "PUT /adminUsers/{id}"]);
}

#[tokio::test(start_paused = true)]
async fn false_and_empty_are_sent_since_put_may_keep_what_is_left_out() {
    let tenant = Tenant::new(Options::default().with_omitted_fields(OmittedFields::Keep));
    tenant.tamper("accounts", BOB, &json!({ "disabled": true }));
    let spec = AccountSpec::new(BOB).password_login(false).disabled(false).comments("");

    tenant.client.update_account(spec.scope_type(ScopeType::Organization)).await.unwrap();

    let expected = json!({
        "isPasswordLoginAllowed": false, "disabled": false, "comments": "",
        "adminScopeType": "ORGANIZATION", "adminScopeScopeEntities": [],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&tenant.last_body("PUT /adminUsers/{id}")[key], value, "sent {key}");
        assert_eq!(&tenant.stored("accounts", BOB)[key], value, "stored {key}");
    }
}

#[tokio::test(start_paused = true)]
async fn an_auditors_address_survives_though_its_record_hides_it() {
    let tenant = Tenant::new(Options::default());
    tenant.tamper("accounts", AUDITOR, &json!({ "email": "dpo@example.com" }));

    tenant.client.update_account(AccountSpec::new(AUDITOR).name("Renamed")).await.unwrap();

    let stored = tenant.stored("accounts", AUDITOR);
    assert_eq!((&stored["userName"], &stored["email"]), (&json!("Renamed"), &json!("dpo@example.com")));
}

#[tokio::test(start_paused = true)]
async fn renaming_a_role_keeps_its_unknown_type_and_permissions() {
    let tenant = Tenant::new(Options::default());
    let novel = json!({
        "roleType": "QUANTUM_ADMIN",
        "featurePermissions": { "New_mixedCase": "APPROVE_ONLY" },
        "extFeaturePermissions": { "INCIDENT_WORKFLOW": "BI_FULL" },
    });
    tenant.tamper("roles", "Proxy Migration", &novel);
    let mut expected = tenant.stored("roles", "Proxy Migration");
    expected["name"] = "Migration".into();

    tenant.client.update_role(RoleSpec::new("proxy migration").rename("Migration")).await.unwrap();

    assert_eq!(tenant.last_body("PUT /adminRoles/{id}"), expected);
    assert_eq!(tenant.stored("roles", "Migration"), expected);
}

#[tokio::test(start_paused = true)]
async fn the_short_lists_rank_for_super_admin_is_never_believed() {
    let tenant = Tenant::as_admin("alice.sample@example.com", Options::default(), Patience::default());
    let reader = tenant.client.reader();

    let summaries = reader.role_summaries(&RoleQuery::default()).await.unwrap();
    assert_eq!((summaries[0].role().name(), summaries[0].role().rank()), ("Super Admin", None));
    assert_eq!(reader.find_role("Super Admin").await.unwrap().rank(), Some(Rank::HIGHEST));

    let error = tenant.client.update_account(AccountSpec::new(BOB).role("Super Admin")).await.unwrap_err();
    assert!(matches!(&error, Error::Refused(refusal) if refusal.problems()[0].id() == "rank"), "{error}");
    assert_eq!(tenant.count("PUT /adminUsers/{id}"), 0);
}

#[tokio::test(start_paused = true)]
async fn a_users_encoded_name_is_never_written_back() {
    let tenant = Tenant::new(Options::default());

    let user = tenant.client.convert_to_user(AccountSpec::new(CAROL)).await.unwrap();

    assert_eq!(tenant.count("GET /users/{id}"), 1, "the groups came from the record with the encoded name");
    assert_eq!(user.name(), Some("Carol Sample"));
    assert_eq!(tenant.stored("users", "Carol Sample")["adminUser"], false);
    assert_eq!(tenant.stored("accounts", CAROL), Value::Null);
}

#[tokio::test(start_paused = true)]
async fn awkward_names_are_found_and_stored_exactly() {
    const DEPARTMENT: &str = "Q&A + Labs  10%";
    let tenant = Tenant::new(Options::default());
    tenant.tamper("departments", "Sales", &json!({ "name": DEPARTMENT }));
    let spec =
        joiner("a+b@example.com").name("O'Neil, Zoë").scope_type(ScopeType::Department).scope([DEPARTMENT]);

    tenant.client.create_account(spec.password(Password::new("Sample-Passw0rd!"))).await.unwrap();

    let reader = tenant.client.reader();
    let found = reader.find_account("A+B@example.com").await.unwrap();
    assert_eq!(
        (found.name(), found.scope().unwrap().names()),
        (Some("O'Neil, Zoë"), vec![DEPARTMENT.to_owned()])
    );
    assert!(reader.directory(Directory::Departments).await.unwrap().iter().any(|it| it.name() == DEPARTMENT));

    let listing = reader.accounts(&zia_admin::AccountQuery::default().search("Neil, Zoë")).await.unwrap();
    assert_eq!(listing.accounts().len(), 1);
    let targets: String = tenant.sim.calls().iter().map(|call| call.request().target()).collect();
    assert!(targets.contains("search=Neil%2C%20Zo%C3%AB") && !targets.contains('+'), "{targets}");
}

#[tokio::test(start_paused = true)]
async fn only_the_exact_login_is_deleted() {
    let tenant = Tenant::new(Options::default());
    for login in ["sal@example.com", "al@example.com"] {
        tenant.client.create_account(joiner(login)).await.unwrap();
    }
    assert_eq!(
        tenant.client.reader().find_account("al@example.com").await.unwrap().login(),
        "al@example.com"
    );

    tenant.client.delete_account("al@example.com").await.unwrap();
    let again = tenant.client.delete_account("al@example.com").await.unwrap_err();

    assert!(matches!(again, Error::Refused(_)), "{again}");
    assert_eq!(tenant.stored("accounts", "al@example.com"), Value::Null);
    assert_ne!(tenant.stored("accounts", "sal@example.com"), Value::Null);
}

#[tokio::test(start_paused = true)]
async fn an_account_promoted_after_planning_is_not_written() {
    let tenant = Tenant::new(Options::default());
    let plan = tenant.client.reader().plan(&[zia_model::Intent::delete_account(BOB)]).await.unwrap();
    tenant.tamper("accounts", BOB, &json!({ "role": { "id": 101 } }));

    let report = tenant.run(plan, zia_admin::ApplyOptions::default()).await;

    assert!(report.outcomes()[0].error().unwrap().to_string().contains("the role changed"));
    assert_eq!((tenant.sim.stats().writes, tenant.sim.stats().activations), (0, 0));
}
