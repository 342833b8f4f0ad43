//! What can go wrong.

use std::{fmt, io};

use zia_model::{FieldChange, ManualStep, Problem, Refusal};
use zia_transport::{Api, ErrorKind, Failure, Request, Response, Secrets, TransportError};

/// Why an operation failed.
///
/// An error that wraps another gives it as its [`source`](std::error::Error::source). The alternate
/// form, `{:#}`, shows it together with its causes.
///
/// ```
/// use zia_admin::{Client, Error};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::new(zia_sim::Sim::demo());
/// match client.delete_account("demo.admin@example.com").await {
///     Err(Error::Refused(refusal)) => assert_eq!(refusal.problems()[0].id(), "self-lockout"),
///     other => unreachable!("the caller cannot be deleted: {other:?}"),
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// There was no response.
    Transport(TransportError),
    /// The service answered with an error.
    Service(Box<ServiceError>),
    /// The input was bad or a rule refused, so nothing was sent.
    Refused(Refusal),
    /// The service answered with success, but not with what was asked for.
    BadReply(String),
    /// ZIdentity answered some reads and turned down another, for this reason, so its admins are not known.
    PartlyRefused(Box<Error>),
    /// A write was saved, but not as asked.
    NotAsAsked(Mismatch),
    /// A write was sent, and what became of it could not be learnt.
    Unconfirmed(Box<Error>),
    /// The journal could not be written, so the write that it was to record was not sent.
    Journal(io::Error),
    /// A super admin was lowered while someone else lowered the last other one.
    LockedOut,
    /// After a change of ZIdentity groups, the person did not hold what was planned.
    GroupChange(Box<GroupChangeError>),
    /// Another run kept the tenant's lock for longer than the client may wait. Nothing was sent.
    Busy,
    /// No account was found to offboard, and yet the person may still have one. Nothing was sent.
    MayKeepAccess(Problem),
    /// The roster names ZIdentity's groups, and the caller cannot read its admins. Nothing was sent.
    ZIdentityClosed(Problem),
    /// The list of users changed while it was read, so one may be missing. Try again.
    ListChanged,
    /// An account could not be read whole, so it was not written back.
    PartialRecord,
    /// A change was saved as asked, and its record could not be read afterwards.
    NotReadBack,
    /// The service did not finish an audit report, for this reason.
    AuditReport(String),
    /// The operating system gave no random bytes for a password. Nothing was sent.
    Randomness(io::Error),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Transport(error) => return error.fmt(f),
            Self::Service(error) => return error.fmt(f),
            Self::Refused(refusal) => return refusal.fmt(f),
            Self::NotAsAsked(mismatch) => return mismatch.fmt(f),
            Self::GroupChange(error) => return error.fmt(f),
            Self::MayKeepAccess(problem) | Self::ZIdentityClosed(problem) => return problem.fmt(f),
            Self::BadReply(what) | Self::AuditReport(what) => what,
            Self::PartlyRefused(_) => "some reads of ZIdentity's admins were answered, and another was refused",
            Self::Unconfirmed(_) => "the change may or may not have been saved",
            Self::Journal(_) => "the journal could not be written",
            Self::LockedOut => {
                "the change was saved, but someone else's came at the same time, and no enabled super admin is left"
            }
            Self::Busy => "another run on this machine is changing this tenant, and has not finished",
            Self::ListChanged => "the list of users changed while it was read, so one may be missing",
            Self::PartialRecord => {
                "the account could not be read by id, and writing it back from the list could change its password login"
            }
            Self::NotReadBack => "the change was saved, but its record could not be read back",
            Self::Randomness(_) => "no password could be generated for the user",
        })?;
        match std::error::Error::source(self) {
            Some(cause) if f.alternate() => write!(f, ": {cause:#}"),
            _ => Ok(()),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Unconfirmed(cause) | Self::PartlyRefused(cause) => Some(cause.as_ref()),
            Self::Journal(cause) | Self::Randomness(cause) => Some(cause),
            // The others display as the error that they hold.
            _ => None,
        }
    }
}

