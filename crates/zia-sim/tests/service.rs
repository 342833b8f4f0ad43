//! The simulator's quirks and refusals, in raw JSON.
#![allow(clippy::unwrap_used, clippy::panic)]

use serde_json::{Value, json};
use zia_sim::{Fault, FaultKind, OmittedFields, Options, Sim, StateError};
use zia_transport::{Method, Request, Response, Transport};

const BOB: &str = "/adminUsers/1005";

async fn get(sim: &Sim, request: Request) -> Value {
    sim.send(request).await.unwrap().json()
}

async fn send(sim: &Sim, method: Method, path: &str, body: Value) -> Response {
    sim.send(Request::new(method, path).with_json(&body)).await.unwrap()
}

fn admin(login: &str, role: i64) -> Value {
    json!({ "loginName": login, "email": login, "userName": "Sample", "role": { "id": role } })
}

async fn count(sim: &Sim, request: Request) -> usize {
    get(sim, request).await.as_array().unwrap().len()
}

#[tokio::test]
async fn it_has_the_services_quirks() {
    let sim = Sim::demo();
    assert_eq!(get(&sim, Request::get("/adminRoles/lite")).await[0]["rank"], 7);
    assert_eq!(get(&sim, Request::get("/adminRoles/101")).await["rank"], 0);
    assert_eq!(count(&sim, Request::get("/adminUsers")).await, 11);
    assert_eq!(count(&sim, Request::get("/adminUsers").with_query("includeAuditorUsers", "True")).await, 12);
    assert_eq!(
        get(&sim, Request::get("/adminUsers").with_query("search", "BOB")).await[0]
            .get("isPasswordLoginAllowed"),
        None
    );
    assert_eq!(get(&sim, Request::get(BOB)).await["isPasswordLoginAllowed"], true);
    assert_eq!(get(&sim, Request::get("/adminUsers/1004")).await.get("isPasswordLoginAllowed"), None);
    assert_ne!(get(&sim, Request::get("/users/1005")).await["name"], "Bob Sample");
}

#[tokio::test]
async fn rank_hides_and_limits() {
    for (strict, at_own_rank) in [(false, 200), (true, 400)] {
        let sim = Sim::demo().with_options(
            Options::default().with_caller("alice.sample@example.com").with_strict_rank(strict),
        );
        assert_eq!(count(&sim, Request::get("/adminUsers")).await, 8);
        assert_eq!(
            send(&sim, Method::Post, "/adminUsers", admin("above@example.com", 101)).await.status(),
            400
        );
        assert_eq!(
            send(&sim, Method::Post, "/adminUsers", admin("equal@example.com", 102)).await.status(),
            at_own_rank
        );
    }
}

#[tokio::test]
async fn it_refuses_what_the_service_refuses() {
    let sim = Sim::demo();
    let mut weak = admin("weak@example.com", 105);
    weak["password"] = "weak".into();
    let refusals = [
        (Method::Post, "/adminUsers", admin("BOB.sample@example.com", 105), 409),
        (Method::Post, "/adminUsers", admin("new@elsewhere.example", 105), 400),
        (Method::Post, "/adminUsers", admin("api@example.com", 110), 400),
        (Method::Post, "/adminUsers", weak, 400),
        (Method::Post, "/adminUsers/1005/convertToUser", json!({}), 400),
        (Method::Put, BOB, json!({ "comments": "only" }), 400),
        (Method::Delete, "/adminUsers/1002", json!({}), 400),
        (Method::Delete, "/adminRoles/104", json!({}), 409),
    ];
    for (method, path, body, status) in refusals {
        assert_eq!(send(&sim, method, path, body.clone()).await.status(), status, "{path} {body}");
    }
    assert_eq!(sim.stats().writes, 0);
}

#[tokio::test]
async fn a_put_can_be_read_both_ways() {
    for (reading, scope) in [(OmittedFields::Reset, "ORGANIZATION"), (OmittedFields::Keep, "DEPARTMENT")] {
        let sim = Sim::demo().with_options(Options::default().with_omitted_fields(reading));
        assert_eq!(
            send(&sim, Method::Put, BOB, admin("bob.sample@example.com", 104)).await.json()["adminScopeType"],
            scope
        );
        assert_eq!(get(&sim, Request::get("/status")).await["status"], "PENDING");
    }
}

