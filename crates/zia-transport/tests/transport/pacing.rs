use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::join_all;
use zia_transport::{ErrorKind, Interrupt, Method, Paced, Pacer, Patience, Request, Transport};

use crate::script::{Script, ok, write};

fn paced(patience: Patience) -> (Arc<Script>, impl Transport) {
    let backend = Script::new(250, |_, _| ok());
    (Arc::clone(&backend), Paced::new(backend, Pacer::new(patience)))
}

fn most_within(times: &[Duration], seconds: u64) -> usize {
    (0..times.len())
        .map(|from| times[from..].partition_point(|time| *time < times[from] + Duration::from_secs(seconds)))
        .max()
        .unwrap()
}

#[tokio::test(start_paused = true)]
async fn each_window_is_filled_and_never_overfilled() {
    let cases = [
        (Request::get("/adminUsers"), 1_100, vec![(1, 2), (3_600, 1_000)]),
        (write(), 450, vec![(1, 1), (3_600, 400)]),
        (Request::get("/users"), 45, vec![(1, 1), (60, 10), (3_600, 40)]),
    ];
    for (request, count, limits) in cases {
        let (backend, transport) = paced(Patience::default().with_max_wait(Duration::from_secs(3_600)));
        for page in 0..count {
            transport.send(request.clone().with_query("page", page)).await.unwrap();
        }
        for (seconds, limit) in limits {
            assert_eq!(most_within(&backend.times(), seconds), limit, "{request} in {seconds} s");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn reads_run_side_by_side_and_writes_one_at_a_time() {
    let (backend, transport) = paced(Patience::default());
    let writes =
        [write(), Request::new(Method::Post, "/adminUsers"), Request::new(Method::Delete, "/adminUsers/8")];
    join_all(
        ["/adminUsers", "/adminRoles", "/status"]
            .map(Request::get)
            .into_iter()
            .chain(writes)
            .map(|request| transport.send(request)),
    )
    .await;
    assert_eq!(backend.times(), [0, 0, 0, 0, 250, 500].map(Duration::from_millis));
}

#[tokio::test(start_paused = true)]
async fn a_long_wait_is_announced_bounded_and_interruptible() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let (log, interrupt) = (Arc::clone(&heard), Interrupt::default());
    let patience = Patience::default()
        .with_observer(move |wait| log.lock().unwrap().push(wait.to_string()))
        .with_interrupt(interrupt.clone());
    for (patience, kind) in [
        (patience.clone().with_max_wait(Duration::from_secs(10)), ErrorKind::WaitTooLong),
        (patience, ErrorKind::Interrupted),
    ] {
        let (backend, transport) = paced(patience);
        for _ in 0..10 {
            transport.send(Request::get("/users")).await.unwrap();
        }
        interrupt.trigger();
        let before = tokio::time::Instant::now();
        assert_eq!(transport.send(Request::get("/users")).await.unwrap_err().kind(), kind);
        assert_eq!((before.elapsed(), backend.times().len()), (Duration::ZERO, 10));
    }
    assert_eq!(*heard.lock().unwrap(), ["waiting 51 s: the service allows 10 calls a minute to GET /users"]);
}
