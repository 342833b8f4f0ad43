//! The result of a review, which is also its stored form.

use std::collections::BTreeMap;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::since::WAYS_IN;
use super::{Assessment, Check, Checks, Evidence, Holder, Severity};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{ApiClient, Id, Rank, RemoteAssistance, Role, RoleAccess, RoleKind};
use crate::snapshot::Gap;

const FORMAT: &str = "zia-review";
const VERSION: u64 = 1;

/// Something that a check found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    check: String,
    severity: Severity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    login: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    role: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    client: Option<String>,
    detail: String,
    reason: String,
    remedy: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    waiver: Option<String>,
}

impl Finding {
    getters! {
        /// The check's id.
        ref check: &str;
        /// How much it matters.
        copy severity: Severity;
        /// The account concerned.
        as_deref login: Option<&str>;
        /// The role concerned.
        as_deref role: Option<&str>;
        /// The name of the API client concerned.
        as_deref client: Option<&str>;
        /// What was found.
        ref detail: &str;
        /// Why it matters.
        ref reason: &str;
        /// What to do.
        ref remedy: &str;
        /// The waiver that covers it, or that did until it ended.
        as_deref waiver: Option<&str>;
    }
}

/// How a check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckStatus {
    /// It had all its data and found nothing.
    Passed,
    /// It found something that no waiver covers.
    Failed,
    /// All that it found is waived.
    Waived,
    /// It has no open finding, but lacked data.
    NotAssessed,
    /// It found nothing among the admins that were found in ZIdentity, who may not be all.
    NoneFound,
}

words!(CheckStatus { Passed => "passed", Failed => "failed", Waived => "waived", NotAssessed => "not-assessed", NoneFound => "none-found" });

/// One check's outcome.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CheckResult {
    id: String,
    severity: Severity,
    status: CheckStatus,
    lacking: Vec<String>,
}

impl CheckResult {
    getters! {
        /// The check's id.
        ref id: &str;
        /// The check's severity.
        copy severity: Severity;
        /// How it came out.
        copy status: CheckStatus;
        /// What it could not judge, and why.
        ref lacking: &[String];
    }
}

/// A role as a review lists it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReviewedRole {
    name: String,
    kind: RoleKind,
    rank: Option<Rank>,
    permissions: BTreeMap<String, String>,
    /// Older reviews lack the rest.
    #[serde(default)]
    pub(super) id: Option<Id>,
    #[serde(default, rename = "type")]
    role_type: Option<String>,
    #[serde(default)]
    settings: Option<BTreeMap<String, Value>>,
}

impl ReviewedRole {
    getters! {
        /// The role's name.
        ref name: &str;
        /// Who it is for.
        copy kind: RoleKind;
        /// The role's rank.
        copy rank: Option<Rank>;
        /// The role's access levels: by feature, and for older roles by setting.
        ref permissions: &BTreeMap<String, String>;
    }

    /// The role's access levels for the features of ZIA's extensions, such as incident workflow.
    pub fn extension_permissions(&self) -> impl Iterator<Item = (&str, &str)> {
        let features =
            self.settings.as_ref().and_then(|settings| settings.get("extFeaturePermissions")?.as_object());
        features.into_iter().flatten().filter_map(|(key, level)| Some((key.as_str(), level.as_str()?)))
    }

    /// What it allows, as far as `other` can be compared with it.
    pub(super) fn access(&self, other: &Self) -> RoleAccess {
        RoleAccess {
            rank: self.rank,
            role_type: self.role_type.clone(),
            permissions: self.permissions.clone(),
            settings: other.settings.as_ref().and(self.settings.clone()).unwrap_or_default(),
            manages_admins: None,
        }
    }

    fn of(role: &Role) -> Self {
        let settings = role.settings().into_iter().filter(|(key, _)| key.ends_with("Access"));
        let mut permissions = role.permissions().clone();
        permissions.extend(settings.filter_map(|(key, level)| Some((key, level.as_str()?.to_owned()))));
        Self {
            name: role.name().to_owned(),
            kind: role.kind(),
            rank: role.rank(),
            permissions,
            id: role.id(),
            role_type: role.role_type().map(str::to_owned),
            settings: Some(role.settings()),
        }
    }
}

