use std::sync::Arc;

use serde_json::{Value, json};
use zia_transport::{ErrorKind, Fixture, FixtureError, Method, Recorder, Replay, Request, SignIn, Transport};

use crate::script::{Script, reply, write};
use crate::sign_in::{admin, granted};

fn echoing() -> Arc<Script> {
    Script::new(0, |request, number| match request.path() {
        "/authenticatedSession" => granted(number),
        _ => reply(
            400,
            json!({ "message": format!("{:?} {} Own-Secret-1 ABCDEFGHIJKL", request.header("cookie"), String::from_utf8_lossy(request.body())) }),
        ),
    })
}

fn text_of(fixture: &Fixture) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fixture.save(file.path()).unwrap();
    std::fs::read_to_string(file.path()).unwrap()
}

#[tokio::test]
async fn no_secret_survives_an_echo() {
    let (backend, secrets) = (echoing(), zia_transport::Secrets::default());
    let recorder = Arc::new(Recorder::new(Arc::clone(&backend)).with_secrets(secrets.clone()));
    let transport = SignIn::new(Arc::clone(&recorder), admin()).with_secrets(secrets);
    let response = transport.send(write()).await.unwrap();

    let login: Value = serde_json::from_slice(backend.requests()[0].body()).unwrap();
    let shown = format!(
        "{} {} {:?} {:?} {response:?}",
        response.text(),
        text_of(&recorder.fixture()),
        admin(),
        backend.requests()
    );
    assert!(shown.contains("Zoë"));
    for secret in
        ["Own-Secret-1", "ABCDEFGHIJKL", login["apiKey"].as_str().unwrap(), "cookie-0", "token-0", "Secret&1"]
    {
        assert!(!shown.contains(secret), "{secret} in {shown}");
    }
    let replay = SignIn::new(Replay::new(Fixture::parse(&text_of(&recorder.fixture())).unwrap()), admin());
    assert_eq!(replay.send(write()).await.unwrap().status(), 400);
}

#[tokio::test]
async fn replay_keeps_order_and_a_miss_shows_the_nearest() {
    let recorder = Recorder::new(Script::new(0, |_, number| reply(200, json!(number))));
    for request in [Request::get("/status"), write(), Request::get("/status")] {
        recorder.send(request).await.unwrap();
    }
    let replay = Replay::new(recorder.fixture());
    for expected in [0, 2, 2] {
        assert_eq!(replay.send(Request::get("/status")).await.unwrap().json(), expected);
    }
    assert_eq!(replay.unused().len(), 1);

    let other = Request::new(Method::Put, "/adminUsers/7")
        .with_json(&json!({ "comments": "other", "password": "Another-Secret-2" }));
    let miss = replay.send(other).await.unwrap_err();
    assert_eq!(miss.kind(), ErrorKind::NotRecorded);
    let lines: Vec<_> = miss.to_string().lines().skip(1).map(str::to_owned).collect();
    let expected = [
        r#"  request: PUT /adminUsers/7 {"comments":"other","password":"[redacted]"}"#,
        r#"  nearest: PUT /adminUsers/7 {"comments":"Zoë","password":"[redacted]"}"#,
    ];
    assert_eq!(lines, expected);

    replay.send(write()).await.unwrap();
    assert!(replay.send(write()).await.unwrap_err().to_string().contains("already used"));
}

#[test]
fn other_files_are_not_taken_for_fixtures() {
    assert!(matches!(
        Fixture::parse(r#"{"format": "zia-fixture", "version": 9}"#),
        Err(FixtureError::Newer(9))
    ));
    assert!(matches!(Fixture::parse("[]"), Err(FixtureError::Malformed(_))));
}
