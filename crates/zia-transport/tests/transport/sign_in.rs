use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use serde_json::{Value, json};
use zia_transport::{
    Api, Credentials, ErrorKind, Method, Patience, Request, Response, Retry, SignIn, Transport,
};

use crate::script::{Outcome, Script, ok, reply, write};

pub(crate) fn admin() -> Credentials {
    Credentials::admin_login("admin@example.com", "Own-Secret-1", "ABCDEFGHIJKL").unwrap()
}

fn is_sign_in(request: &Request) -> bool {
    request.api() == Api::Token
        || (request.method() == Method::Post && request.path() == "/authenticatedSession")
}

pub(crate) fn granted(number: usize) -> Outcome {
    let body =
        json!({ "authType": "ADMIN_LOGIN", "access_token": format!("token-{number}"), "expires_in": "60" });
    Ok(reply(200, body)?.with_header("Set-Cookie", format!("JSESSIONID=cookie-{number}; Path=/; Secure")))
}

fn sign_ins(backend: &Script) -> usize {
    backend.requests().iter().filter(|request| is_sign_in(request)).count()
}

fn granting() -> Arc<Script> {
    Script::new(100, |request, number| if is_sign_in(request) { granted(number) } else { ok() })
}

#[tokio::test(start_paused = true)]
async fn an_expiry_is_renewed_once_however_many_wait() {
    for credentials in [admin(), Credentials::one_api_secret("client", "Own-Secret-1")] {
        let backend = Script::new(100, |request, number| {
            match request.header("cookie").or(request.header("authorization")) {
                None => granted(number),
                Some(first) if first.ends_with("-0") => reply(401, json!({ "code": "SESSION_NOT_VALID" })),
                Some(_) => ok(),
            }
        });
        let transport = SignIn::new(Arc::clone(&backend), credentials);
        let replies = join_all((0..5).map(|_| transport.send(write()))).await;
        assert!(replies.into_iter().all(|reply| reply.unwrap().is_success()));
        assert_eq!((sign_ins(&backend), backend.requests().len()), (2, 12));
    }
}

#[tokio::test(start_paused = true)]
async fn a_login_needs_auth_type_and_no_expiry_time() {
    let backend = granting();
    SignIn::new(Arc::clone(&backend), admin()).with_partner_id("77").send(write()).await.unwrap();
    let requests = backend.requests();
    let body: Value = serde_json::from_slice(requests[0].body()).unwrap();
    assert!(body["timestamp"].is_string() && body["apiKey"].as_str().unwrap().len() == 12);
    assert_eq!(requests[1].header("cookie"), Some("JSESSIONID=cookie-0"));
    assert!(requests.iter().all(|request| request.header("x-partner-id") == Some("77")));
}

#[tokio::test(start_paused = true)]
async fn a_refused_login_is_tried_exactly_once() {
    let no_auth_type =
        Ok(Response::new(200).with_json(&json!({})).with_header("set-cookie", "JSESSIONID=anonymous"));
    for refusal in [no_auth_type, reply(400, json!({ "code": "INVALID_USERNAME_OR_PASSWORD" }))] {
        let backend = Script::new(100, move |_, _| refusal.clone());
        let transport = SignIn::new(Retry::new(Arc::clone(&backend), Patience::default()), admin());
        let mut replies = join_all((0..5).map(|_| transport.send(write()))).await;
        replies.push(transport.send(write()).await);
        assert!(replies.into_iter().all(|reply| reply.unwrap_err().kind() == ErrorKind::SignInRefused));
        transport.sign_out().await.unwrap();
        assert_eq!(backend.requests().len(), 1);
    }
}

#[test]
fn a_short_api_key_is_refused_locally() {
    for key in ["", "ABCDEFGHIJK", "éééééé"] {
        assert!(
            Credentials::admin_login("admin@example.com", "x", key)
                .unwrap_err()
                .to_string()
                .contains("too short")
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_broken_sign_in_leaves_no_doubt_about_the_write_and_cannot_lock_the_account() {
    let backend =
        Script::new(100, |_, _| Err(zia_transport::TransportError::new(ErrorKind::Broken, "sample")));
    let transport = SignIn::new(Retry::new(Arc::clone(&backend), Patience::default()), admin());
    let replies = join_all((0..4).map(|_| transport.send(write()))).await;
    assert!(replies.into_iter().all(|reply| !reply.unwrap_err().may_have_arrived()));
    assert_eq!(sign_ins(&backend), 3);
}

#[tokio::test(start_paused = true)]
async fn a_one_minute_token_is_used_and_then_renewed_before_it_ends() {
    let backend = granting();
    let transport = SignIn::new(
        Arc::clone(&backend),
        Credentials::oauth_client("client", "a&b=c d", "zscloud.net::1::role"),
    );
    for (pause, expected) in [(0, 1), (40, 1), (15, 2)] {
        tokio::time::sleep(Duration::from_secs(pause)).await;
        transport.send(Request::get("/status")).await.unwrap();
        assert_eq!(sign_ins(&backend), expected);
    }
    assert_eq!(backend.requests()[0].body(), b"grant_type=client_credentials&client_id=client&client_secret=a%26b%3Dc+d&scope=zscloud.net%3A%3A1%3A%3Arole");
}

#[tokio::test(start_paused = true)]
async fn a_login_that_nobody_waits_for_is_still_ended() {
    let backend = granting();
    let transport = SignIn::new(Arc::clone(&backend), admin());
    tokio::time::timeout(Duration::from_millis(50), transport.send(write())).await.unwrap_err();
    transport.sign_out().await.unwrap();
    assert_eq!(backend.requests().last().unwrap().to_string(), "DELETE /authenticatedSession");
}

#[tokio::test(start_paused = true)]
async fn a_token_signs_out_only_after_a_write() {
    for (request, expected) in [(Request::get("/status"), 1), (write(), 2)] {
        let backend = granting();
        let transport = SignIn::new(Arc::clone(&backend), Credentials::access_token("given-token"));
        transport.send(request).await.unwrap();
        transport.sign_out().await.unwrap();
        assert_eq!(backend.requests().len(), expected);
    }
}
