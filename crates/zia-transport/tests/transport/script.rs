//! A backend that answers by a function, and remembers what it was sent and when.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::json;
use tokio::time::Instant;
use zia_transport::{Method, Request, Response, Transport, TransportError, async_trait};

pub(crate) type Outcome = Result<Response, TransportError>;
type Answer = Box<dyn Fn(&Request, usize) -> Outcome + Send + Sync>;

pub(crate) struct Script {
    answer: Answer,
    latency: Duration,
    start: Instant,
    seen: Mutex<Vec<(Duration, Request)>>,
}

impl Script {
    /// `answer` also gets the number of earlier requests.
    pub(crate) fn new(
        latency_ms: u64,
        answer: impl Fn(&Request, usize) -> Outcome + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            answer: Box::new(answer),
            latency: Duration::from_millis(latency_ms),
            start: Instant::now(),
            seen: Mutex::default(),
        })
    }

    /// Gives `first` so many times, and then succeeds.
    pub(crate) fn failing(times: usize, first: Outcome) -> Arc<Self> {
        Self::new(0, move |_, earlier| if earlier < times { first.clone() } else { ok() })
    }

    pub(crate) fn times(&self) -> Vec<Duration> {
        self.seen.lock().unwrap().iter().map(|(time, _)| *time).collect()
    }

    pub(crate) fn requests(&self) -> Vec<Request> {
        self.seen.lock().unwrap().iter().map(|(_, request)| request.clone()).collect()
    }
}

#[async_trait]
impl Transport for Script {
    async fn send(&self, request: Request) -> Outcome {
        let outcome = (self.answer)(&request, self.times().len());
        self.seen.lock().unwrap().push((self.start.elapsed(), request));
        tokio::time::sleep(self.latency).await;
        outcome
    }
}

pub(crate) fn ok() -> Outcome {
    reply(200, json!({}))
}

pub(crate) fn reply(status: u16, body: serde_json::Value) -> Outcome {
    Ok(Response::new(status).with_json(&body))
}

pub(crate) fn write() -> Request {
    Request::new(Method::Put, "/adminUsers/7")
        .with_json(&json!({ "comments": "Zoë", "password": "New\"Secret&1" }))
}
