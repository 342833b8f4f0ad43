//! Reviewing who can administer a tenant.

use futures_util::future::{join, try_join};
use zia_model::internal::{Advice, ProblemExt, TenantExt, ZIdentity};
use zia_model::review::{Activity, Checks, Evidence, Policy, Review};
use zia_model::{AccountKind, Problem, Roster, Timestamp};
use zia_transport::ErrorKind;

use crate::client::Client;
use crate::error::Error;
use crate::read::{Search, Task};

/// What a review goes by. By default: the standard checks and policy, no roster, and no audit log.
///
/// ```
/// use zia_admin::model::Timestamp;
/// use zia_admin::{Client, ReviewOptions};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::new(zia_sim::Sim::demo());
/// let review = client.review(&ReviewOptions::new(Timestamp::now())).await?;
/// assert!(review.findings().iter().any(|finding| finding.check() == "password-login"));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct ReviewOptions {
    now: Timestamp,
    checks: Checks,
    policy: Policy,
    roster: Option<Roster>,
    activity: ActivitySource,
    search: Search,
}

#[derive(Clone, Debug)]
enum ActivitySource {
    Unknown,
    Given(Activity),
    AuditReport,
}

impl ReviewOptions {
    /// Options for a review that is dated `now`.
    pub fn new(now: Timestamp) -> Self {
        Self {
            now,
            checks: Checks::standard(),
            policy: Policy::default(),
            roster: None,
            activity: ActivitySource::Unknown,
            search: Search::Usual,
        }
    }

    /// Replaces the checks, to add house checks.
    #[must_use]
    pub fn with_checks(self, checks: Checks) -> Self {
        Self { checks, ..self }
    }

    /// Replaces the thresholds and waivers.
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Compares the accounts with this roster.
    #[must_use]
    pub fn with_roster(self, roster: Roster) -> Self {
        Self { roster: Some(roster), ..self }
    }

    /// Takes last activity from an audit log that was read elsewhere.
    #[must_use]
    pub fn with_activity(self, activity: Activity) -> Self {
        Self { activity: ActivitySource::Given(activity), ..self }
    }

    /// Reads the entitlements of every ZIdentity user. Only such a review can be complete on ZIdentity.
    #[must_use]
    pub fn with_thorough_search(self) -> Self {
        Self { search: Search::Thorough, ..self }
    }

    /// Takes last activity from a new audit report, which replaces the tenant's previous one.
    #[must_use]
    pub fn with_audit_report(self) -> Self {
        Self { activity: ActivitySource::AuditReport, ..self }
    }
}

impl Client {
    /// Reads the tenant and runs the checks. It changes no account or role.
    ///
    /// # Errors
    ///
    /// If the accounts or the roles cannot be read. An audit log that cannot be read is one of the
    /// review's [`warnings`](Review::warnings).
    pub async fn review(&self, options: &ReviewOptions) -> Result<Review, Error> {
        let reader = self.reader();
        let (tenant, assistance) = join(reader.tenant(), reader.remote_assistance(options.now)).await;
        let tenant = tenant?;
        let (tenant, clients_error) = match tenant.zidentity() {
            ZIdentity::NotUsed => (tenant, None),
            ZIdentity::Read(_) | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => {
                reader.with_api_clients(tenant).await
            }
        };
        let may_find_more = match tenant.zidentity() {
            ZIdentity::NotUsed => tenant.completeness().hides_all_admins(),
            ZIdentity::Read(_) | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => true,
        };
        // The log is read only until everyone has been seen, so it must wait if more admins may be found.
        let (mut evidence, activity) = if may_find_more {
            let evidence = reader.evidence_of(tenant, options.now, options.search).await?;
            let activity = self.activity_for(&evidence, options).await;
            (evidence, activity)
        } else {
            let listed = Evidence::new(tenant.clone(), options.now);
            let activity = async { Ok(self.activity_for(&listed, options).await) };
            try_join(reader.evidence_of(tenant, options.now, options.search), activity).await?
        };

        evidence = match assistance {
            Ok(assistance) => evidence.with_remote_assistance(assistance),
            Err(error) => with_unread(evidence, "The settings of remote assistance", &error),
        };
        if let Some(error) = clients_error {
            evidence = with_unread(evidence, "The API clients", &error);
        }
        evidence = evidence.with_policy(options.policy.clone());
        if let Some(roster) = &options.roster {
            evidence = evidence.with_roster(roster.clone());
        }
        evidence = match activity {
            Ok(None) => evidence,
            Ok(Some(activity)) => evidence.with_activity(activity),
            Err(error) => {
                let warning =
                    Problem::warning("activity-unknown", format!("last activity is unknown: {error:#}"));
                evidence
                    .with_warning(warning.with_advice(Advice::GiveAuditCsv))
                    .with_note(format!("The audit log could not be read: {error:#}"))
            }
        };
        Ok(options.checks.review(&evidence))
    }

    async fn activity_for(
        &self,
        evidence: &Evidence,
        options: &ReviewOptions,
    ) -> Result<Option<Activity>, Error> {
        match &options.activity {
            ActivitySource::Unknown => Ok(None),
            ActivitySource::Given(activity) => Ok(Some(activity.clone())),
            ActivitySource::AuditReport => {
                let can_sign_in =
                    evidence.holders().iter().filter(|holder| holder.kind() != Some(AccountKind::Auditor));
                let logins: Vec<_> = can_sign_in.map(|holder| holder.login()).collect();
                let _tally = self.reader().tally(Task::AuditReport, 1);
                self.activity(options.now, options.policy.dormant_days(), &logins).await.map(Some)
            }
        }
    }
}

/// A review can do without these reads, and its checks then say that they were not assessed.
fn with_unread(evidence: Evidence, what: &str, error: &Error) -> Evidence {
    let is_out_of_reach = matches!(error, Error::Transport(error) if error.kind() == ErrorKind::Unsupported);
    if is_out_of_reach || error.is_unrecorded() {
        return evidence;
    }
    let note = format!("{what} could not be read: {error:#}");
    if error.is_denial() {
        evidence.with_note(note)
    } else {
        evidence.with_warning(Problem::warning("not-read", note.clone())).with_note(note)
    }
}
