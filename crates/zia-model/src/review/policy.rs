//! A team's thresholds and waivers.

use jiff::civil::Date;
use serde::Deserialize;

use crate::problem::{Advice, Problem, ProblemExt};
use crate::{text, words};

/// What a team considers acceptable. It deserializes from the policy file, in which every key is
/// optional and an unknown one is an error.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    version: u64,
    break_glass: Vec<String>,
    domains: Vec<String>,
    min_super_admins: usize,
    max_super_admins: usize,
    dormant_days: u16,
    max_password_age_days: u16,
    shared_logins: Vec<String>,
    pub(super) waivers: Vec<Waiver>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Waiver {
    check: String,
    login: Option<String>,
    role: Option<String>,
    pub(super) reason: String,
    pub(super) until: Date,
}

impl Waiver {
    fn names(&self, check: &str) -> bool {
        self.check == check || text::fold(&self.check).replace(['_', ' '], "-") == check
    }

    /// A waiver that names nobody covers only findings that name nobody.
    pub(super) fn covers(&self, finding: &super::Finding) -> bool {
        let same = |own: &Option<String>, other: Option<&str>| {
            own.as_deref().map(text::fold) == other.map(text::fold)
        };
        self.names(finding.check())
            && same(&self.login, finding.login().or(finding.client()))
            && same(&self.role, finding.role())
    }
}

impl Default for Policy {
    fn default() -> Self {
        let shared = [
            "admin",
            "administrator",
            "admins",
            "helpdesk",
            "info",
            "it",
            "netops",
            "noc",
            "ops",
            "root",
            "secops",
            "security",
            "service",
            "servicedesk",
            "shared",
            "soc",
            "support",
            "sysadmin",
            "team",
            "temp",
            "test",
            "zscaler",
        ];
        Self {
            version: 1,
            break_glass: Vec::new(),
            domains: Vec::new(),
            min_super_admins: 2,
            max_super_admins: 8,
            dormant_days: 90,
            max_password_age_days: 180,
            shared_logins: shared.map(str::to_owned).to_vec(),
            waivers: Vec::new(),
        }
    }
}

impl Policy {
    getters! {
        /// Logins that are meant to have a password, for when single sign-on is down.
        ref break_glass: &[String];
        /// The organization's domains. If there are none, the domains of its logins count.
        ref domains: &[String];
        /// The fewest enabled super admins that there should be.
        copy min_super_admins: usize;
        /// The most enabled super admins that there should be.
        copy max_super_admins: usize;
        /// After how many days without activity an account is dormant.
        copy dormant_days: u16;
        /// After how many days a password is stale.
        copy max_password_age_days: u16;
        /// Words that mark a login as belonging to no one person.
        ref shared_logins: &[String];
    }

    /// Whether `login` is on the break-glass list.
    pub fn is_break_glass(&self, login: &str) -> bool {
        self.break_glass.iter().any(|listed| text::fold(listed) == text::fold(login))
    }

    /// Everything that is wrong with it, given the checks that will run.
    pub fn validate(&self, checks: &super::Checks) -> Vec<Problem> {
        let mut problems = Vec::new();
        if self.version != 1 {
            problems.push(
                Problem::invalid("newer-format", format!("this policy has format version {}", self.version))
                    .with_hint("Upgrade zia."),
            );
        }
        if self.min_super_admins > self.max_super_admins || self.dormant_days == 0 {
            let problem = Problem::invalid("policy", "the thresholds cannot be met");
            problems.push(
                problem.with_hint(
                    "Keep min_super_admins at or below max_super_admins, and dormant_days above 0.",
                ),
            );
        }
        for login in
            self.break_glass.iter().filter(|login| !login.contains('@') || login.trim().contains(' '))
        {
            let message =
                format!("break_glass has \"{login}\", which is not a whole login and matches nobody");
            problems.push(Problem::warning("policy", message).with_hint("Write each as name@example.com."));
        }
        for waiver in &self.waivers {
            if waiver.login.is_some() && waiver.role.is_some() {
                let message = format!(
                    "a waiver of {} names both a login and a role, and so covers nothing",
                    waiver.check
                );
                problems.push(Problem::warning("policy", message).with_hint("Keep one of them."));
            }
            if !checks.ids().any(|id| waiver.names(id)) {
                let problem = Problem::invalid(
                    "policy",
                    format!("a waiver names the unknown check \"{}\"", waiver.check),
                );
                problems.push(match words::closest(&waiver.check, checks.ids()) {
                    Some(near) => problem.with_hint(format!("Did you mean {near}?")),
                    None => problem.with_advice(Advice::SeeChecks),
                });
            }
            if waiver.reason.trim().is_empty() {
                problems.push(
                    Problem::invalid("policy", format!("a waiver of {} has no reason", waiver.check))
                        .with_hint("Say why the risk is accepted."),
                );
            }
        }
        problems
    }
}
