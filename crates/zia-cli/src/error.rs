//! The one error type of the command line, and the one place where errors get exit codes and hints.

use std::path::Path;

use zia_admin::{Error, ServiceErrorKind};
use zia_model::{Problem, Refusal};
use zia_transport::{ErrorKind, SettingsError};

pub(crate) const SET_THE_CLOCK: &str =
    "Set the clock right: signing in and the dates in rosters depend on it.";

pub(crate) type Result<T, E = CliError> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Credentials = 3,
    Refused = 4,
    Partial = 5,
    Drift = 6,
}

impl Exit {
    /// One code for several tenants. A failure anywhere shows, and ahead of mere drift.
    pub(crate) fn worst(exits: impl IntoIterator<Item = Self>) -> Self {
        let gravity = [
            Self::Done,
            Self::Drift,
            Self::BadInput,
            Self::Refused,
            Self::Credentials,
            Self::Failed,
            Self::Partial,
        ];
        exits
            .into_iter()
            .max_by_key(|exit| gravity.iter().position(|known| known == exit))
            .unwrap_or(Self::Done)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CliError {
    pub(crate) exit: Exit,
    pub(crate) message: String,
    /// Lines to show under the message, as they are.
    pub(crate) details: Vec<String>,
    pub(crate) hint: String,
    /// Shown in place of the message, if there are any.
    pub(crate) problems: Vec<Problem>,
    /// The file that the problems' locations are in.
    pub(crate) file: Option<Box<str>>,
}

impl CliError {
    pub(crate) fn new(exit: Exit, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            exit,
            message: message.into(),
            details: Vec::new(),
            hint: hint.into(),
            problems: Vec::new(),
            file: None,
        }
    }

    pub(crate) fn usage(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::new(Exit::BadInput, message, hint)
    }

    pub(crate) fn unwritable(path: &Path, error: impl std::fmt::Display) -> Self {
        Self::usage(
            format!("cannot write {}: {error}", path.display()),
            "Check that its folder exists and is writable.",
        )
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { file: Some(path.display().to_string().into()), ..self }
    }
}

impl From<Refusal> for CliError {
    fn from(refusal: Refusal) -> Self {
        let exit = if refusal.is_bad_input() { Exit::BadInput } else { Exit::Refused };
        Self { problems: refusal.problems().to_vec(), ..Self::new(exit, refusal.to_string(), "") }
    }
}

impl From<Problem> for CliError {
    fn from(problem: Problem) -> Self {
        Refusal::from(problem).into()
    }
}

impl From<SettingsError> for CliError {
    fn from(error: SettingsError) -> Self {
        Self::usage(error.to_string(), error.hint())
    }
}

impl From<Error> for CliError {
    fn from(error: Error) -> Self {
        Self::from(&error)
    }
}

impl From<&Error> for CliError {
    fn from(error: &Error) -> Self {
        let (exit, hint) = match error {
            Error::Refused(refusal) => return refusal.clone().into(),
            Error::Transport(error) if error.kind() == ErrorKind::NotRecorded => {
                let text = error.to_string();
                let mut lines = text.lines().map(str::to_owned);
                let miss = Self::new(
                    Exit::Failed,
                    lines.next().unwrap_or_default(),
                    "Replay the command that was recorded, or record this one with --record.",
                );
                return Self { details: lines.collect(), ..miss };
            }
            Error::Transport(error) if error.blames_clock() => (Exit::Credentials, SET_THE_CLOCK),
            Error::Transport(error) => transport_advice(error.kind()),
            Error::Service(error) if error.needs_super_admin() => (
                Exit::Failed,
                "The service may refuse every API client's change of a role, whatever its permissions. Change the role in the Admin Portal, as a super admin.",
            ),
            Error::MayKeepAccess(problem) | Error::ZIdentityClosed(problem) => {
                return Self { exit: Exit::Failed, ..problem.clone().into() };
            }
            Error::Busy => transport_advice(ErrorKind::WaitTooLong),
            Error::ListChanged | Error::AuditReport(_) | Error::Randomness(_) => {
                (Exit::Failed, "Run the command again.")
            }
            Error::PartlyRefused(_) => (
                Exit::Failed,
                "Run the command again. If this persists, check the API client's roles with `zia doctor`.",
            ),
            Error::PartialRecord => (
                Exit::Failed,
                "Say whether it keeps password login, with --password-login or `password_login` in a roster.",
            ),
            Error::GroupChange(_) => {
                (Exit::Failed, error.manual_step().map_or("", zia_model::ManualStep::step))
            }
            Error::Service(error)
                if error.is_from_zidentity() && error.kind() == ServiceErrorKind::Forbidden =>
            {
                (
                    Exit::Failed,
                    "Give the API client a ZIdentity role: View Only Admin reads, and Users Admin also changes groups.",
                )
            }
            Error::LockedOut => {
                (Exit::Partial, "Roll the change back at once with `zia undo`, or enable a super admin.")
            }
            Error::Service(error) => service_advice(error.kind()),
            Error::NotAsAsked(_) => (
                Exit::Partial,
                "Check the record now. Correct it with another update, or roll it back with `zia undo`.",
            ),
            Error::Unconfirmed(_) => (
                Exit::Partial,
                "Check the tenant before anything else. Running a roster again repeats nothing.",
            ),
            Error::Journal(_) => (Exit::Failed, "Free some space, or give --journal FILE."),
            _ => (
                Exit::Failed,
                "Check that no proxy or portal answers in the service's place; `zia doctor` and -vv show more.",
            ),
        };
        Self::new(exit, format!("{error:#}"), hint)
    }
}

fn transport_advice(kind: ErrorKind) -> (Exit, &'static str) {
    let hint = match kind {
        ErrorKind::SignInRefused => {
            return (
                Exit::Credentials,
                "Check the credentials before trying again: five failed logins in a minute lock the account.",
            );
        }
        ErrorKind::Tls => {
            "If your company inspects TLS, add its CA certificate to the system's trust store, or name it with --ca-cert FILE or SSL_CERT_FILE."
        }
        ErrorKind::WaitTooLong => "Run the command again after that time, or raise --max-wait.",
        ErrorKind::Interrupted => "Run the command again when you are ready.",
        ErrorKind::TooLarge => "Narrow the request, and check that no proxy answers in the service's place.",
        _ => "Check the cloud name, the network and the proxy, then try again. `zia doctor` tests each.",
    };
    (Exit::Failed, hint)
}

fn service_advice(kind: ServiceErrorKind) -> (Exit, &'static str) {
    let hint = match kind {
        ServiceErrorKind::Unauthorized => {
            return (
                Exit::Credentials,
                "Check that the credentials are current and are for this tenant; `zia doctor` tests them.",
            );
        }
        ServiceErrorKind::Forbidden => "Check the caller's permissions with `zia doctor`.",
        ServiceErrorKind::Rank => {
            "The service lets a caller manage only strictly lower ranks, not an equal one. Ask a higher-ranked admin. \
             On ZIdentity, human admins are managed in its Admin Console."
        }
        ServiceErrorKind::ZIdentity => "Do this in the ZIdentity Admin Console.",
        ServiceErrorKind::OneApiOnly => {
            "Sign in with a OneAPI client: ZSCALER_CLIENT_ID, ZSCALER_CLIENT_SECRET and ZSCALER_VANITY_DOMAIN."
        }
        ServiceErrorKind::Maintenance => {
            "Reading still works. Try the change again when the maintenance is over."
        }
        ServiceErrorKind::RateLimited => {
            "Another client may be sharing the limit. Try again in a few minutes."
        }
        ServiceErrorKind::Locked => "Try again when the other admin has finished.",
        ServiceErrorKind::Quota => "Remove what is unused, or ask Zscaler to raise the limit.",
        ServiceErrorKind::NotFound => {
            "The record may have just been deleted, or be hidden from this caller. List it again."
        }
        ServiceErrorKind::Duplicate => {
            "The record already exists, though it may be hidden from this caller. For a login that is an admin of ZDX or another service, give --associate-existing, or `associate_existing` in a roster."
        }
        ServiceErrorKind::Redirect => {
            "Credentials never follow a redirect. Check the cloud name and the proxy."
        }
        ServiceErrorKind::Breakdown => {
            "Try again later. If it persists, give Zscaler's support the transaction id."
        }
        _ => "Correct what the service names, and try again.",
    };
    (Exit::Failed, hint)
}
