//! The built-in checks.

use std::collections::HashSet;

use super::evidence::days_between;
use super::other_ways_in::{
    api_client_manages_admins, api_secret_expiry, identity_super_admin, vendor_access,
};
use super::roster_checks::{expired_access, not_in_roster};
use super::{Assessment, Check, Evidence, Holder, Severity};
use crate::records::{Account, AccountKind, Rank, RoleKind, ScopeType};
use crate::{text, words};

pub(super) struct Builtin {
    id: &'static str,
    severity: Severity,
    reason: &'static str,
    remedy: &'static str,
    assess: fn(&Evidence, &mut Assessment),
}

impl Check for Builtin {
    fn id(&self) -> &str {
        self.id
    }

    fn severity(&self) -> Severity {
        self.severity
    }

    fn reason(&self) -> &str {
        self.reason
    }

    fn remedy(&self) -> &str {
        self.remedy
    }

    fn assess(&self, evidence: &Evidence, assessment: &mut Assessment) {
        (self.assess)(evidence, assessment);
    }
}

pub(super) const ALL: [Builtin; 17] = [
    Builtin {
        id: "password-login",
        severity: Severity::Medium,
        reason: "A password bypasses single sign-on, and with it multi-factor authentication and offboarding.",
        remedy: "Turn password login off, or put the account on the break-glass list.",
        assess: password_login,
    },
    Builtin {
        id: "no-break-glass",
        severity: Severity::High,
        reason: "If single sign-on fails, nobody can sign in to fix it.",
        remedy: "Keep one super admin with a vaulted password, and put it on the break-glass list.",
        assess: no_break_glass,
    },
    Builtin {
        id: "super-admin-count",
        severity: Severity::Medium,
        reason: "Too few super admins risk a lock-out, and too many widen the attack surface.",
        remedy: "Add a second super admin, or move those who do not need it to a narrower role.",
        assess: super_admin_count,
    },
    Builtin {
        id: "deprecated-default-admin",
        severity: Severity::Medium,
        reason: "The deprecated default admin has a guessable login, full rights and no owner.",
        remedy: "Delete it, as the vendor advises, or at least disable it.",
        assess: deprecated_default_admin,
    },
    Builtin {
        id: "dormant",
        severity: Severity::Medium,
        reason: "Access that nobody uses is access whose misuse nobody notices.",
        remedy: "Confirm that the account is still needed, or offboard it.",
        assess: dormant,
    },
    Builtin {
        id: "stale-password",
        severity: Severity::Low,
        reason: "The longer a password is in use, the more chances it has had to leak.",
        remedy: "Set a new password, or turn password login off.",
        assess: stale_password,
    },
    Builtin {
        id: "secret-in-comments",
        severity: Severity::High,
        reason: "Anyone who can list admins can read their comments.",
        remedy: "Change the secret, then clear the comments.",
        assess: secret_in_comments,
    },
    Builtin {
        id: "outside-domain",
        severity: Severity::Medium,
        reason: "Password resets and notices go to a mailbox that the organization does not control.",
        remedy: "Use a company address, or add the domain to the policy.",
        assess: outside_domain,
    },
    Builtin {
        id: "shared-login",
        severity: Severity::Medium,
        reason: "What a shared account does cannot be traced to a person.",
        remedy: "Give each person an account of their own.",
        assess: shared_login,
    },
    Builtin {
        id: "manages-admins",
        severity: Severity::Low,
        reason: "An account that can manage admins can hand its access to others.",
        remedy: "Confirm the need, or take the permission from its role.",
        assess: manages_admins,
    },
    Builtin {
        id: "unused-role",
        severity: Severity::Low,
        reason: "A role that nobody holds is rarely reviewed, and can be handed out at any time.",
        remedy: "Delete it.",
        assess: unused_role,
    },
    Builtin {
        id: "not-in-roster",
        severity: Severity::High,
        reason: "Nobody has approved this access.",
        remedy: "Correct the roster or apply it, or offboard the account.",
        assess: not_in_roster,
    },
    Builtin {
        id: "expired-access",
        severity: Severity::High,
        reason: "The access was approved for a period that has ended.",
        remedy: "Apply the roster, or extend the date.",
        assess: expired_access,
    },
    Builtin {
        id: "api-client-manages-admins",
        severity: Severity::Medium,
        reason: "Whoever has this client's secret can make themselves an admin, without multi-factor authentication.",
        remedy: "Confirm the need and who holds the secret, or give the client a narrower API role.",
        assess: api_client_manages_admins,
    },
    Builtin {
        id: "api-secret-expiry",
        severity: Severity::Medium,
        reason: "Once its secret has expired, whatever the client automates stops, such as removing leavers.",
        remedy: "Add a new secret in ZIdentity and put it to use, or disable the client.",
        assess: api_secret_expiry,
    },
    Builtin {
        id: "identity-super-admin",
        severity: Severity::Medium,
        reason: "A Super Admin of ZIdentity can give anyone any role in this tenant, themselves included.",
        remedy: "Review them as super admins of this tenant, or give them a narrower ZIdentity role.",
        assess: identity_super_admin,
    },
    Builtin {
        id: "vendor-access",
        severity: Severity::High,
        reason: "Remote assistance lets Zscaler's support staff change anything, with no account to review.",
        remedy: "End full access in the Admin Portal once the support case is closed.",
        assess: vendor_access,
    },
];

