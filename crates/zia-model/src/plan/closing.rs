//! Taking one person's access away outside a roster's own run, with the means that the caller allows.

use jiff::civil::Date;

use super::manual::{Goal, ManualStep, Place};
use super::planner::Planner;
use crate::change::{Action, GroupChange, Route};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{Account, AccountField, IdentityGroup, Person};
use crate::snapshot::{Lookup, ZIdentity};
use crate::text;
use crate::wanted::{AccountSpec, Means, Removal, StandingRoster, State};

const STAYS_DISABLED: &str = "and applying it would restore their role, though it leaves them disabled";

/// Whether a manual step may be answered by disabling the user.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Disabling {
    Offered,
    NotOffered,
}

impl Planner<'_> {
    /// Uses the roster's groups, and honours its protected logins.
    pub(crate) fn consult(&mut self, standing: &StandingRoster) {
        self.conditions.protected = standing.roster().protected().to_vec();
        self.conditions.consults_roster = true;
        self.standing = Some(standing.clone());
        self.bind_groups(standing.roster().roles());
    }

    /// Someone who was protected under their `former` login still is.
    pub(crate) fn keep_protection(&mut self, former: &str, login: &str) {
        if self.is_protected(former) && !self.is_protected(login) {
            self.conditions.protected.push(login.to_owned());
        }
    }

    pub(super) fn offboard(&mut self, spec: &AccountSpec, how: Removal, means: &Means) {
        let tenant = self.tenant;
        let found = tenant.find_account(&spec.login);
        let login = found.as_ref().map_or(spec.login.as_str(), |account| account.login());
        self.note_offboarding(login, how, means);
        match found {
            Ok(account) => {
                let beside = tenant.person_beside(account.login());
                for account in [Some(account), beside].into_iter().flatten() {
                    self.offboard_account(account, spec, how, means);
                }
                if account.person().is_none() && beside.is_none() && ZIdentity::can_entitle(login) {
                    self.offboard_user_without_role(login, means);
                }
            }
            Err(miss) => {
                let changes_before = self.changes.len();
                self.offboard_user_without_role(&spec.login, means);
                if self.changes.len() == changes_before {
                    self.problems.push(miss);
                }
            }
        }
    }

    /// All that an offboarding says and heeds, whether or not it has anything to change.
    pub(super) fn note_offboarding(&mut self, login: &str, how: Removal, means: &Means) {
        self.conditions.leavers.push(login.to_owned());
        // The receipt says what they keep elsewhere.
        if ZIdentity::can_entitle(login)
            && let Lookup::Found(person) = self.person(login)
        {
            self.await_if_late(person);
        }
        if let Some(standing) = &means.roster {
            self.consult(standing);
            if means.disables_identity
                && matches!(self.person(login), Lookup::Found(person) if means.may_disable(person) || person.enabled == Some(false))
            {
                self.warn_if_in_roster(standing, login, |_| STAYS_DISABLED);
            } else {
                self.warn_if_roster_readmits(standing, login, how);
            }
        }
    }

    /// The ZIdentity user of someone who has no role here.
    pub(super) fn offboard_user_without_role(&mut self, login: &str, means: &Means) {
        match self.person(login) {
            Lookup::Found(person) if means.may_disable(person) => self.disable_identity(person),
            Lookup::Found(person) => {
                self.leave_named_groups(person);
                self.leave_disabling_to_provider(person, means);
            }
            Lookup::Unseen(_) if means.disables_identity && self.tenant.has_login(login) => {
                let message = "ZIdentity did not show whether they have a user there, so none is disabled";
                let problem = Problem::unfinished("removal-unverified", message);
                self.report(
                    login,
                    problem
                        .with_hint("Check in the ZIdentity Admin Console, or sign in with a ZIdentity role."),
                );
            }
            Lookup::Absent | Lookup::Unseen(_) => {}
        }
    }

    /// An identity provider would enable its user again.
    fn leave_disabling_to_provider(&mut self, person: &Person, means: &Means) {
        if !means.disables_identity || person.is_hosted() || person.enabled == Some(false) {
            return;
        }
        let login = person.login();
        let step =
            format!("Disable {login} at the identity provider, since ZIdentity does not host the user.");
        let step = ManualStep::new(login, Action::Update, Place::IdentityProvider, Goal::Disabled, step);
        // With their user disabled, no other step is needed.
        self.conditions.manual.retain(|other| other.login() != login);
        self.conditions.manual.push(step.about(person));
    }

    fn offboard_account(&mut self, account: &Account, spec: &AccountSpec, how: Removal, means: &Means) {
        match account.person() {
            Some(person) if means.may_disable(person) => self.disable_identity(person),
            Some(_) if means.disables_identity && account.is_disabled() => {
                self.remove_account(account, spec, Removal::Disable)
            }
            Some(person) => {
                let steps_before = self.conditions.manual.len();
                self.remove_account(account, spec, how);
                if self.conditions.manual.len() > steps_before {
                    self.name_other_means(person, Disabling::Offered);
                }
                self.leave_disabling_to_provider(person, means);
            }
            None => self.remove_account(account, spec, how),
        }
    }

    fn disable_identity(&mut self, person: &Person) {
        let login = person.login();
        if person.is_silent() {
            return self.report_silence(login);
        }
        if self.is_protected(login) && !person.is_admin() {
            let problem = Problem::forbidden("protected", "the plan would disable a protected login");
            self.report(
                login,
                problem.with_hint("If this is intended, first remove the login from `protected`."),
            );
        }
        let ZIdentity::Read(known) = &self.tenant.zidentity else { return };
        let mut cuts = person.roles_elsewhere();
        match known.products.get(person.id()) {
            Some(products) if products.is_empty() => {}
            Some(products) => {
                cuts.push(format!("their own use of {} as an end user", products.join(" and ")))
            }
            None => {
                self.needs.products_of.insert(person.id().to_owned());
                cuts.push(
                    "any internet and private access as an end user, which could not be read".to_owned(),
                );
            }
        }
        let also = if cuts.is_empty() { String::new() } else { format!(", including: {}", cuts.join("; ")) };
        let message =
            format!("disabling the ZIdentity user ends their sign-in to every Zscaler service{also}");
        self.report(login, Problem::warning("disables-identity", message));

        let leave = self.groups_that_give_roles(person);
        let roles = if leave.is_empty() { person.roles().to_vec() } else { Vec::new() };
        let route = Route { leave, enabled: Some(false), ..Route::to(person, roles) };
        self.add(GroupChange::new(route, self.tenant, &self.roles));
    }

    /// Says what would let zia do what it has just left to a person.
    pub(crate) fn name_other_means(&mut self, person: &Person, disabling: Disabling) {
        let zidentity = &self.tenant.zidentity;
        let ZIdentity::Read(known) = zidentity else { return };
        let may_disable = disabling == Disabling::Offered
            && person.is_hosted()
            && person.enabled != Some(false)
            && zidentity.sole_super_admin_roles(person).is_empty();
        let is_unnamed = |group: &&IdentityGroup| {
            group.why_off_limits().is_none()
                && self.bindings.iter().all(|(_, named)| named.id() != group.id())
        };
        let groups = known.memberships.get(person.id()).map(|groups| {
            groups.iter().filter(is_unnamed).map(|group| format!("\"{}\"", group.name())).collect::<Vec<_>>()
        });
        if groups.is_none() {
            self.needs.groups_of.insert(person.id().to_owned());
        }
        let group = match groups {
            Some(names) if names.is_empty() => None,
            Some(names) => Some(format!("the group {}", names.join(" or "))),
            None if self.bindings.is_empty() => Some("a group that was made in ZIdentity".to_owned()),
            None => None,
        };
        if may_disable || group.is_some() {
            let problem =
                Problem::warning("other-means", "zia could make this change itself, with another option");
            self.report(person.login(), problem.with_advice(Advice::UseOtherMeans { group, may_disable }));
        }
    }

    /// The roster's next run goes by its entry, whatever was done here.
    pub(crate) fn warn_if_roster_readmits(&mut self, standing: &StandingRoster, login: &str, how: Removal) {
        let is_in_zia = self.tenant.account(login).is_some_and(|account| !account.is_in_zidentity());
        self.warn_if_in_roster(standing, login, |entry| {
            if how == Removal::Disable && is_in_zia && entry.plain.flag(AccountField::Disabled).is_none() {
                STAYS_DISABLED
            } else {
                "and applying it would bring them back"
            }
        });
    }

    fn warn_if_in_roster(
        &mut self,
        standing: &StandingRoster,
        login: &str,
        outcome_of: impl Fn(&AccountSpec) -> &'static str,
    ) {
        let Some(entry) = standing.entry_of(login).filter(|entry| gives_access(entry, standing.today)) else {
            return;
        };
        let outcome = outcome_of(entry);
        let problem = Problem::warning("still-in-roster", format!("the roster still has them, {outcome}"));
        self.report(login, problem.with_hint(format!("Take them out of {}.", source_of(entry))));
    }

    /// The same for someone who is moved to `role`.
    pub(crate) fn warn_if_roster_moves_back(&mut self, standing: &StandingRoster, login: &str, role: &str) {
        let Some(entry) = standing.entry_of(login).filter(|entry| gives_access(entry, standing.today)) else {
            return;
        };
        if let Some(given) = entry.role.as_deref().filter(|given| text::fold(given) != text::fold(role)) {
            let message =
                format!("the roster still gives them \"{given}\", and applying it would bring that back");
            let problem = Problem::warning("still-in-roster", message);
            self.report(login, problem.with_hint(format!("Change their role in {}.", source_of(entry))));
        }
    }
}

fn gives_access(entry: &AccountSpec, today: Date) -> bool {
    entry.state == State::Present
        && !entry.is_leaving
        && !entry.has_expired(today)
        && entry.plain.flag(AccountField::Disabled) != Some(true)
}

fn source_of(entry: &AccountSpec) -> String {
    entry
        .membership
        .as_ref()
        .map_or("the roster".to_owned(), |membership| format!("the group behind {}", membership.files))
}
