//! Switches for how the simulated service behaves.

use std::time::Duration;

use crate::{Fault, credentials};

/// What a PUT does with a field that it is not sent. Nobody has recorded which is true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OmittedFields {
    /// It goes back to its default.
    #[default]
    Reset,
    /// It keeps its value.
    Keep,
}

/// How a [`Sim`](crate::Sim) behaves. By default it is instant, unlimited and faultless.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) rate_limits: bool,
    pub(crate) latency: Duration,
    pub(crate) zidentity: bool,
    pub(crate) strict_rank: bool,
    pub(crate) lists_password_login: bool,
    pub(crate) omitted_fields: OmittedFields,
    pub(crate) page_cap: Option<usize>,
    pub(crate) status_ids: bool,
    pub(crate) token_lifetime: Duration,
    pub(crate) caller: String,
    pub(crate) faults: Vec<Fault>,
    pub(crate) random_faults: Option<(u64, f64)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rate_limits: false,
            latency: Duration::ZERO,
            zidentity: false,
            strict_rank: false,
            lists_password_login: false,
            omitted_fields: OmittedFields::Reset,
            page_cap: None,
            status_ids: true,
            token_lifetime: Duration::from_secs(3_600),
            caller: credentials::USERNAME.to_owned(),
            faults: Vec::new(),
            random_faults: None,
        }
    }
}

impl Options {
    /// Answers 429 beyond the vendor's published limits.
    #[must_use]
    pub fn with_rate_limits(self, rate_limits: bool) -> Self {
        Self { rate_limits, ..self }
    }

    /// Takes this long over every request.
    #[must_use]
    pub fn with_latency(self, latency: Duration) -> Self {
        Self { latency, ..self }
    }

    /// Keeps human admins in ZIdentity, and so out of `/adminUsers`.
    #[must_use]
    pub fn with_zidentity(self, zidentity: bool) -> Self {
        Self { zidentity, ..self }
    }

    /// Refuses changes at the caller's own rank, as the recordings show and the article does not.
    #[must_use]
    pub fn with_strict_rank(self, strict_rank: bool) -> Self {
        Self { strict_rank, ..self }
    }

    /// Shows password login in the list of accounts, as the article does and the recordings do not.
    #[must_use]
    pub fn with_password_login_listed(self, lists_password_login: bool) -> Self {
        Self { lists_password_login, ..self }
    }

    /// Chooses what a PUT does with a field that it is not sent.
    #[must_use]
    pub fn with_omitted_fields(self, omitted_fields: OmittedFields) -> Self {
        Self { omitted_fields, ..self }
    }

    /// Gives at most this many rows a page, whatever was asked for.
    #[must_use]
    pub fn with_page_cap(self, rows: usize) -> Self {
        Self { page_cap: Some(rows.max(1)), ..self }
    }

    /// Whether a request for an audit report is answered with a `statusId`, as it has been since
    /// January 2026, or with 204.
    #[must_use]
    pub fn with_status_ids(self, status_ids: bool) -> Self {
        Self { status_ids, ..self }
    }

    /// How long an OAuth token lasts.
    #[must_use]
    pub fn with_token_lifetime(self, token_lifetime: Duration) -> Self {
        Self { token_lifetime, ..self }
    }

    /// The admin that an in-process request without credentials acts as.
    #[must_use]
    pub fn with_caller(self, login: impl Into<String>) -> Self {
        Self { caller: login.into(), ..self }
    }

    /// Adds a fault.
    #[must_use]
    pub fn with_fault(mut self, fault: Fault) -> Self {
        self.faults.push(fault);
        self
    }

    /// Makes this share of requests meet a passing fault or a refusal, repeatably for one seed.
    #[must_use]
    pub fn with_random_faults(self, seed: u64, share: f64) -> Self {
        Self { random_faults: Some((seed, share)), ..self }
    }
}
