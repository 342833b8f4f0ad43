//! What a signed-off review came to: what is certified, what was carried out, and what is still open.

mod judging;

use jiff::Timestamp;

use super::Decision;

/// The result of carrying out a [`SignOff`](crate::review::SignOff), judged by the tenant as it was read back.
#[derive(Clone, Debug)]
#[must_use = "a decision can be left open, and only the certification says so"]
pub struct Certification {
    tenant: String,
    files: Vec<(String, String)>,
    reviewed_at: Option<String>,
    run_at: Timestamp,
    read_back_at: Option<Timestamp>,
    run_by: Option<String>,
    activation: Option<&'static str>,
    journal: Option<String>,
    accounts: Vec<CertifiedAccount>,
    open: Vec<OpenItem>,
    has_drift: bool,
}

/// One decision, and what came of it.
#[derive(Clone, Debug)]
pub struct CertifiedAccount {
    login: String,
    as_reviewed: String,
    decision: Option<Decision>,
    reviewer: String,
    as_read_back: String,
    status: CertificationStatus,
}

/// What came of one decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertificationStatus {
    /// It was kept, and has no more access than its reviewer saw.
    Certified,
    /// The tenant shows the change that was decided on.
    CarriedOut,
    /// Neither could be shown. An [`OpenItem`] says why.
    Open,
}

/// Something that a certification could not settle.
#[derive(Clone, Debug)]
pub struct OpenItem {
    login: Option<String>,
    kind: OpenKind,
    detail: String,
}

/// Why an [`OpenItem`] is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenKind {
    /// The account is new, or has more access than its reviewer saw.
    Unreviewed,
    /// The tenant does not show the change that was decided on.
    NotCarriedOut,
    /// A person must make the change.
    Manual,
    /// The account or the tenant could not be seen in full.
    NotSeen,
    /// The changes are saved, and are not known to be live.
    NotActivated,
}

impl Certification {
    getters! {
        /// The tenant's name.
        ref tenant: &str;
        /// The name and SHA-256 of each file that the decisions came in.
        ref files: &[(String, String)];
        /// When the tenant was read for the review, as the sheet words it.
        as_deref reviewed_at: Option<&str>;
        /// When the run began.
        copy run_at: Timestamp;
        /// When the tenant was read back; none if that failed.
        copy read_back_at: Option<Timestamp>;
        /// Who ran it; none for an OAuth client.
        as_deref run_by: Option<&str>;
        /// The word for what became of the saved changes; none if the decisions were only previewed.
        copy activation: Option<&'static str>;
        /// The journal that undoes it, if it changed anything.
        as_deref journal: Option<&str>;
        /// Every decision, by login.
        ref accounts: &[CertifiedAccount];
        /// Whatever is not settled. If there is nothing, the tenant matches every decision.
        ref open: &[OpenItem];
        /// Whether an account is unreviewed, or a decision is left undone or cannot be confirmed.
        copy has_drift: bool;
    }
}

impl CertifiedAccount {
    getters! {
        /// The login on the sheet.
        ref login: &str;
        /// The account's role, scope and status as they were reviewed, in words.
        ref as_reviewed: &str;
        /// What was decided.
        as_ref decision: Option<&Decision>;
        /// Who decided, as the sheet names them.
        ref reviewer: &str;
        /// The account's roles, scope and status as they were read back, in words.
        ref as_read_back: &str;
        /// What came of the decision.
        copy status: CertificationStatus;
    }
}

impl OpenItem {
    fn of_account(login: &str, kind: OpenKind, detail: String) -> Self {
        Self { login: Some(login.to_owned()), kind, detail }
    }

    fn of_tenant(kind: OpenKind, detail: String) -> Self {
        Self { login: None, kind, detail }
    }

    getters! {
        /// The account; none if it is about the whole tenant.
        as_deref login: Option<&str>;
        /// Why it is open.
        copy kind: OpenKind;
        /// The same, in words.
        ref detail: &str;
    }
}
