//! Why there was no response.

use serde::{Deserialize, Serialize};

/// What kind of [`TransportError`] it was. This decides whether a request is tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// No connection was made, so the request was not sent. Retried.
    Unreachable,
    /// The connection broke or timed out, so the request may have arrived. Retried for reads.
    Broken,
    /// The server's certificate was not trusted, or TLS failed otherwise. Not retried.
    Tls,
    /// The reply was past the size limit. The request arrived. Not retried.
    TooLarge,
    /// The credentials were refused. Never retried, since five failures lock an account.
    SignInRefused,
    /// Signing in failed for a reason other than the credentials, so the request was not sent.
    SignInFailed,
    /// Going on would mean a longer wait than allowed. The request was not carried out.
    WaitTooLong,
    /// An [`Interrupt`](crate::Interrupt) ended a wait. The request was not carried out.
    Interrupted,
    /// A [`Replay`](crate::Replay) has no recording of the request.
    NotRecorded,
    /// The transport cannot carry the request, and did not send it.
    Unsupported,
}

/// A request that got no response.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct TransportError {
    kind: ErrorKind,
    message: String,
    #[serde(skip)]
    blames_clock: bool,
}

impl TransportError {
    /// An error of this kind. The message must hold no secret.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), blames_clock: false }
    }

    pub(crate) fn blaming_clock(self, trouble: &str) -> Self {
        Self { message: format!("{}; {trouble}", self.message), blames_clock: true, ..self }
    }

    /// Whether this machine's clock is the likely cause.
    pub fn blames_clock(&self) -> bool {
        self.blames_clock
    }

    /// What kind it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether the service may have carried out the request all the same.
    pub fn may_have_arrived(&self) -> bool {
        matches!(self.kind, ErrorKind::Broken | ErrorKind::TooLarge)
    }
}

/// A setting or credential that cannot be used. Nothing was sent.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SettingsError {
    message: String,
    hint: String,
}

impl SettingsError {
    pub(crate) fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { message: message.into(), hint: hint.into() }
    }

    /// What to do about it.
    pub fn hint(&self) -> &str {
        &self.hint
    }
}