pub(super) fn enabled(evidence: &Evidence) -> impl Iterator<Item = &Holder> {
    evidence.holders().iter().filter(|holder| holder.may_be_enabled())
}

/// Without a default admin whose record cannot be read, of which one check and one note tell.
fn enabled_and_readable(evidence: &Evidence) -> impl Iterator<Item = &Holder> {
    enabled(evidence).filter(|holder| holder.account.is_some() || !is_default_admin(holder))
}

/// Auditors and partner clients have no way in but a password, and no rank.
fn enabled_admins(evidence: &Evidence) -> impl Iterator<Item = &Holder> {
    enabled_and_readable(evidence).filter(|holder| holder.kind() == Some(AccountKind::Admin))
}

/// Whether the lack of something among the accounts is worth a finding.
fn may_judge_absence(evidence: &Evidence) -> bool {
    let completeness = evidence.tenant().completeness();
    completeness.is_complete()
        || (completeness.is_only_unproven()
            && evidence.holders().iter().all(|holder| holder.account.is_some() || is_default_admin(holder)))
}

fn is_default_admin(holder: &Holder) -> bool {
    holder
        .account
        .as_ref()
        .map_or_else(|| Account::is_default_login(holder.login()), Account::is_default_admin)
}

fn password_login(evidence: &Evidence, found: &mut Assessment) {
    for holder in enabled_admins(evidence).filter(|holder| !evidence.policy().is_break_glass(holder.login()))
    {
        match holder.password_login() {
            Some(true) => found.flag_account(holder.login(), "can sign in with a password"),
            Some(false) => {}
            None => found.lacks("the authentication method is unknown"),
        }
    }
}

/// Whether it could sign in without single sign-on and mend anything; none if that is unknown.
fn could_recover_access(holder: &Holder) -> Option<bool> {
    let account = holder.account.as_ref();
    let demands = [
        holder.rank().map(|rank| rank == Rank::HIGHEST),
        holder.password_login(),
        account.and_then(Account::has_password),
        Some(!account.is_some_and(Account::is_password_expired)),
        Some(holder.scope_type().is_none_or(|scope_type| *scope_type == ScopeType::Organization)),
        Some(holder.manages_admins() != Some(false)),
    ];
    if demands.contains(&Some(false)) {
        Some(false)
    } else {
        demands.into_iter().all(|met| met.is_some()).then_some(true)
    }
}

