//! Each of the service's faults, met in the middle of a run.

use std::time::Duration;

use tokio::time::Instant;
use zia_admin::{Activation, ApplyOptions, Error, Report, ServiceErrorKind, Status};
use zia_model::journal::Effect;
use zia_model::{AccountSpec, Intent, Password, RoleSpec, ScopeType, UserSpec};
use zia_sim::{Fault, FaultKind, Options, credentials};
use zia_transport::{ErrorKind, Interrupt, Patience};

use crate::tenant::{BOB, CAROL, DAVE, Tenant, joiner};

fn meeting(fault: Fault) -> Tenant {
    Tenant::new(Options::default().with_fault(fault))
}

fn creations(count: usize) -> Vec<Intent> {
    (1..=count).map(|number| Intent::create_account(joiner(&format!("new{number}@example.com")))).collect()
}

fn statuses(report: &Report) -> Vec<&'static str> {
    report.outcomes().iter().map(|outcome| outcome.status().as_str()).collect()
}

fn one_of_each_write() -> Vec<Intent> {
    vec![
        Intent::create_account(joiner("new@example.com")),
        Intent::update_account(AccountSpec::new(BOB).comments("Moved")),
        Intent::convert_account(AccountSpec::new(CAROL).groups(["Employees"])),
        Intent::delete_account(DAVE),
        Intent::create_role(RoleSpec::new("Novel")),
        Intent::update_role(RoleSpec::new("Help Desk").permission("AUDIT_LOGS", "READ_ONLY")),
        Intent::delete_role("Proxy Migration"),
        Intent::create_user(UserSpec::new("u@example.com").name("U").groups(["Employees"]).department("IT")),
        Intent::set_password_expiry(Some(true), Some(90)),
    ]
}

#[tokio::test(start_paused = true)]
async fn every_kind_of_write_happens_once_through_every_passing_fault() {
    use FaultKind::*;
    let undisturbed = Tenant::new(Options::default());
    assert!(undisturbed.client.change(&one_of_each_write()).await.unwrap().is_success());

    let kinds = [
        RateLimit,
        RateLimitInBody,
        RateLimitBare,
        EditLock,
        Precondition,
        Expiry,
        LostReply,
        SavedThenError,
        Dropped,
        ServerError,
        HtmlError,
        NoContent,
    ];
    for (kind, position) in kinds.into_iter().flat_map(|kind| (0..9).map(move |position| (kind, position))) {
        let tenant = meeting(Fault::new(kind).on("write").skip(position));
        let report = tenant.client.change(&one_of_each_write()).await.unwrap();

        assert!(report.is_success(), "{kind:?} at {position}: {report:?}");
        assert_eq!(
            (tenant.sim.stats().writes, tenant.sim.stats().activations),
            (9, 1),
            "{kind:?} at {position}"
        );
        assert_eq!(tenant.grants(), undisturbed.grants());
        assert_eq!(tenant.sim.stats().sign_ins, if kind == Expiry { 2 } else { 1 });
    }
}

#[tokio::test(start_paused = true)]
async fn a_scope_wider_than_asked_stops_even_a_run_told_to_keep_going() {
    let tenant = meeting(Fault::new(FaultKind::IgnoredScope));
    let narrow = joiner("narrow@example.com").scope_type(ScopeType::Department).scope(["Sales"]);
    let intents = [vec![Intent::create_account(narrow)], creations(1)].concat();
    let plan = tenant.client.reader().plan(&intents).await.unwrap();

    let report = tenant.run(plan, ApplyOptions::default().with_keep_going(true)).await;

    assert_eq!(
        (statuses(&report), report.outcomes()[0].effect()),
        (vec!["failed", "skipped"], Effect::Changed)
    );
    assert_eq!(
        report.outcomes()[0].error().unwrap().to_string(),
        r#"narrow@example.com was saved, but not as asked: its scope is "organization", not "department: Sales""#
    );
}

#[tokio::test(start_paused = true)]
async fn a_404_after_a_bodiless_create_creates_nothing_twice() {
    let tenant = meeting(Fault::new(FaultKind::NoContent));
    tenant.sim.inject(Fault::new(FaultKind::NotFound));

    let created = tenant.client.create_account(joiner("new@example.com")).await.unwrap();

    assert_eq!(created.id().unwrap().get(), tenant.stored("accounts", "new@example.com")["id"]);
    assert_eq!(tenant.count("POST /adminUsers"), 1);
}

#[tokio::test(start_paused = true)]
async fn a_wait_past_the_limit_ends_the_run_at_once() {
    let tenant = meeting(Fault::new(FaultKind::RateLimitHourly).on("write"));
    let (plan, start) = (tenant.client.reader().plan(&creations(2)).await.unwrap(), Instant::now());

    let report = tenant.run(plan, ApplyOptions::default().with_keep_going(true)).await;

    let error = report.outcomes()[0].error().unwrap();
    assert!(matches!(error, Error::Transport(error) if error.kind() == ErrorKind::WaitTooLong));
    assert!(error.to_string().contains("1800 s"), "{error}");
    assert_eq!((statuses(&report), start.elapsed()), (vec!["failed", "skipped"], Duration::ZERO));
}

#[tokio::test(start_paused = true)]
async fn a_lock_that_never_lifts_is_given_up_on() {
    let tenant = meeting(Fault::new(FaultKind::EditLock).always());

    let error = tenant.client.create_account(joiner("new@example.com")).await.unwrap_err();

    assert!(error.is(ServiceErrorKind::Locked), "{error}");
    assert!(error.service().unwrap().failure().transaction_id().unwrap().starts_with("sim-"));
    assert_eq!(tenant.count("POST /adminUsers"), 5);
}

