//! What every `Transport` must do, run against each one.

use std::sync::Arc;

use serde_json::{Value, json};
use zia_sim::{Fault, FaultKind, Options, Server, Sim, credentials};
use zia_transport::{
    Credentials, Endpoints, Fixture, Http, Method, Network, NetworkOptions, Paced, Pacer, Patience, Recorder,
    Replay, Request, Retry, SignIn, Transport,
};

const AWKWARD: &str = "Q&A + Labs  10% Zoë=?#";

fn tenant() -> Sim {
    Sim::demo()
        .with_options(Options::default().with_fault(Fault::new(FaultKind::LostReply).on("POST /users")))
}

async fn assert_contract(transport: impl Transport + 'static) {
    let transport: Arc<dyn Transport> = Arc::new(transport);
    let send = async |request| transport.send(request).await.unwrap();

    let missing = send(Request::get("/adminUsers/1")).await;
    assert_eq!(
        (missing.status(), &missing.json()["code"]),
        (404, &json!("RESOURCE_NOT_FOUND")),
        "is a response"
    );
    assert!(missing.header("X-Transaction-ID").is_some(), "headers come through, in any case");

    let search = || Request::get("/adminUsers").with_query("search", AWKWARD);
    assert_eq!(send(search()).await.json(), json!([]));
    let admin = json!({ "loginName": "c@example.com", "email": "c@example.com", "userName": AWKWARD, "role": { "id": 105 } });
    let created = send(Request::new(Method::Post, "/adminUsers").with_json(&admin)).await.json();
    assert_eq!(send(search()).await.json()[0]["userName"], AWKWARD, "bodies and queries arrive intact");

    let deleted = send(Request::new(Method::Delete, format!("/adminUsers/{}", created["id"]))).await;
    assert_eq!((deleted.status(), deleted.body()), (204, &[][..]));

    let lost = transport.send(Request::new(Method::Post, "/users").with_json(&json!({}))).await;
    assert!(lost.unwrap_err().may_have_arrived(), "a lost reply is an error, and the write is not repeated");

    let read = |id: i64| {
        let transport = Arc::clone(&transport);
        tokio::spawn(async move { transport.send(Request::get(format!("/adminRoles/{id}"))).await })
    };
    for (id, reading) in [101, 102].map(|id| (id, read(id))) {
        assert_eq!(reading.await.unwrap().unwrap().json()["id"], Value::from(id), "tasks can share it");
    }
}

#[tokio::test]
async fn the_simulator() {
    assert_contract(tenant()).await;
}

#[tokio::test]
async fn pacing_and_retry() {
    assert_contract(Paced::new(tenant(), Pacer::new(Patience::default()))).await;
    assert_contract(Retry::new(tenant(), Patience::default())).await;
}

#[tokio::test]
async fn the_recorder_and_its_replay() {
    let recorder = Arc::new(Recorder::new(tenant()));
    assert_contract(Arc::clone(&recorder)).await;
    assert_contract(Replay::new(Fixture::parse(&json!(recorder.fixture()).to_string()).unwrap())).await;
}

#[tokio::test]
async fn http_under_each_sign_in() {
    for is_one_api in [false, true] {
        let server = Server::bind(tenant(), 0).await.unwrap();
        let url = server.url();
        tokio::spawn(server.run());
        let (endpoints, credentials) = match is_one_api {
            true => (
                Endpoints::one_api("sample", None).and_then(|usual| {
                    usual.with_origin(&url)?.with_token_url(&format!("{url}/oauth2/v1/token"))
                }),
                Ok(Credentials::one_api_secret(credentials::CLIENT_ID, credentials::CLIENT_SECRET)),
            ),
            false => (
                Endpoints::legacy_at(&url),
                Credentials::admin_login(credentials::USERNAME, credentials::PASSWORD, credentials::API_KEY),
            ),
        };
        let network = Network::new(&NetworkOptions::default().without_system_trust()).unwrap();
        assert_contract(SignIn::new(Http::new(network, endpoints.unwrap()), credentials.unwrap())).await;
    }
}
