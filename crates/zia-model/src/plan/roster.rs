//! Planning a roster.

use std::collections::HashSet;
use std::sync::Arc;

use jiff::civil::Date;

use super::Plan;
use super::accounts::Matching;
use super::planner::Planner;
use crate::change::ZiaWrite;
use crate::problem::Problem;
use crate::records::{Account, AccountField, AccountKind, Record};
use crate::snapshot::{Tenant, ZIdentity};
use crate::text;
use crate::wanted::{AccountSpec, Removal, RoleSpec, Roster, State, damage, forms};

/// How to plan a roster.
#[derive(Clone, Debug)]
pub struct PlanOptions {
    today: Date,
    pub(super) prune: Option<Removal>,
}

impl PlanOptions {
    /// Options that remove nothing unasked. `today` decides which entries have expired.
    pub fn new(today: Date) -> Self {
        Self { today, prune: None }
    }

    setters! {
        /// Removes the accounts that the roster does not mention, except protected logins, the
        /// default admin and non-editable accounts. The rules refuse it if the caller is among them.
        prune: Removal;
    }
}

impl Plan {
    /// Plans whatever makes the tenant match the roster.
    pub fn for_roster(roster: &Roster, tenant: impl Into<Arc<Tenant>>, options: &PlanOptions) -> Self {
        Self::build(tenant.into(), |planner| {
            planner.conditions.is_bulk = true;
            planner.conditions.is_roster = true;
            planner.conditions.protected = roster.protected().to_vec();
            planner.problems = roster.contradictions();
            let mut roles_seen = HashSet::new();
            for spec in roster.roles().iter().filter(|spec| roles_seen.insert(text::fold(spec.name()))) {
                planner.origins.insert(text::fold(spec.name()), spec.origin.clone());
                planner.ensure_role(spec);
            }
            planner.bind_groups(roster.roles());
            let mut mentioned = HashSet::new();
            for spec in roster.admins().iter().filter(|spec| mentioned.insert(text::fold(spec.login()))) {
                planner.origins.insert(text::fold(spec.login()), spec.origin.clone());
                if let Some(membership) = &spec.membership {
                    let entry = if membership.entry.is_some() { "its entry under admins, and " } else { "" };
                    planner
                        .conditions
                        .sources
                        .insert(text::fold(spec.login()), format!("{entry}{}", membership.files));
                }
                planner.ensure_account(spec, options.today);
            }
            let tenant = planner.tenant;
            let protected: HashSet<_> = roster.protected().iter().map(|login| text::fold(login)).collect();
            for login in roster
                .protected()
                .iter()
                .filter(|login| !tenant.has_login(login) && ZIdentity::can_entitle(login))
            {
                planner.person(login);
            }
            if options.prune.is_some() {
                planner.prune_people_without_role(|login| {
                    mentioned.contains(login) || protected.contains(login)
                });
            }
            for account in tenant.accounts() {
                let login = text::fold(account.login());
                if !mentioned.contains(&login) {
                    if options.prune.is_some() && !roster.members.is_empty() {
                        planner.conditions.sources.insert(login.clone(), "no member file".to_owned());
                    }
                    planner.settle_unmentioned(account, options.prune, protected.contains(&login));
                }
            }
            planner.mentioned = mentioned;
            planner.conditions.unmentioned.sort();
        })
    }
}

