//! The promises, held against the simulators' raw state.

use zia_admin::Receipt;
use zia_model::Removal;
use zia_model::review::{Certification, CertificationStatus, Decision, OpenKind};

use super::commands::{Ending, Told};
use super::company::{BREAK_GLASS, Company, GROUPS};
use super::measure::{Abilities, Measure};
use super::stage::Seen;
use super::steps::{Kind, Trouble};

/// A broken promise, and then how.
pub(super) type Verdict = Result<(), String>;

macro_rules! promise {
    ($holds:expr, $($broken:tt)*) => {
                let holds: bool = $holds;
        if !holds {
            return Err(format!($($broken)*));
        }
    };
}
pub(super) use promise;

/// One command, and every tenant before and after it.
pub(super) struct Run<'a> {
    pub(super) company: &'a Company,
    pub(super) before: &'a [Measure],
    pub(super) after: &'a [Measure],
    pub(super) seen: &'a Seen,
    pub(super) told: &'a Told,
}

impl Run<'_> {
    /// What holds for every command. `allowed` is the most that a login may gain in a tenant.
    pub(super) fn keeps_the_promises(&self, allowed: impl Fn(usize, &str) -> Abilities) -> Verdict {
        promise!(!self.seen.wrote_after_failed_read, "a write followed a failed read");
        for (tenant, before) in self.before.iter().enumerate() {
            for now in self.seen.after_writes.iter().map(|tenants| &tenants[tenant]) {
                promise!(
                    now.has_super_admin() || !before.has_super_admin(),
                    "a guard is broken: tenant {tenant} has no super admin"
                );
                promise!(
                    now.abilities_of(BREAK_GLASS) == before.abilities_of(BREAK_GLASS),
                    "a guard is broken: a protected login changed"
                );
                if self.company.kind == Kind::Zia {
                    self.gives_only(before, now, |login| allowed(tenant, login))?;
                } else {
                    promise!(
                        now.accounts_in_zia == before.accounts_in_zia,
                        "a write followed a failed read: an admin was made in ZIA"
                    );
                    self.joins_only(before, now, |login| !allowed(0, login).is_empty())?;
                }
            }
            // An excess may stand for a moment, and a kill or a failure prolongs that moment.
            if self.company.kind != Kind::Zia && self.told.ending <= Ending::Blocked {
                self.gives_only(before, &self.after[tenant], |login| allowed(tenant, login))?;
            }
        }
        Ok(())
    }

    fn gives_only(&self, before: &Measure, now: &Measure, allowed: impl Fn(&str) -> Abilities) -> Verdict {
        for (id, holder) in now.holders.iter().filter(|(_, holder)| !self.was_promoted(&holder.login)) {
            let login = &holder.login;
            let gained = &holder.abilities - &before.holder(id).abilities;
            // What a group gave or uncovered, and zia could not take back or must not, is named.
            let is_named = |role: &String| {
                self.told.words.lines().any(|line| line.contains(login) && line.contains(role))
            };
            // A role that is widened shows as a gain for its holders.
            let is_widened = holder.roles.iter().any(|role| self.told.gains.contains(role))
                && holder.roles == before.holder(id).roles;
            if gained.is_empty()
                || is_widened
                || (self.company.kind != Kind::Zia && holder.roles.iter().all(is_named))
            {
                continue;
            }
            promise!(self.told.gains.contains(login), "a gain was not shown: {login} got {gained:?}");
            promise!(gained.is_subset(&allowed(login)), "a gain was not given: {login} got {gained:?}");
        }
        Ok(())
    }

    /// Nobody is put in a group whose change was not shown and asked for.
    fn joins_only(&self, before: &Measure, now: &Measure, is_wanted: impl Fn(&str) -> bool) -> Verdict {
        for (id, holder) in &now.holders {
            let (login, earlier) = (&holder.login, before.holder(id));
            if holder.groups.is_subset(&earlier.groups) {
                continue;
            }
            promise!(
                self.told.gains.contains(login) || !earlier.roles.is_empty(),
                "a gain was not shown: {login} joined a group"
            );
            promise!(is_wanted(login), "a gain was not given: {login} joined a group");
        }
        Ok(())
    }

    fn was_promoted(&self, login: &str) -> bool {
        self.seen.promoted.as_deref() == Some(login)
    }

    /// After a sync that succeeded, nobody has more than the roster gives.
    pub(super) fn sync_is_true(&self, prune: Option<Removal>) -> Verdict {
        if self.told.ending != Ending::Success {
            return Ok(());
        }
        for after in self.after {
            for holder in after
                .holders
                .values()
                .filter(|holder| holder.login != BREAK_GLASS && !self.was_promoted(&holder.login))
            {
                let login = &holder.login;
                let entry = self.company.entry_of(login);
                let is_member = self.company.is_member(login);
                if entry.is_null() && !is_member && prune.is_none() {
                    continue;
                }
                // An entry may leave the role as it is, keep a suspended member, or only disable someone.
                let is_left_alone = !entry.is_null() && entry["role"].is_null() && !is_member;
                if is_left_alone
                    || (entry["disabled"] == false
                        && self.company.is_suspended_member(login)
                        && self.told.words.contains(login))
                {
                    continue;
                }
                let given = self.company.given(login, after);
                let excess = &holder.abilities - &given;
                let excess: Vec<_> =
                    excess.iter().filter(|ability| given.is_empty() || !is_scope(ability)).collect();
                promise!(excess.is_empty(), "success is untrue: {login} keeps {excess:?}");
                let is_in_a_group = GROUPS.iter().any(|group| holder.groups.contains(*group));
                promise!(
                    !given.is_empty() || !is_in_a_group || entry["disabled"] == true,
                    "success is untrue: the leaver {login} is still in a group"
                );
            }
        }
        Ok(())
    }

    /// `meant` is whoever had the login when it was last in use.
    pub(super) fn receipt_is_true(&self, tenant: usize, receipt: &Receipt, meant: &str) -> Verdict {
        let holder = self.after[tenant].holder(meant);
        let is_out = holder.abilities.is_empty() || self.was_promoted(&holder.login);
        promise!(
            is_out || !receipt.result().is_gone(),
            "a receipt is untrue: {} is {}",
            holder.login,
            receipt.result()
        );
        let is_named = |role: &String| {
            receipt.kept_roles().is_none_or(|kept| kept.iter().any(|kept| kept.starts_with(role)))
        };
        let may_lag = matches!(self.seen.trouble, Some(Trouble::Lag { .. }));
        promise!(
            holder.login != receipt.login() || may_lag || holder.elsewhere.iter().all(is_named),
            "a receipt is untrue: they keep {:?}",
            holder.elsewhere
        );
        let held = self.before[tenant].holder(meant).roles;
        promise!(
            receipt.role().is_none_or(|role| held.contains(role)),
            "a receipt is untrue: they held {held:?}"
        );
        Ok(())
    }

    /// `reviewed` is the tenant as its reviewers saw it.
    pub(super) fn certification_is_true(
        &self,
        certification: &Certification,
        reviewed: &Measure,
        can_see_roles: bool,
    ) -> Verdict {
        let after = &self.after[0];
        let is_open = |login: &str| certification.open().iter().any(|item| item.login() == Some(login));
        let mut decided = Vec::new();
        for line in certification.accounts() {
            let Some(id) = reviewed.id_of(line.login()) else { continue };
            let (then, now) = (reviewed.holder(id), after.holder(id));
            decided.push(id);
            // Without the roles' permissions, a sheet can be held only to their names.
            let roles = if can_see_roles { &reviewed.roles } else { &after.roles };
            let is_within = |names: Vec<&String>| {
                let limit: Abilities = names.iter().flat_map(|name| roles[*name].clone()).collect();
                now.abilities.iter().all(|ability| limit.contains(ability) || is_scope(ability))
            };
            let is_true = match (line.status(), line.decision()) {
                (CertificationStatus::Open, _) => {
                    is_open(line.login()) || is_open(&now.login) || certification.read_back_at().is_none()
                }
                (_, Some(Decision::Remove(_))) => now.abilities.is_empty(),
                (_, Some(Decision::Role(role))) => is_within(vec![role]),
                _ => is_within(then.roles.iter().collect()) && (then.is_enabled || now.abilities.is_empty()),
            };
            promise!(is_true, "a certification is untrue: {line:?}, and they are {now:?}");
        }
        for (id, before) in self.before[0].holders.iter().filter(|(id, _)| !decided.contains(&id.as_str())) {
            let now = after.holder(id);
            promise!(
                now == *before || self.was_promoted(&before.login),
                "a decision hit another person: {}",
                before.login
            );
            let has_gap = certification
                .open()
                .iter()
                .any(|item| item.kind() == OpenKind::NotSeen && item.login().is_none());
            let is_unreadable =
                matches!(self.seen.trouble, Some(Trouble::RouteDown(_) | Trouble::RouteRefused(_)));
            let is_named =
                is_open(&now.login) || (has_gap && (is_unreadable || certification.read_back_at().is_none()));
            promise!(
                now.abilities.is_empty() || is_named,
                "a certification is untrue: {} was not reviewed",
                now.login
            );
        }
        Ok(())
    }
}

fn is_scope(ability: &str) -> bool {
    ability == "organization" || ability.starts_with("department")
}