/// How a change of ZIdentity groups went wrong, and what is left to a person.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct GroupChangeError {
    pub(crate) message: String,
    pub(crate) step: ManualStep,
    pub(crate) ends_the_run: bool,
}

impl From<TransportError> for Error {
    fn from(error: TransportError) -> Self {
        Self::Transport(error)
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl Error {
    /// The service's error, if this is one.
    pub fn service(&self) -> Option<&ServiceError> {
        if let Self::Service(error) = self { Some(error) } else { None }
    }

    /// What a person must do about it, if it leaves that to one.
    pub fn manual_step(&self) -> Option<&ManualStep> {
        if let Self::GroupChange(error) = self { Some(&error.step) } else { None }
    }

    /// Whether the service answered with this kind of error.
    pub fn is(&self, kind: ServiceErrorKind) -> bool {
        self.service().is_some_and(|error| error.kind() == kind)
    }

    /// Whether the service understood the request and will not answer it for this caller, as
    /// opposed to failing for the moment.
    pub(crate) fn is_denial(&self) -> bool {
        self.is_refusal() && !self.service().is_some_and(|error| error.failure.is_maintenance())
    }

    /// Whether the service says that the caller lacks a permission.
    pub(crate) fn is_lack_of_permission(&self) -> bool {
        self.is_denial() && self.service().is_some_and(|error| matches!(error.failure.status(), 401 | 403))
    }

    /// Whether the service turned the request down, so that sending it again at once is of no use.
    pub(crate) fn is_refusal(&self) -> bool {
        self.service().is_some_and(|error| {
            !error.failure.is_breakdown() && !error.failure.is_locked() && error.failure.status() != 429
        })
    }

    pub(crate) fn has_code(&self, code: &str) -> bool {
        self.service().is_some_and(|error| error.failure.code() == Some(code))
    }

    /// Whether it is a recording that lacks the request, as an older one will.
    pub(crate) fn is_unrecorded(&self) -> bool {
        matches!(self, Self::Transport(error) if error.kind() == ErrorKind::NotRecorded)
    }

    /// Whether a write that ended so may have been saved.
    pub(crate) fn leaves_doubt(&self) -> bool {
        match self {
            Self::Transport(error) => error.may_have_arrived(),
            Self::Service(error) => error.failure.is_breakdown(),
            _ => false,
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem.into())
    }
}

/// What a [`ServiceError`] means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ServiceErrorKind {
    /// The login or token is not accepted.
    Unauthorized,
    /// The caller may not do this.
    Forbidden,
    /// The target's rank is not below the caller's.
    Rank,
    /// The tenant is on ZIdentity, where this is not offered.
    ZIdentity,
    /// This is offered only through OneAPI.
    OneApiOnly,
    /// The service is read-only for maintenance.
    Maintenance,
    /// A rate limit was reached.
    RateLimited,
    /// Someone else holds the edit lock.
    Locked,
    /// The organization's quota is used up.
    Quota,
    /// There is no such record or path.
    NotFound,
    /// The record already exists.
    Duplicate,
    /// The service rejected the request's content.
    Rejected,
    /// The service pointed elsewhere, and was not followed.
    Redirect,
    /// The service broke down.
    Breakdown,
}

/// An error that the service answered with.
#[derive(Clone, Debug)]
pub struct ServiceError {
    kind: ServiceErrorKind,
    request: String,
    is_from_zidentity: bool,
    failure: Failure,
}

impl ServiceError {
    /// The error in `response`, if there is one. A refusal for lack of OneAPI can come with 200.
    pub fn of(request: &Request, response: &Response) -> Option<Self> {
        use ServiceErrorKind as Kind;
        let is_short_text =
            response.body().len() < 4_096 && !response.body().trim_ascii_start().starts_with(b"[");
        let needs_one_api = is_short_text
            && response.text().to_lowercase().contains("only through zscaler oneapi")
            && response.json().get("id").is_none();
        if response.is_success() && !needs_one_api {
            return None;
        }
        // The reply may quote a password back, and not every transport has a `SignIn` to remove it.
        let secrets = Secrets::default();
        secrets.request_body(request);
        let failure = Failure::of(&response.clone().with_body(secrets.response_body(response)));
        let kind = match (failure.status(), failure.code()) {
            _ if needs_one_api => Kind::OneApiOnly,
            _ if failure.is_maintenance() => Kind::Maintenance,
            _ if failure.is_locked() => Kind::Locked,
            _ if failure.is_breakdown() => Kind::Breakdown,
            _ if request.api() == Api::Zia
                && (mentions(&failure, "one identity") || mentions(&failure, "zidentity")) =>
            {
                Kind::ZIdentity
            }
            _ if mentions(&failure, "higher or equal rank") || mentions(&failure, "equal or higher rank") => {
                Kind::Rank
            }
            (_, Some("DUPLICATE_ITEM")) => Kind::Duplicate,
            (_, Some("LIMIT_EXCEEDED")) => Kind::Quota,
            (300..=399, _) => Kind::Redirect,
            // There it means too little permission.
            (401, _) if request.api() == Api::Identity => Kind::Forbidden,
            (401, _) | (_, Some("SESSION_NOT_VALID")) => Kind::Unauthorized,
            (403, _) => Kind::Forbidden,
            (404, _) => Kind::NotFound,
            (429, _) => Kind::RateLimited,
            _ => Kind::Rejected,
        };
        let is_from_zidentity = request.api() == Api::Identity;
        let whose = if is_from_zidentity { " in ZIdentity" } else { "" };
        Some(Self {
            kind,
            request: format!("{} {}{whose}", request.method().as_str(), request.path()),
            is_from_zidentity,
            failure,
        })
    }