#[tokio::test(start_paused = true)]
async fn a_write_that_cannot_be_looked_up_is_unknown_and_is_not_sent_again() {
    let blind = meeting(Fault::new(FaultKind::LostReply));
    let plan = blind.client.reader().plan(&creations(1)).await.unwrap();
    blind.sim.inject(Fault::new(FaultKind::ServerError).on("GET /adminUsers").always());

    let report = blind.run(plan, ApplyOptions::default()).await;

    assert!(matches!(report.outcomes()[0].error(), Some(Error::Unconfirmed(_))));
    assert_eq!((report.outcomes()[0].effect(), blind.count("POST /adminUsers")), (Effect::Unknown, 1));
}

#[tokio::test(start_paused = true)]
async fn a_refusal_leaves_what_was_done_live_and_skips_the_rest() {
    let expected = [
        (false, ["done", "done", "failed", "skipped", "skipped"], 2),
        (true, ["done", "done", "failed", "done", "done"], 4),
    ];
    for (keep_going, results, writes) in expected {
        let tenant = meeting(Fault::new(FaultKind::Refused).skip(2));
        let plan = tenant.client.reader().plan(&creations(5)).await.unwrap();

        let report = tenant.run(plan, ApplyOptions::default().with_keep_going(keep_going)).await;

        assert_eq!((statuses(&report), tenant.sim.stats().writes), (results.to_vec(), writes));
        assert!(matches!(report.activation(), Activation::Active));
    }
}

#[tokio::test(start_paused = true)]
async fn an_old_super_admin_stays_if_the_new_one_could_not_be_made() {
    let tenant = meeting(Fault::new(FaultKind::Refused));
    let successor = joiner("new@example.com").role("Super Admin");
    let intents = [Intent::delete_account("breakglass@example.com"), Intent::create_account(successor)];
    let plan = tenant.client.reader().plan(&intents).await.unwrap();

    let report = tenant.run(plan, ApplyOptions::default().with_keep_going(true)).await;

    assert_eq!((statuses(&report), tenant.sim.stats().writes), (vec!["failed", "skipped"], 0));
}

#[tokio::test(start_paused = true)]
async fn a_queued_activation_is_told_from_an_active_one() {
    for (kind, word) in [(FaultKind::Queued, "queued"), (FaultKind::InProgress, "active")] {
        let (tenant, start) = (meeting(Fault::new(kind)), Instant::now());

        let report = tenant.client.change(&creations(1)).await.unwrap();

        assert_eq!((report.activation().as_str(), tenant.sim.stats().activations), (word, 1));
        assert!(start.elapsed() < Duration::from_secs(20));
    }
}

#[tokio::test(start_paused = true)]
async fn each_odd_error_is_typed_and_readable() {
    let expected = [
        (FaultKind::Maintenance, ServiceErrorKind::Maintenance, "in maintenance"),
        (FaultKind::HtmlError, ServiceErrorKind::Breakdown, "POST /adminUsers: 502 Bad Gateway (HTTP 502"),
        (FaultKind::EmptyError, ServiceErrorKind::Forbidden, "refused POST /adminUsers: (HTTP 403"),
        (FaultKind::OneApiOnly, ServiceErrorKind::OneApiOnly, "OneAPI is needed"),
    ];
    for (fault, kind, words) in expected {
        let tenant = meeting(Fault::new(fault).on("write").always());
        let error = tenant.client.create_account(joiner("new@example.com")).await.unwrap_err();
        assert!(error.is(kind) && error.to_string().contains(words), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn an_echoed_request_leaks_through_no_debug_output() {
    let options = Options::default().with_fault(Fault::new(FaultKind::Echo));
    let tenant = Tenant::as_admin(credentials::USERNAME, options.clone(), Patience::default());
    let intents =
        [Intent::create_account(joiner("new@example.com").password(Password::new("Hidden-Passw0rd!")))];

    let report = tenant.client.change(&intents).await.unwrap();

    let bare =
        zia_admin::Client::new(zia_sim::Sim::demo().with_options(options)).change(&intents).await.unwrap();
    let shown = format!("{report:?} {bare:?} {intents:?} {:?}", tenant.client);
    let calls = tenant.sim.calls();
    let cookie = calls.last().unwrap().request().header("cookie").unwrap().trim_start_matches("JSESSIONID=");
    assert!(shown.contains("Rejected") && !shown.contains("Passw0rd") && !shown.contains(cookie), "{shown}");
}

#[tokio::test(start_paused = true)]
async fn an_interrupt_finishes_the_write_in_flight_and_activates() {
    let interrupt = Interrupt::default();
    let options = Options::default().with_latency(Duration::from_millis(500));
    let patience = Patience::default().with_interrupt(interrupt.clone());
    let tenant = Tenant::as_admin(credentials::USERNAME, options, patience);
    let plan = tenant.client.reader().plan(&creations(3)).await.unwrap();
    let during_second_write = async {
        while tenant.sim.stats().writes < 2 {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        interrupt.trigger();
    };

    let (report, ()) = tokio::join!(tenant.run(plan, ApplyOptions::default()), during_second_write);

    assert_eq!((report.count(Status::Done), report.count(Status::Skipped)), (2, 1));
    assert_eq!((tenant.sim.stats().writes, tenant.sim.stats().activations), (2, 1));
    assert!(report.was_interrupted());
}