fn no_break_glass(evidence: &Evidence, found: &mut Assessment) {
    let policy = evidence.policy();
    let verdicts: Vec<_> = enabled_admins(evidence)
        .filter(|holder| policy.break_glass().is_empty() || policy.is_break_glass(holder.login()))
        .map(could_recover_access)
        .collect();
    if verdicts.contains(&Some(true)) {
        found.conclusive();
    } else if verdicts.contains(&None) {
        found.lacks("the rank or authentication method of a possible break-glass account is unknown");
    } else if may_judge_absence(evidence) {
        let among = if policy.break_glass().is_empty() { "" } else { " on the break-glass list" };
        found.flag_tenant(format!("no enabled super admin{among} can sign in with a password"));
    }
}

fn super_admin_count(evidence: &Evidence, found: &mut Assessment) {
    let policy = evidence.policy();
    let is_super =
        |holder: &&Holder| holder.rank() == Some(Rank::HIGHEST) && holder.disabled() == Some(false);
    let count = enabled_admins(evidence).filter(is_super).count();
    let stated = words::counted(count, "enabled super admin");
    if count > policy.max_super_admins() {
        found.flag_tenant(format!("{stated}, more than {}", policy.max_super_admins()));
    } else if enabled_admins(evidence).any(|holder| holder.rank().is_none()) {
        found.lacks("the rank of some admins is unknown");
    } else if count < policy.min_super_admins() && may_judge_absence(evidence) {
        found.flag_tenant(format!("{stated}, fewer than {}", policy.min_super_admins()));
    }
}

fn deprecated_default_admin(evidence: &Evidence, found: &mut Assessment) {
    for holder in enabled(evidence) {
        match &holder.account {
            Some(account) if account.is_unlisted() && account.is_default_admin() => {
                found.lacks("the default admin's record cannot be read")
            }
            Some(account) if account.is_deprecated_default_admin() => {
                found.flag_account(holder.login(), "is deprecated and still enabled")
            }
            None if is_default_admin(holder) => found.lacks("the default admin's record cannot be read"),
            _ => {}
        }
    }
}

fn dormant(evidence: &Evidence, found: &mut Assessment) {
    let Some(activity) = evidence.activity() else {
        return found.lacks("the audit log was not read");
    };
    let today = evidence.today();
    let limit = i64::from(evidence.policy().dormant_days());
    // A day of slack at the near end, since the log's time zone is not ours.
    let covers_period =
        days_between(activity.from(), today) >= limit && days_between(activity.to(), today) <= 1;
    // Auditors cannot sign in, and a break-glass account is meant to lie idle.
    let should_be_used = |holder: &&Holder| {
        holder.kind() != Some(AccountKind::Auditor) && !evidence.policy().is_break_glass(holder.login())
    };
    for holder in enabled(evidence).filter(should_be_used) {
        match holder.last_activity() {
            Some(day) if days_between(day, today) <= limit => {}
            _ if !covers_period => {
                found.lacks(&format!("the audit log covers only {} to {}", activity.from(), activity.to()))
            }
            Some(day) => found.flag_account(holder.login(), format!("last active on {day}")),
            None => {
                found.flag_account(holder.login(), format!("no activity since at least {}", activity.from()))
            }
        }
    }
}

/// The service gives no date for an auditor's password, which cannot be used to sign in.
fn has_dated_password(account: &Account) -> bool {
    !account.never_had_password()
        && (account.kind() != AccountKind::Auditor || account.password_changed().is_some())
}

fn stale_password(evidence: &Evidence, found: &mut Assessment) {
    let limit = i64::from(evidence.policy().max_password_age_days());
    for holder in
        enabled_and_readable(evidence).filter(|holder| holder.account.as_ref().is_none_or(has_dated_password))
    {
        match (holder.password_login(), holder.password_age_days()) {
            (Some(false), _) => {}
            (_, Some(age)) if age <= limit => {}
            (Some(true), Some(age)) => {
                found.flag_account(holder.login(), format!("the password is {age} days old"))
            }
            _ => found.lacks("the password's age or use is unknown"),
        }
    }
}