    /// What it means.
    pub fn kind(&self) -> ServiceErrorKind {
        self.kind
    }

    /// Whether it is ZIdentity, and not ZIA, that answered so.
    pub fn is_from_zidentity(&self) -> bool {
        self.is_from_zidentity
    }

    /// Whether the service lets only a super admin do this, whatever the caller's permissions.
    pub fn needs_super_admin(&self) -> bool {
        mentions(&self.failure, "only super admins can")
    }

    /// What the service said: its status, code, message and transaction id.
    pub fn failure(&self) -> &Failure {
        &self.failure
    }
}

/// The service tells some refusals apart only by their words, which are given here in lower case.
fn mentions(failure: &Failure, words: &str) -> bool {
    failure.message().is_some_and(|message| message.to_lowercase().contains(words))
}

impl fmt::Display for ServiceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            ServiceErrorKind::Unauthorized => "the credentials were not accepted for",
            ServiceErrorKind::ZIdentity => "a tenant on ZIdentity does not offer",
            ServiceErrorKind::OneApiOnly => "OneAPI is needed for",
            ServiceErrorKind::Maintenance => "the service is in maintenance, and turned down",
            ServiceErrorKind::RateLimited => "the rate limit kept holding back",
            ServiceErrorKind::Locked => "another admin's edit lock kept blocking",
            ServiceErrorKind::NotFound => "the service found nothing at",
            ServiceErrorKind::Redirect => "the service tried to redirect",
            ServiceErrorKind::Breakdown => "the service failed on",
            _ => "the service refused",
        };
        write!(f, "{what} {}: {}", self.request, self.failure)
    }
}

impl std::error::Error for ServiceError {}

/// How a saved record differs from what was asked.
#[derive(Clone, Debug)]
pub struct Mismatch {
    pub(crate) subject: String,
    pub(crate) fields: Vec<FieldChange>,
}

impl Mismatch {
    /// The login or role concerned.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The fields, with what was asked as `before` and what was saved as `after`.
    pub fn fields(&self) -> &[FieldChange] {
        &self.fields
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe = |field: &FieldChange| {
            format!("its {} is {}, not {}", field.field(), field.after(), field.before())
        };
        let fields: Vec<_> = self.fields.iter().map(describe).collect();
        write!(f, "{} was saved, but not as asked: {}", self.subject, fields.join("; "))
    }
}

impl std::error::Error for Mismatch {}
