//! Reading the service's many shapes of error.

use std::fmt;
use std::time::Duration;

use crate::Response;

const MAX_MESSAGE_CHARS: usize = 400;
const BUSY_MESSAGES: [&str; 3] = ["org barrier", "resource access blocked", "precondition"];

/// What an error response says, whether it came as JSON, text, HTML or nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    status: u16,
    code: Option<String>,
    message: Option<String>,
    transaction_id: Option<String>,
    retry_after: Option<Duration>,
    is_read_only: bool,
}

impl Failure {
    /// Reads `response` as an error.
    pub fn of(response: &Response) -> Self {
        let body = response.json();
        let field = |keys: &[&str]| keys.iter().find_map(|key| readable(body.get(key)?.as_str()?));
        let delay_in_body = body
            .get("Retry-After")
            .map(|delay| delay.as_str().map_or_else(|| delay.to_string(), str::to_owned));
        Self {
            status: response.status(),
            code: field(&["code", "error"]),
            message: match body.is_object() {
                true => field(&["message", "detail", "error_description", "title"]),
                false => readable(&without_markup(&response.text())),
            },
            transaction_id: ["x-transaction-id", "x-oneapi-request-id"]
                .iter()
                .find_map(|name| readable(response.header(name)?)),
            retry_after: response
                .header("retry-after")
                .and_then(parse_delay)
                .or_else(|| parse_delay(&delay_in_body?)),
            is_read_only: response.header("x-zscaler-mode") == Some("read-only"),
        }
    }

    /// The HTTP status.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The service's code, such as `DUPLICATE_ITEM`.
    pub fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    /// The service's message, on one line and cut to a readable length.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// The id to quote to the vendor's support.
    pub fn transaction_id(&self) -> Option<&str> {
        self.transaction_id.as_deref()
    }

    /// How long the service asked to be left alone.
    pub fn retry_after(&self) -> Option<Duration> {
        self.retry_after
    }

    /// Whether the message contains `words`, which are given in lower case.
    fn mentions(&self, words: &str) -> bool {
        self.message().is_some_and(|message| message.to_lowercase().contains(words))
    }

    /// Whether the service is in maintenance.
    pub fn is_maintenance(&self) -> bool {
        matches!(self.code(), Some("STATE_READONLY" | "TEMPORARILY_UNAVAILABLE_DUE_TO_MAINTENANCE"))
            || (self.is_read_only && matches!(self.status, 403 | 503) && self.code.is_none())
    }

    /// Whether the request was turned away because someone else held the edit lock.
    pub fn is_locked(&self) -> bool {
        let is_busy = self.code() == Some("EDIT_LOCK_NOT_AVAILABLE")
            || BUSY_MESSAGES.iter().any(|words| self.mentions(words));
        // Under load, the service says this with 401 too.
        let is_blocked = matches!(self.status, 401 | 403) && self.mentions("resource access blocked");
        is_blocked
            || self.status == 412
            || (self.status == 409 && is_busy && self.code() != Some("DUPLICATE_ITEM"))
    }

    /// Whether the service broke down, in which case a write may or may not have been saved.
    pub fn is_breakdown(&self) -> bool {
        self.status >= 500 || self.status == 408
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(message) = self.message().filter(|message| Some(*message) != self.code()) {
            write!(f, "{message} ")?;
        }
        write!(f, "(HTTP {}", self.status)?;
        if let Some(code) = self.code() {
            write!(f, " {code}")?;
        }
        if let Some(id) = self.transaction_id() {
            write!(f, ", transaction {id}")?;
        }
        f.write_str(")")
    }
}

/// `1`, `1 seconds`, `20 minutes`. A date is not a form that the service uses.
fn parse_delay(text: &str) -> Option<Duration> {
    const YEAR: f64 = 365.0 * 86_400.0;
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let unit_seconds = match unit.trim() {
        unit if unit.starts_with("min") => 60.0,
        unit if unit.starts_with("hour") => 3_600.0,
        _ => 1.0,
    };
    Duration::try_from_secs_f64((number.parse::<f64>().ok()? * unit_seconds).min(YEAR)).ok()
}

fn readable(text: &str) -> Option<String> {
    let words: Vec<_> = text
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .take(MAX_MESSAGE_CHARS)
        .collect();
    let line = words.join(" ");
    match line.char_indices().nth(MAX_MESSAGE_CHARS) {
        Some((cut, _)) => Some(format!("{}...", &line[..cut])),
        None => (!line.is_empty()).then_some(line),
    }
}

/// An HTML page's title, or failing that its text.
fn without_markup(body: &str) -> String {
    if !body.trim_start().starts_with('<') {
        return body.to_owned();
    }
    let lower = body.to_ascii_lowercase();
    let title = lower
        .find("<title>")
        .map(|start| start + "<title>".len())
        .and_then(|start| body.get(start..start + lower[start..].find('<')?));
    let text =
        || body.split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect::<Vec<_>>().join(" ");
    title.map_or_else(text, str::to_owned)
}