/// An access review of one tenant. It serializes as the review's JSON file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Review {
    format: String,
    version: u64,
    tenant: String,
    /// Tenants of one cloud can share a name, but not this.
    #[serde(default)]
    pub(super) oldest_role: Option<Id>,
    /// Where it was one of several, the profile that reached it.
    #[serde(default, skip_serializing)]
    profile: Option<String>,
    time: Timestamp,
    caller: Option<String>,
    #[serde(rename = "complete")]
    is_complete: bool,
    incomplete_because: Vec<String>,
    activity_from: Option<Date>,
    notes: Vec<String>,
    accounts: Vec<Holder>,
    roles: Vec<ReviewedRole>,
    #[serde(default)]
    api_clients: Option<Vec<ApiClient>>,
    #[serde(default)]
    remote_assistance: Option<RemoteAssistance>,
    findings: Vec<Finding>,
    waived: Vec<Finding>,
    checks: Vec<CheckResult>,
    #[serde(skip)]
    warnings: Vec<Problem>,
}

impl Review {
    pub(super) fn new(checks: &Checks, evidence: &Evidence) -> Self {
        let tenant = evidence.tenant();
        let mut review = Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            tenant: tenant.name().to_owned(),
            oldest_role: tenant.id().oldest_role,
            profile: None,
            time: evidence.time(),
            caller: tenant.caller().login().map(str::to_owned),
            is_complete: tenant.completeness().is_complete(),
            incomplete_because: tenant.completeness().gaps().iter().map(Gap::to_string).collect(),
            activity_from: evidence.activity().map(super::Activity::from),
            notes: evidence.notes().to_vec(),
            accounts: evidence.holders().to_vec(),
            roles: tenant.roles().iter().map(ReviewedRole::of).collect(),
            api_clients: tenant.api_clients().map(<[ApiClient]>::to_vec),
            remote_assistance: evidence.remote_assistance(),
            findings: Vec::new(),
            waived: Vec::new(),
            checks: Vec::new(),
            warnings: evidence.warnings.iter().cloned().chain(tenant.completeness().warning()).collect(),
        };
        for check in &checks.0 {
            review.run(check.as_ref(), evidence);
        }
        review.findings.sort_by_key(Finding::severity);
        review.roles.sort_by_key(|role| (std::cmp::Reverse(role.rank), role.name.to_lowercase()));
        review
    }

    fn run(&mut self, check: &dyn Check, evidence: &Evidence) {
        let mut assessment = Assessment::default();
        check.assess(evidence, &mut assessment);
        let open_before = self.findings.len();
        let waived_before = self.waived.len();
        for flag in assessment.flags {
            let mut finding = Finding {
                check: check.id().to_owned(),
                severity: check.severity(),
                login: flag.login,
                role: flag.role,
                client: flag.client,
                detail: flag.detail,
                reason: check.reason().to_owned(),
                remedy: check.remedy().to_owned(),
                waiver: None,
            };
            let waiver = evidence
                .policy()
                .waivers
                .iter()
                .filter(|waiver| waiver.covers(&finding))
                .max_by_key(|waiver| waiver.until);
            let is_waived = waiver.is_some_and(|waiver| waiver.until >= evidence.today());
            let tense = if is_waived { "until" } else { "ended" };
            finding.waiver = waiver.map(|waiver| format!("{} ({tense} {})", waiver.reason, waiver.until));
            if is_waived {
                self.waived.push(finding);
            } else {
                self.findings.push(finding);
            }
        }
        let with_count = |(reason, count): (String, usize)| {
            if count > 1 { format!("{reason} ({count} accounts)") } else { reason }
        };
        let mut lacking: Vec<_> = assessment.lacking.into_iter().map(with_count).collect();
        let is_open = !self.is_complete && !assessment.is_conclusive;
        if is_open && !evidence.tenant().completeness().is_only_unproven() {
            lacking.push("the list of accounts is incomplete".to_owned());
        }
        let status = if self.findings.len() > open_before {
            CheckStatus::Failed
        } else if !lacking.is_empty() {
            CheckStatus::NotAssessed
        } else if self.waived.len() > waived_before {
            CheckStatus::Waived
        } else if is_open {
            CheckStatus::NoneFound
        } else {
            CheckStatus::Passed
        };
        self.checks.push(CheckResult {
            id: check.id().to_owned(),
            severity: check.severity(),
            status,
            lacking,
        });
    }

    /// Reads the JSON of an earlier review: one review, or one for each of several tenants.
    ///
    /// # Errors
    ///
    /// If the text is damaged, is not a review, or has a newer format version.
    pub fn parse(text: &str) -> Result<Vec<Self>, Problem> {
        let document: Option<Value> = serde_json::from_str(text).ok();
        let several = document.as_ref().and_then(|document| document["tenants"].as_array()).map(|tenants| {
            tenants.iter().filter(|tenant| tenant.get("error").is_none()).cloned().map(Some).collect()
        });
        let read = |review: Option<Value>| {
            crate::stored::check_format(review.as_ref(), FORMAT, VERSION, "review in JSON")?;
            serde_json::from_value(review.unwrap_or_default()).map_err(|error| {
                Problem::invalid("damaged-file", format!("the review is damaged: {error}"))
                    .with_advice(Advice::UseReviewJson)
            })
        };
        several.unwrap_or(vec![document]).into_iter().map(read).collect()
    }

    /// Only what a later comparison needs: the accounts and the roles.
    pub(super) fn as_baseline(&self) -> Self {
        let accounts = self.accounts.iter().map(Holder::without_comments).collect();
        let mut baseline = Self { accounts, ..self.clone() };
        baseline.findings.append(&mut baseline.waived);
        baseline.findings.retain(|finding| WAYS_IN.contains(&finding.check()));
        baseline.checks.retain(|check| WAYS_IN.contains(&check.id()));
        baseline
    }

    /// The profile that reached it, where it was one of several.
    pub fn profile(&self) -> Option<&str> {
        self.profile.as_deref()
    }

    /// The one of `earlier` that is of the same tenant. `profile` settles it among namesakes.
    pub fn find_previous<'a>(&self, earlier: &'a [Self], profile: Option<&str>) -> Option<&'a Self> {
        let is_other = |then: &Self| then.oldest_role.zip(self.oldest_role).is_some_and(|(a, b)| a != b);
        let namesakes: Vec<_> =
            earlier.iter().filter(|then| then.tenant == self.tenant && !is_other(then)).collect();
        match namesakes[..] {
            [only] => Some(only),
            _ => namesakes.into_iter().find(|then| profile.is_some() && then.profile.as_deref() == profile),
        }
    }

    getters! {
            /// The tenant's name.
            ref tenant: &str;
            /// When the tenant was read.
            copy time: Timestamp;
            /// Who read it.
            as_deref caller: Option<&str>;
            /// Whether no account can be hidden.
            copy is_complete: bool;
            /// Why accounts can be hidden.
            ref incomplete_because: &[String];
            /// The first day that last activity is known from.
            copy activity_from: Option<Date>;
            /// Remarks on what could and could not be read.
            ref notes: &[String];
            /// Everyone known to hold admin rights.
            ref accounts: &[Holder];
            /// The roles, highest rank first.
            ref roles: &[ReviewedRole];
            /// The OneAPI clients of its ZIdentity, if they were read.
        as_deref api_clients: Option<&[ApiClient]>;
        /// Whether the vendor's support staff may come in, if that was read.
        copy remote_assistance: Option<RemoteAssistance>;
        /// Open findings, most severe first.
            ref findings: &[Finding];
            /// Findings that a current waiver covers.
            ref waived: &[Finding];
            /// How each check came out.
            ref checks: &[CheckResult];
    /// What could not be read, with what to do about it. A stored review has this only in words.
    ref warnings: &[Problem];
        }
}
