//! The plug-in point for review checks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Evidence, Review, builtin};
use crate::records::ApiClient;

/// How much a finding matters. The most severe sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Act now.
    High,
    /// Act in this review.
    Medium,
    /// Worth a look.
    Low,
}

words!(Severity { High => "high", Medium => "medium", Low => "low" });

/// One question that a review asks of a tenant.
pub trait Check: Send + Sync {
    /// A stable name, which waivers and scripts refer to.
    fn id(&self) -> &str;
    /// How much its findings matter.
    fn severity(&self) -> Severity;
    /// Why they matter.
    fn reason(&self) -> &str;
    /// What to do about one.
    fn remedy(&self) -> &str;
    /// Records in `assessment` what it finds, and what it could not judge.
    fn assess(&self, evidence: &Evidence, assessment: &mut Assessment);
}

#[derive(Debug)]
pub(super) struct Flag {
    pub(super) login: Option<String>,
    pub(super) role: Option<String>,
    pub(super) client: Option<String>,
    pub(super) detail: String,
}

/// What one [`Check`] found.
///
/// With nothing recorded the check passes, unless accounts may be hidden: then it is not assessed.
#[derive(Debug, Default)]
pub struct Assessment {
    pub(super) flags: Vec<Flag>,
    pub(super) lacking: Vec<(String, usize)>,
    pub(super) is_conclusive: bool,
}

impl Assessment {
    /// A finding about one account.
    pub fn flag_account(&mut self, login: &str, detail: impl Into<String>) {
        self.flags.push(Flag {
            login: Some(login.to_owned()),
            role: None,
            client: None,
            detail: detail.into(),
        });
    }

    /// A finding about one role.
    pub fn flag_role(&mut self, name: &str, detail: impl Into<String>) {
        self.flags.push(Flag {
            login: None,
            role: Some(name.to_owned()),
            client: None,
            detail: detail.into(),
        });
    }

    /// A finding about one API client.
    pub fn flag_client(&mut self, client: &ApiClient, detail: impl Into<String>) {
        let client = Some(client.name().to_owned());
        self.flags.push(Flag { login: None, role: None, client, detail: detail.into() });
    }

    /// A finding about the tenant as a whole.
    pub fn flag_tenant(&mut self, detail: impl Into<String>) {
        self.flags.push(Flag { login: None, role: None, client: None, detail: detail.into() });
    }

    /// Says that something could not be judged. Repeats of one reason are counted.
    pub fn lacks(&mut self, reason: &str) {
        match self.lacking.iter_mut().find(|(known, _)| known == reason) {
            Some((_, count)) => *count += 1,
            None => self.lacking.push((reason.to_owned(), 1)),
        }
    }

    /// Says that no hidden account could change the result.
    pub fn conclusive(&mut self) {
        self.is_conclusive = true;
    }
}

/// The standard checks, and any house checks added to them.
///
/// ```
/// use zia_model::review::{Checks, Evidence};
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let review = Checks::standard().review(&Evidence::new(tenant, "2027-01-15T09:00:00Z".parse()?));
/// for finding in review.findings() {
///     println!("{} {}: {}", finding.severity(), finding.check(), finding.detail());
/// }
/// assert_eq!(review.accounts().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Checks(pub(super) Vec<Arc<dyn Check>>);

impl Checks {
    /// The built-in checks.
    pub fn standard() -> Self {
        let mut checks = Self(Vec::new());
        for check in builtin::ALL {
            checks = checks.with(check);
        }
        checks
    }

    /// Adds a check.
    #[must_use]
    pub fn with(mut self, check: impl Check + 'static) -> Self {
        self.0.push(Arc::new(check));
        self
    }

    /// The checks' ids.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|check| check.id())
    }

    /// Runs every check, and applies the policy's waivers.
    pub fn review(&self, evidence: &Evidence) -> Review {
        Review::new(self, evidence)
    }
}

impl Default for Checks {
    fn default() -> Self {
        Self::standard()
    }
}

impl std::fmt::Debug for Checks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.ids()).finish()
    }
}