#[tokio::test(start_paused = true)]
async fn rate_limits_count_each_route() {
    let sim = Sim::demo().with_options(Options::default().with_rate_limits(true));
    for (path, status) in
        [("/adminUsers/1004", 200), (BOB, 200), ("/adminUsers/1006", 429), ("/adminRoles", 200)]
    {
        assert_eq!(sim.send(Request::get(path)).await.unwrap().status(), status);
    }
    tokio::time::sleep(std::time::Duration::from_secs(1)).await;
    assert_eq!(sim.send(Request::get(BOB)).await.unwrap().status(), 200);
}

#[test]
fn faults_parse_from_the_command_line() {
    let fault = Fault::new(FaultKind::LostReply).on("PUT /adminUsers/{id}").skip(2).always();
    assert_eq!("lost-reply,on=PUT /adminUsers/{id},skip=2,times=always".parse(), Ok(fault));
    assert!(
        ["lost", "lost-reply,on=writes", "lost-reply,skip=x"]
            .iter()
            .all(|text| text.parse::<Fault>().is_err())
    );
}

#[test]
fn writers_that_share_a_file_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state.json");
    std::thread::scope(|scope| {
        for writer in 0..4 {
            let path = &path;
            scope.spawn(move || {
                let (sim, runtime) = (
                    Sim::open(path).unwrap(),
                    tokio::runtime::Builder::new_current_thread().build().unwrap(),
                );
                for number in 0..5 {
                    assert!(
                        runtime
                            .block_on(send(
                                &sim,
                                Method::Post,
                                "/adminUsers",
                                admin(&format!("w{writer}.{number}@example.com"), 105)
                            ))
                            .is_success()
                    );
                }
            });
        }
    });
    assert_eq!(Sim::open(&path).unwrap().state().unwrap()["accounts"].as_array().unwrap().len(), 32);
}

#[test]
fn a_file_that_cannot_be_read_is_left_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let (path, later) = (folder.path().join("state.json"), r#"{"format": "zia-sim-state", "version": 2}"#);
    std::fs::write(&path, later).unwrap();
    assert!(matches!(Sim::open(&path), Err(StateError::Newer(2))));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), later);
}

fn identity(request: zia_transport::Request) -> zia_transport::Request {
    request.with_api(zia_transport::Api::Identity)
}

#[tokio::test]
async fn a_fault_fires_on_a_zidentity_route_and_can_be_kept_to_one_service() {
    let users = || zia_transport::Request::get("/users");
    for (target, expected) in
        [("GET /users", [503, 503]), ("zia GET /users", [503, 200]), ("zidentity", [200, 503])]
    {
        let fault = format!("unavailable,on={target},times=always").parse().unwrap();
        let sim = Sim::demo().with_options(Options::default().with_zidentity(true).with_fault(fault));
        let statuses =
            [sim.send(users()).await.unwrap().status(), sim.send(identity(users())).await.unwrap().status()];
        assert_eq!(statuses, expected, "{target}");
    }
}

#[tokio::test(start_paused = true)]
async fn linked_tenants_share_groups_and_other_products_can_lag() {
    let sim = Sim::demo().with_options(Options::default().with_zidentity(true));
    let linked = sim.linked_tenant();
    let entitlements = async || {
        let reply =
            sim.send(identity(zia_transport::Request::get("/users/u1013sample/admin-entitlements"))).await;
        reply.unwrap().json().as_array().unwrap().len()
    };
    assert_eq!(entitlements().await, 0);
    let lagging = |state: &mut serde_json::Value| {
        state["zidentity"]["lag_reads"] = 0.into();
        state["zidentity"]["other_products_lag_ms"] = 2_000.into();
    };
    sim.edit(lagging).unwrap();
    let join = zia_transport::Request::new(zia_transport::Method::Post, "/groups/g5sample/users/u1013sample");
    assert!(linked.send(identity(join)).await.unwrap().is_success());
    assert_eq!(entitlements().await, 1);
    tokio::time::sleep(std::time::Duration::from_secs(2)).await;
    assert_eq!(entitlements().await, 2);
}
