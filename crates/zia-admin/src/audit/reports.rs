//! Getting all the rows of one period, a report at a time.

use std::time::Duration;

use serde_json::{Map, Value, json};
use zia_transport::{Method, Request};

use super::AuditLog;
use super::rows::FULL_REPORT_ROWS;
use crate::client::Client;
use crate::error::{Error, ServiceErrorKind};

const PATH: &str = "/auditlogEntryReport";
const MAX_POLLS: u32 = 70;
/// The size that the vendor's own examples ask for.
const USUAL_PAGE_SIZE: usize = 100;

/// A report is one page, whose default size and cap are undocumented. So a page counts as the last
/// only if it is shorter than one that the service has already given.
pub(super) struct Reports<'a> {
    client: &'a Client,
    filters: &'a Map<String, Value>,
    /// None for a recording whose requests have no pages.
    page_size: Option<usize>,
    longest_page: usize,
    left: usize,
}

impl<'a> Reports<'a> {
    pub(super) fn new(client: &'a Client, filters: &'a Map<String, Value>) -> Self {
        Self { client, filters, page_size: Some(FULL_REPORT_ROWS), longest_page: 1, left: usize::MAX }
    }

    pub(super) fn at_most(self, reports: usize) -> Self {
        Self { left: reports, ..self }
    }

    pub(super) fn are_spent(&self) -> bool {
        self.left == 0
    }

    /// The rows of a period, marked as truncated if there may be more.
    pub(super) async fn read(&mut self, period: (i64, i64)) -> Result<AuditLog, Error> {
        let mut log = AuditLog::default();
        let mut last_page = Vec::new();
        for number in 1.. {
            let page = self.page(period, number).await?;
            let count = page.rows().len();
            if number > 1 && page.rows() == last_page {
                // The page's number is ignored, so only a round count can show that it was cut.
                log.is_truncated = count.is_multiple_of(10);
                break;
            }
            last_page = page.rows().to_vec();
            log.absorb(page);
            let is_last = count < self.longest_page || self.page_size.is_none();
            self.longest_page = self.longest_page.max(count);
            log.is_truncated = log.rows().len() == FULL_REPORT_ROWS && (is_last || number == 1);
            if is_last || log.is_truncated {
                break;
            }
            if self.are_spent() {
                log.is_truncated = true;
                break;
            }
        }
        Ok(log)
    }

    async fn page(&mut self, (first, last): (i64, i64), number: usize) -> Result<AuditLog, Error> {
        loop {
            let mut body = Value::Object(self.filters.clone());
            body["startTime"] = json!(first * 1_000);
            body["endTime"] = json!(last * 1_000 + 999);
            if let Some(size) = self.page_size {
                body["page"] = json!(number);
                body["pageSize"] = json!(size);
            }
            self.left = self.left.saturating_sub(1);
            match (self.client.report(&body).await, self.page_size) {
                (Err(error), Some(_)) if error.is_unrecorded() => self.page_size = None,
                (Err(error), _) if number > 1 && error.has_code("OUT_OF_RANGE_PAGE_NUMBER") => {
                    return Ok(AuditLog::default());
                }
                (Err(error), Some(FULL_REPORT_ROWS))
                    if number == 1 && error.is(ServiceErrorKind::Rejected) =>
                {
                    self.page_size = Some(USUAL_PAGE_SIZE);
                }
                (outcome, _) => return outcome,
            }
        }
    }
}

impl Client {
    async fn report(&self, body: &Value) -> Result<AuditLog, Error> {
        let request = Request::new(Method::Post, PATH).with_json(body);
        // Asking twice is harmless: the second report replaces the first.
        let accepted = match self.send(request.clone()).await {
            Err(error) if error.leaves_doubt() => self.send(request).await?,
            accepted => accepted?,
        };
        let id = match &accepted.json()["statusId"] {
            Value::Null => None,
            id => Some(id.as_str().map_or_else(|| id.to_string(), str::to_owned)),
        };
        let about_it = |path: String| match &id {
            Some(id) => Request::get(path).with_query("statusId", id),
            None => Request::get(path),
        };
        self.await_report(about_it(PATH.to_owned())).await?;
        // The service answers 406 to a download that accepts only JSON.
        let file =
            self.send(about_it(format!("{PATH}/download")).with_header("accept", "text/csv, */*")).await?;
        AuditLog::parse(file.body()).map_err(|problem| Error::BadReply(problem.to_string()))
    }

    async fn await_report(&self, request: Request) -> Result<(), Error> {
        for poll in 1..=MAX_POLLS {
            let state = match self.send(request.clone()).await {
                Err(error) if error.is(ServiceErrorKind::NotFound) && poll < 4 => Value::Null,
                reply => reply?.json(),
            };
            match state["status"].as_str() {
                Some("COMPLETE") => return Ok(()),
                Some(status @ ("ERRORED" | "CANCELLED" | "STOP")) => {
                    let why = state["errorMessage"]
                        .as_str()
                        .or(state["errorCode"].as_str())
                        .unwrap_or("no reason given");
                    return Err(Error::AuditReport(format!("the audit report ended as {status}: {why}")));
                }
                _ => {
                    self.patience
                        .pause(
                            Duration::from_millis(500) * poll.min(10),
                            "the audit report is being prepared",
                        )
                        .await?
                }
            }
        }
        Err(Error::AuditReport("the audit report was not ready after five minutes".to_owned()))
    }
}
