//! What to do about a problem, where that depends on the program that shows it.

use std::fmt;

use super::{Location, Problem};

/// It displays in words that suit any program. A command line can name its own commands instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Advice {
    /// Look at the list of these things, such as `roles`.
    SeeList(&'static str),
    SeeAdminRoles,
    SeeUser(String),
    SeeChecks,
    SeeSchema,
    UpdateInstead(String),
    CreateAsAuditor,
    StartFromExport,
    SavePlanAgain,
    UseReviewJson,
    GiveGroup,
    GiveScope,
    GiveScopeType,
    GivePassword,
    KeepPasswordsOut,
    NameEncoding,
    IgnoreColumn(String),
    AllowRemovals(usize),
    /// Human admins are left out of the list.
    LookInZIdentity,
    GiveAuditCsv,
    /// What would let zia take a ZIdentity admin's access: naming a group, which is given in words, or disabling the user.
    UseOtherMeans {
        group: Option<String>,
        may_disable: bool,
    },
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SeeList(things) => return write!(f, "See the tenant's list of {things}."),
            Self::SeeAdminRoles => "Choose a role of the kind admin.",
            Self::SeeUser(_) => "Use the user that exists.",
            Self::SeeChecks => "Use the id of a check that the review runs.",
            Self::SeeSchema => "See the roster's schema for its shape.",
            Self::UpdateInstead(_) => "Update the account instead.",
            Self::CreateAsAuditor => "Give the account the kind auditor.",
            Self::StartFromExport => "Add an account, or start from an export of the tenant.",
            Self::SavePlanAgain => "Make the plan again, and save it.",
            Self::UseReviewJson => "Use a review's JSON as it was written.",
            Self::GiveGroup => "Name one of the tenant's groups.",
            Self::GiveScope => "Name them in the scope.",
            Self::GiveScopeType => "Set the scope type to department, location or location-group.",
            Self::GivePassword => "Supply a password.",
            Self::KeepPasswordsOut => "Delete the password from the file, and use password_env.",
            Self::NameEncoding => "Name the file's encoding, or save it as UTF-8.",
            Self::IgnoreColumn(_) => "To keep the column for your own notes, ignore it.",
            Self::AllowRemovals(count) => return write!(f, "If this is intended, allow {count} removals."),
            Self::GiveAuditCsv => {
                "Download the audit log from the Admin Portal, and give the review its activity."
            }
            Self::LookInZIdentity => Self::LOOK_IN_ZIDENTITY,
            Self::UseOtherMeans { group, may_disable } => {
                let by_group = group.as_ref().map(|group| format!("If {group} gives the role, supply a roster that names it as that role's zidentity_group."));
                let by_status = may_disable.then(|| "The ZIdentity user can be disabled, which ends access to every Zscaler service.".to_owned());
                return f.write_str(&[by_group, by_status].into_iter().flatten().collect::<Vec<_>>().join(" "));
            }
        })
    }
}

impl Advice {
    pub(crate) const LOOK_IN_ZIDENTITY: &str = "Partner clients, auditors, roles and users can still be read here. To see human admins, sign in through OneAPI \
         with a client that also has a ZIdentity role, such as View Only Admin.";
}

/// What zia's own crates do with a problem.
pub trait ProblemExt {
    /// Ends the hint in advice that a program may word in its own terms.
    #[must_use]
    fn with_advice(self, advice: Advice) -> Self;

    /// Suggests the near miss if there is one, and otherwise gives the advice.
    #[must_use]
    fn with_suggestion_or(self, near: Option<&str>, advice: Advice) -> Self;

    /// The hint, with its advice as `word` puts it.
    fn hint_worded(&self, word: impl Fn(&Advice) -> String) -> Option<String>;

    /// A problem in a file that another one names, told at the place where it is named.
    #[must_use]
    fn inside(self, file: &str, named_at: Option<Location>) -> Self;

    /// Says which of several files that are read together it is in.
    #[must_use]
    fn with_file(self, name: &str) -> Self;

    /// That file.
    fn file(&self) -> Option<&str>;

    /// Whether it only says that a value is missing, as one that could not be read also is.
    fn is_about_missing_value(&self) -> bool;
}

impl ProblemExt for Problem {
    fn with_advice(mut self, advice: Advice) -> Self {
        let start = self.0.hint.take().map(|hint| hint + " ").unwrap_or_default();
        self.0.hint = Some(format!("{start}{advice}"));
        self.0.advice = Some(advice);
        self
    }

    fn with_suggestion_or(self, near: Option<&str>, advice: Advice) -> Self {
        match near {
            Some(near) => self.with_hint(format!("Did you mean \"{near}\"?")),
            None => self.with_advice(advice),
        }
    }

    fn hint_worded(&self, word: impl Fn(&Advice) -> String) -> Option<String> {
        let hint = self.hint()?;
        Some(match &self.0.advice {
            Some(advice) => hint.trim_end_matches(&advice.to_string()).to_owned() + &word(advice),
            None => hint.to_owned(),
        })
    }

    fn inside(mut self, file: &str, named_at: Option<Location>) -> Self {
        let place = self.0.location.map(|location| format!(", {location}")).unwrap_or_default();
        self.0.message = format!("{file}{place}: {}", self.0.message);
        self.0.location = named_at;
        self
    }

    fn with_file(mut self, name: &str) -> Self {
        self.0.file = Some(name.to_owned());
        self
    }

    fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    fn is_about_missing_value(&self) -> bool {
        self.0.is_about_missing_value
    }
}
