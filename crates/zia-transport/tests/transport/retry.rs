use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use zia_transport::{ErrorKind, Patience, Request, Response, Retry, Transport, TransportError};

use crate::script::{Outcome, Script, reply, write};

async fn send(backend: &Arc<Script>, request: Request) -> Outcome {
    Retry::new(Arc::clone(backend), Patience::default()).send(request).await
}

fn lock() -> Outcome {
    reply(409, json!({ "code": "EDIT_LOCK_NOT_AVAILABLE" }))
}

#[tokio::test(start_paused = true)]
async fn a_429_is_waited_out_wherever_its_delay_is() {
    let cases = [
        (Ok(Response::new(429).with_header("Retry-After", "3")), 3),
        (Ok(Response::new(429).with_header("retry-after", "4 seconds")), 4),
        (reply(429, json!({ "Retry-After": "2 seconds" })), 2),
        (reply(429, json!({ "Retry-After": "0 seconds" })), 1),
        (Ok(Response::new(429)), 1),
    ];
    for (refusal, seconds) in cases {
        let backend = Script::failing(1, refusal);
        assert_eq!(send(&backend, write()).await.unwrap().status(), 200);
        assert_eq!(backend.times(), [Duration::ZERO, Duration::from_secs(seconds)]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_wait_past_the_limit_stops_at_once_and_is_stated() {
    for (delay, stated) in [("1800", "1800 s (30 min)"), ("99999999999999999999999", "31536000 s")] {
        let (backend, start) = (
            Script::failing(1, Ok(Response::new(429).with_header("retry-after", delay))),
            tokio::time::Instant::now(),
        );
        let error = send(&backend, write()).await.unwrap_err();
        assert_eq!((error.kind(), start.elapsed()), (ErrorKind::WaitTooLong, Duration::ZERO));
        assert!(error.to_string().contains(stated), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn locks_are_retried_with_the_body_intact() {
    let barrier =
        reply(409, json!({ "code": "UNEXPECTED_ERROR", "message": "Failed during enter Org barrier" }));
    for refusal in [lock(), barrier, Ok(Response::new(412))] {
        let backend = Script::failing(2, refusal);
        assert_eq!(send(&backend, write()).await.unwrap().status(), 200);
        assert_eq!(backend.requests(), [write(), write(), write()]);
    }
}

#[tokio::test(start_paused = true)]
async fn retries_are_bounded_by_count_and_by_time() {
    for (hang_ms, refusal, tries) in [
        (30_000, lock(), 5),
        (89_000, lock(), 4),
        (0, Ok(Response::new(429)), 10),
        (0, reply(409, json!({ "code": "DUPLICATE_ITEM" })), 1),
    ] {
        let backend = Script::new(hang_ms, move |_, _| refusal.clone());
        assert!(!send(&backend, write()).await.unwrap().is_success());
        assert_eq!(backend.times().len(), tries);
    }
}

#[tokio::test(start_paused = true)]
async fn only_what_cannot_have_happened_is_sent_again() {
    let error = |kind| Err(TransportError::new(kind, "sample"));
    let cases = [
        (Ok(Response::new(503)), 2, 1),
        (error(ErrorKind::Broken), 2, 1),
        (error(ErrorKind::Unreachable), 2, 2),
        (error(ErrorKind::Tls), 1, 1),
    ];
    for (first, reads, writes) in cases {
        for (request, expected) in [(Request::get("/status"), reads), (write(), writes)] {
            let backend = Script::failing(1, first.clone());
            let _ = send(&backend, request).await;
            assert_eq!(backend.times().len(), expected, "{first:?}");
        }
    }
}
