//! Exact sequences of calls, against a mock that shares nothing with the simulator.

use mockall::Sequence;
use serde_json::{Value, json};
use zia_admin::{ApplyOptions, Client, JournalSink, Report, ServiceErrorKind};
use zia_model::journal::Entry;
use zia_model::{AccountSpec, Intent, Plan, Rules, Tenant};
use zia_transport::{ErrorKind, Request, Response, Transport, TransportError};

mockall::mock! {
    Service {}

    #[async_trait::async_trait]
    impl Transport for Service {
        async fn send(&self, request: Request) -> Result<Response, TransportError>;
    }
}

type Reply = Result<Response, TransportError>;

fn ok(body: &Value) -> Reply {
    Ok(Response::new(200).with_json(body))
}

fn admin(comments: &str) -> Value {
    json!({
        "id": 7, "loginName": "sam@example.com", "userName": "Sam", "email": "sam@example.com",
        "role": { "id": 2, "name": "Reader" }, "comments": comments,
    })
}

fn activation() -> (&'static str, Reply) {
    ("POST /status/activate", ok(&json!({ "status": "ACTIVE" })))
}

/// Changes a comment against a service that expects exactly `calls`, in order.
async fn update(calls: Vec<(&'static str, Reply)>, options: ApplyOptions<'_>) -> Report {
    let (mut service, mut sequence) = (MockService::new(), Sequence::new());
    for (line, reply) in calls {
        let expectation = service.expect_send().withf(move |request| request.to_string() == line);
        expectation.once().in_sequence(&mut sequence).return_const(reply);
    }
    let tenant = Tenant::new(vec![serde_json::from_value(admin("old")).unwrap()], Vec::new());
    let plan = Plan::for_intents(&[Intent::update_account(AccountSpec::new("7").comments("new"))], tenant);
    Client::new(service).apply(&Rules::standard().approve(plan).unwrap(), options).await
}

#[tokio::test(start_paused = true)]
async fn an_update_is_a_read_a_write_and_an_activation() {
    let calls = vec![
        ("GET /adminUsers/7", ok(&admin("old"))),
        ("PUT /adminUsers/7", ok(&admin("new"))),
        activation(),
    ];
    assert!(update(calls, ApplyOptions::default()).await.is_success());
}

#[tokio::test(start_paused = true)]
async fn a_broken_write_is_looked_for_twice_before_it_is_sent_again() {
    let calls = vec![
        ("GET /adminUsers/7", ok(&admin("old"))),
        ("PUT /adminUsers/7", Err(TransportError::new(ErrorKind::Broken, "reset"))),
        ("GET /adminUsers/7", ok(&admin("old"))),
        ("GET /adminUsers/7", ok(&admin("old"))),
        ("PUT /adminUsers/7", ok(&admin("new"))),
        activation(),
    ];
    assert!(update(calls, ApplyOptions::default()).await.is_success());
}

#[tokio::test(start_paused = true)]
async fn a_refused_write_is_neither_repeated_nor_activated() {
    let duplicate = Response::new(409).with_json(&json!({ "code": "DUPLICATE_ITEM" }));
    let calls = vec![("GET /adminUsers/7", ok(&admin("old"))), ("PUT /adminUsers/7", Ok(duplicate))];
    let report = update(calls, ApplyOptions::default()).await;
    assert!(report.outcomes()[0].error().unwrap().is(ServiceErrorKind::Duplicate));
}

#[tokio::test(start_paused = true)]
async fn nothing_is_written_that_the_journal_could_not_record() {
    struct FullDisk;
    impl JournalSink for FullDisk {
        fn append(&mut self, _: &Entry) -> std::io::Result<()> {
            Err(std::io::ErrorKind::StorageFull.into())
        }
    }
    let calls = vec![("GET /adminUsers/7", ok(&admin("old")))];
    let report = update(calls, ApplyOptions::default().with_journal(&mut FullDisk)).await;
    assert!(matches!(report.outcomes()[0].error(), Some(zia_admin::Error::Journal(_))));
}