fn secret_in_comments(evidence: &Evidence, found: &mut Assessment) {
    for holder in evidence.holders().iter().filter(|holder| holder.has_secret_in_comments()) {
        found.flag_account(holder.login(), "the comments look like a password or a key");
    }
}

fn domain_of(address: &str) -> Option<String> {
    address.rsplit_once('@').map(|(_, domain)| text::fold(domain))
}

/// `example.com`, from that or from `@example.com`, `*.example.com` or `https://example.com/`.
fn bare_domain(written: &str) -> String {
    let host = written.rsplit('@').next().unwrap_or(written).rsplit("://").next().unwrap_or(written);
    text::fold(host).trim_matches(['*', '.', '/']).to_owned()
}

fn outside_domain(evidence: &Evidence, found: &mut Assessment) {
    // The service allows logins only on the organization's own domains.
    let own: HashSet<_> = match evidence.policy().domains() {
        [] => evidence.holders().iter().filter_map(|holder| domain_of(holder.login())).collect(),
        listed => listed.iter().map(|domain| bare_domain(domain)).collect(),
    };
    let is_outside =
        |domain: &String| !own.iter().any(|own| domain == own || domain.ends_with(&format!(".{own}")));
    for holder in enabled(evidence).filter(|holder| !is_default_admin(holder)) {
        let mut addresses = [("login", Some(holder.login())), ("email", holder.email())].into_iter();
        match addresses.find_map(|(field, address)| Some((field, domain_of(address?).filter(is_outside)?))) {
            Some((field, domain)) => {
                found.flag_account(holder.login(), format!("the {field} is at {domain}"))
            }
            None if domain_of(holder.login()).is_none() => found.lacks("a login has no domain"),
            None => {}
        }
    }
}

fn shared_login(evidence: &Evidence, found: &mut Assessment) {
    let policy = evidence.policy();
    let listed: HashSet<_> = policy
        .shared_logins()
        .iter()
        .map(|word| text::fold(word).trim_end_matches(['@', '*']).to_owned())
        .collect();
    let is_generic = |word: &str| listed.contains(&text::fold(word));
    for holder in enabled_admins(evidence)
        .filter(|holder| !is_default_admin(holder) && !policy.is_break_glass(holder.login()))
    {
        let local = holder.login().split('@').next().unwrap_or_default();
        let words: Vec<_> =
            local.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        // `noc-team` is shared; `jo.admin` is one person's second account.
        let says_so = words
            .iter()
            .any(|word| is_generic(word) && ["shared", "team"].contains(&word.to_ascii_lowercase().as_str()));
        if is_generic(holder.login())
            || is_generic(local)
            || says_so
            || (!words.is_empty() && words.iter().all(|word| is_generic(word)))
        {
            found.flag_account(holder.login(), "the login names a function, not a person");
        }
    }
}

fn manages_admins(evidence: &Evidence, found: &mut Assessment) {
    for holder in enabled_admins(evidence).filter(|holder| holder.rank() != Some(Rank::HIGHEST)) {
        match holder.manages_admins() {
            Some(true) => found.flag_account(
                holder.login(),
                format!("can manage admins through \"{}\"", holder.role().unwrap_or_default()),
            ),
            Some(false) => {}
            None => found.lacks("the role's permissions are unknown"),
        }
    }
}

fn unused_role(evidence: &Evidence, found: &mut Assessment) {
    let tenant = evidence.tenant();
    if !may_judge_absence(evidence) {
        return;
    }
    let held: HashSet<_> = tenant
        .accounts()
        .iter()
        .flat_map(|account| tenant.roles_of(account))
        .filter_map(|role| role.id())
        .collect();
    // API roles are held by OAuth clients, and those of an outside provider cannot be listed.
    let assignable = tenant
        .roles()
        .iter()
        .filter(|role| role.is_editable() && matches!(role.kind(), RoleKind::Admin | RoleKind::Partner));
    for role in assignable.filter(|role| !role.id().is_some_and(|id| held.contains(&id))) {
        found.flag_role(role.name(), "is assigned to nobody");
    }
}