impl Planner<'_> {
    fn ensure_role(&mut self, spec: &RoleSpec) {
        let tenant = self.tenant;
        let alike: Vec<_> =
            tenant.roles().iter().filter(|role| text::fold(role.name()) == text::fold(spec.name())).collect();
        match (&alike[..], spec.state) {
            ([], State::Present) => {
                self.report_all(spec.name(), Vec::from_iter(damage::in_text("name", spec.name())));
                self.create_role(spec);
            }
            ([], _) => {}
            ([role], State::Present) => {
                self.update_role(role, spec);
                self.warn_of_unlisted_access(role, spec);
            }
            ([role], State::Absent) => self.add(ZiaWrite::delete(Record::Role((*role).clone()))),
            ([_], State::User) => self.report(
                spec.name(),
                Problem::invalid("state", "a role is either present or absent")
                    .with_hint("Correct its state."),
            ),
            _ => self.report(spec.name(), shared_identity("role has this name")),
        }
    }

    fn ensure_account(&mut self, spec: &AccountSpec, today: Date) {
        let spec = if self.tenant.has_login(spec.login()) { spec.clone() } else { spec.as_new() };
        let spec = &if spec.has_expired(today) { spec.leaving() } else { self.as_its_source_allows(spec) };
        if let Some(last_day) = spec.expires
            && spec.state == State::Present
            && spec.plain.flag(AccountField::Disabled) != Some(true)
        {
            self.conditions.expiring.insert(spec.login().to_owned(), last_day);
        }
        let changes_before = self.changes.len();
        let steps_before = self.conditions.manual.len();
        match (self.tenant.account(spec.login()), spec.state) {
            _ if spec.login().is_empty() => {}
            (Some(account), State::Present) => {
                self.update_account(account, spec, Matching::Tidied);
            }
            (Some(account), State::User) if spec.groups.is_empty() && !account.is_in_zidentity() => {
                self.report(spec.login(), forms::groups_required())
            }
            (Some(account), State::User) => self.convert_account(account, spec),
            (Some(account), State::Absent) => self.delete_account(account),
            (None, _) if self.tenant.has_login(spec.login()) => {
                self.report(spec.login(), shared_identity("account has this login"))
            }
            // Whatever else the entry seems to lack follows from this.
            (None, _) if forms::address_after_name(spec.login()).is_some() => {
                let malformed = forms::address("login", spec.login(), forms::MAX_LOGIN);
                self.report_all(spec.login(), Vec::from_iter(malformed));
            }
            (None, State::Present) if spec.is_leaving => self.see_out(spec.login()),
            (None, State::Present) => {
                if spec.plain.get(AccountField::Name).is_none() && !self.is_for_zidentity(spec) {
                    self.explain_missing_name(spec.login());
                }
                self.create_account(spec);
            }
            (None, State::User | State::Absent) => self.see_out(spec.login()),
        }
        self.ensure_person_beside(spec);
        // What the tenant already has may stay, however odd, so that an export plans to nothing.
        match self.changes[changes_before..].last() {
            Some(change) => {
                let damaged = forms::damaged_texts(spec, |field| change.writes(field));
                self.report_all(spec.login(), damaged);
            }
            None if self.conditions.manual.len() > steps_before => {}
            None => self.conditions.untouched.push(spec.login().to_owned()),
        }
    }

    /// Holds a member's entry to whether their directory has them switched off.
    fn as_its_source_allows(&mut self, spec: AccountSpec) -> AccountSpec {
        let Some(membership) = spec.membership.as_ref() else { return spec };
        if spec.state != State::Present {
            return spec;
        }
        let is_enabled = self.tenant.account(spec.login()).map(|account| !account.is_disabled());
        let files = &membership.files;
        match (membership.is_suspended, spec.plain.flag(AccountField::Disabled), is_enabled) {
            (true, Some(false), Some(true)) => {
                let problem = Problem::warning(
                    "suspended-member",
                    format!(
                        "is disabled in {files}, and stays enabled because its entry says disabled: false"
                    ),
                );
                self.report(
                    spec.login(),
                    problem.with_field("disabled").with_hint("Take `disabled` out of the entry."),
                );
            }
            (true, Some(false), Some(false) | None) => {
                let problem = Problem::warning(
                    "suspended-member",
                    format!("is disabled in {files}, and so is given no access, whatever its entry says"),
                );
                self.report(spec.login(), problem.with_field("disabled"));
                return spec.leaving();
            }
            (false, None, Some(false)) => {
                let problem = Problem::warning(
                    "disabled-member",
                    format!("is an active member in {files}, and stays disabled"),
                );
                self.report(
                    spec.login(),
                    problem.with_hint(
                        "To enable the account, update it or give it an entry with `disabled: false`.",
                    ),
                );
            }
            _ => {}
        }
        spec
    }

    /// An auditor's entry allows a ZIdentity admin of the same login only the roles that it names.
    fn ensure_person_beside(&mut self, spec: &AccountSpec) {
        let Some(person) = self.tenant.person_beside(spec.login()).and_then(Account::person) else { return };
        let stays = spec.state == State::Present && !spec.is_leaving;
        if !stays || !person.roles().iter().all(|role| spec.allows_other_role(role)) {
            self.remove_person(person, crate::change::Action::Convert);
        }
    }

    /// An entry without a name was most likely meant for an account that exists.
    fn explain_missing_name(&mut self, login: &str) {
        let tenant = self.tenant;
        let near = self.suggest(login, tenant.accounts().iter().map(Account::login));
        let hint = near.map_or("Check the login, or give a name.".to_owned(), |near| {
            format!("Did you mean \"{near}\"? If the account is new, give a name.")
        });
        let problem =
            Problem::invalid("required", "no such account was seen, and a name is required to create one");
        self.report(login, problem.with_field("name").with_hint(hint));
    }

    fn settle_unmentioned(&mut self, account: &Account, prune: Option<Removal>, is_protected: bool) {
        let spared_as = match prune {
            None => None,
            Some(Removal::Disable) if account.is_disabled() => {
                let changes_before = self.changes.len();
                if let Some(person) = account.person()
                    && !is_protected
                {
                    self.leave_named_groups(person);
                }
                if self.changes.len() > changes_before {
                    return;
                }
                None
            }
            Some(_) if is_protected => Some("the roster protects this login"),
            Some(_) if account.is_default_admin() => Some("this is the default admin"),
            Some(_) if !account.is_editable() => Some("the account is not editable"),
            Some(_) if account.login().is_empty() => {
                Some("the account has no login that a roster could mention")
            }
            Some(Removal::Convert) if account.kind() == AccountKind::Auditor => {
                Some("an auditor has no user to keep")
            }
            // A roster that lacks its own caller is likely the wrong one, so nothing is pruned by it.
            Some(_) if self.tenant.caller().is(account) => {
                let problem =
                    Problem::forbidden("self-lockout", "this is the caller, which may not prune itself");
                return self.report(account.login(), problem.with_hint("Add its login to the roster."));
            }
            Some(how) => {
                let spec = AccountSpec::new(account.login());
                match how {
                    Removal::Disable => self.update_account(account, &spec.leaving(), Matching::Tidied),
                    Removal::Convert => self.convert_account(account, &spec),
                    Removal::Delete => self.delete_account(account),
                }
                return;
            }
        };
        if let Some(reason) = spared_as {
            self.report(
                account.login(),
                Problem::warning("not-pruned", format!("not pruned, because {reason}")),
            );
        }
        self.conditions.unmentioned.push(account.login().to_owned());
    }
}

fn shared_identity(what: &str) -> Problem {
    Problem::invalid("ambiguous-name", format!("more than one {what}"))
        .with_hint("Manage them by id, and leave them out of the roster.")
}
