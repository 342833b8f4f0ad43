//! Turning what is wanted of an admin who lives in ZIdentity into a change of groups or a manual step.

use super::accounts::Matching;
use super::groups::Wanted;
use super::manual::{Goal, ManualStep, Place};
use super::planner::Planner;
use crate::change::Action;
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{Account, AccountField, AccountKind, Person, Role, RoleKind, ScopeType};
use crate::snapshot::Gap;
use crate::snapshot::{Lookup, ZIdentity};
use crate::wanted::{AccountSpec, forms};
use crate::{text, words};

/// The fields that ZIdentity does not expose.
const UNEXPOSED: [AccountField; 3] =
    [AccountField::PasswordLogin, AccountField::ExecApp, AccountField::Comments];

pub(super) fn is_narrow(spec: &AccountSpec) -> bool {
    spec.scope_type.as_ref().is_some_and(|scope_type| *scope_type != ScopeType::Organization)
}

fn home_of(person: &Person) -> Place {
    if person.is_provisioned() { Place::IdentityProvider } else { Place::ZIdentity }
}

impl<'t> Planner<'t> {
    /// The ZIdentity user with this login. A first plan notes that it is wanted.
    pub(crate) fn person(&mut self, login: &str) -> Lookup<&'t Person> {
        if let ZIdentity::Read(known) = &self.tenant.zidentity
            && !known.has_looked_for(login)
            && login.contains('@')
        {
            self.needs.people.insert(text::fold(login));
        }
        self.tenant.look_up_person(login)
    }

    /// The ZIdentity user with this id. A first plan notes that it is wanted.
    pub(crate) fn user(&mut self, id: &str) -> Lookup<&'t Person> {
        let answer = self.tenant.look_up_user(id);
        // An id from a file goes into a path.
        if let (ZIdentity::Read(_), Lookup::Unseen(_)) = (&self.tenant.zidentity, &answer)
            && crate::records::person::is_safe_id(id)
        {
            self.needs.people_by_id.insert(id.to_owned());
        }
        answer
    }

    pub(super) fn ask(&mut self, login: &str, action: Action, place: Place, goal: Goal, step: String) {
        let step = ManualStep::new(login, action, place, goal, step);
        self.conditions.manual.push(match self.tenant.look_up_person(login) {
            Lookup::Found(person) => step.about(person),
            Lookup::Absent | Lookup::Unseen(_) => step,
        });
    }

    fn is_human_admin(&self, spec: &AccountSpec) -> bool {
        let is_partner = spec
            .role
            .as_deref()
            .and_then(|name| self.roles.find(name, || None).ok())
            .is_some_and(|role| role.kind() == RoleKind::Partner);
        spec.kind.is_none_or(|kind| kind == AccountKind::Admin) && !is_partner
    }

    /// Whether a new account would be a human admin on a tenant whose human admins are in ZIdentity.
    pub(super) fn is_for_zidentity(&self, spec: &AccountSpec) -> bool {
        match self.tenant.zidentity {
            ZIdentity::Read(_) => self.is_human_admin(spec),
            ZIdentity::NotUsed | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => false,
        }
    }

    /// The refused read that hides whether they are an admin, where ZIdentity has shown that it has the people.
    pub(super) fn refusal_hiding(&self, spec: &AccountSpec) -> Option<Gap> {
        if !self.is_human_admin(spec) {
            return None;
        }
        let mut gaps = self.tenant.completeness().gaps().iter().copied();
        gaps.find(|gap| gap.is_one_refused_route())
    }

    pub(super) fn admit_person(&mut self, spec: &AccountSpec) {
        let login = spec.login.as_str();
        if let Some(malformed) = forms::address("login", login, forms::MAX_LOGIN) {
            return self.report(login, malformed);
        }
        let person = self.person(login);
        // Without a role, they are as good as disabled.
        if spec.plain.flag(AccountField::Disabled) == Some(true) {
            self.note_leaver(login);
            if matches!(person, Lookup::Found(person) if person.is_silent() && person.enabled != Some(false))
            {
                self.report_silence(login);
            }
            return;
        }
        if spec.role.is_none() {
            let problem = forms::required("role").with_advice(Advice::SeeList("roles"));
            return self.report(login, problem);
        }
        let Some(role) = self.role_for_person(spec) else { return };
        let scope = self.scope_for(spec, login, None).filter(|scope| !scope.is_organization());
        let giving = format!(
            "the role \"{}\" in this tenant{}",
            role.name(),
            scope.map(|scope| format!(", with the scope {scope}")).unwrap_or_default()
        );
        match person {
            // A first plan has yet to look for them, and is made again.
            Lookup::Absent | Lookup::Unseen(_) => {
                let near = self.suggest(login, self.tenant.accounts().iter().map(Account::login));
                if let Some(near) = near {
                    let problem = Problem::warning("near-miss", "ZIdentity has no user with this login");
                    self.report(login, problem.with_hint(format!("Did you mean \"{near}\"?")));
                }
                let step = format!("Add or provision {login} as a ZIdentity user, and give them {giving}.");
                self.ask(login, Action::Create, Place::ZIdentity, Goal::Role(role.name().to_owned()), step);
            }
            Lookup::Found(person) if person.is_unexplained() => {
                let message = "ZIdentity lists them as an administrator and gave no entitlements for them, so they are left as they are";
                self.report(
                    login,
                    Problem::unfinished("not-seen", message).with_hint(
                        "Check their entitlements in the ZIdentity Admin Console, or run this again.",
                    ),
                );
            }
            Lookup::Found(person) => {
                if person.enabled == Some(false) && spec.plain.flag(AccountField::Disabled).is_none() {
                    let message =
                        "is disabled in ZIdentity, and will hold the role as soon as anyone enables the user";
                    let problem = Problem::warning("disabled-member", message);
                    self.report(login, problem.with_hint("If they have left, take them out of the roster."));
                }
                self.give_role(
                    person,
                    &Wanted {
                        role: role.name(),
                        kept: Vec::new(),
                        is_narrow: is_narrow(spec),
                        is_new: role.id().is_none(),
                    },
                    &giving,
                );
                self.match_details(person, spec, Matching::Tidied);
            }
        }
    }

    /// Returns whether ZIA's own record is free to be written in this plan.
    pub(super) fn update_person(
        &mut self,
        account: &Account,
        person: &Person,
        spec: &AccountSpec,
        matching: Matching,
    ) -> bool {
        let login = account.login();
        let changes_before = self.changes.len();
        if spec.plain.flag(AccountField::Disabled) == Some(true) && !account.is_disabled() {
            self.disable_person(person, spec.is_leaving);
        } else if spec.is_leaving {
            self.leave_named_groups(person);
        } else if let Some(role) = &spec.role {
            self.match_role(account, person, role, spec);
        }
        self.match_details(person, spec, matching);
        let mut unexposed: Vec<_> = UNEXPOSED
            .into_iter()
            .filter(|field| spec.plain.get(*field).is_some())
            .map(AccountField::key)
            .collect();
        if spec.scope_type.is_some() {
            unexposed.push("scope");
        }
        if spec.password.is_some() {
            unexposed.push("password");
        }
        if account.id().is_some() && self.changes.len() == changes_before {
            return true;
        } else if matching == Matching::Exact && !unexposed.is_empty() {
            let step = format!(
                "Set the {} of {login} in the ZIdentity Admin Console. ZIdentity does not expose these, so zia cannot verify them.",
                unexposed.join(" and ")
            );
            self.ask(login, Action::Update, Place::ZIdentity, Goal::Unseen, step);
        } else if !unexposed.is_empty() {
            self.unchecked.push(login.to_owned());
        }
        false
    }

    /// Leaves them with this role, and beside it only what it covers or their entry allows.
    fn match_role(&mut self, account: &Account, person: &Person, name: &str, spec: &AccountSpec) {
        // ZIdentity may give a role that ZIA does not list.
        let role = if person.holds(name) { None } else { self.role_for_person(spec) };
        let name = role.as_ref().map_or(name, Role::name);
        let is_held = person.holds(name);
        if !is_held && role.is_none() {
            return;
        }
        let others = person.roles().iter().filter(|role| text::fold(role) != text::fold(name));
        let may_stay =
            |role: &String| spec.allows_other_role(role) || (is_held && self.tenant.is_within(role, name));
        let (kept, surplus): (Vec<_>, Vec<_>) = others.cloned().partition(may_stay);
        if is_held && surplus.is_empty() {
            return;
        }
        let mut giving = format!("the role \"{name}\" in this tenant");
        if !surplus.is_empty() {
            giving += &format!(", in place of {}", quoted(&surplus));
        }
        let is_narrow = is_narrow(spec) || account.scope().is_some_and(|scope| !scope.is_organization());
        let is_new = role.as_ref().is_some_and(|role| role.id().is_none());
        self.give_role(person, &Wanted { role: name, kept, is_narrow, is_new }, &giving);
    }

    fn disable_person(&mut self, person: &Person, is_leaving: bool) {
        let login = person.login();
        let step = match home_of(person) {
            Place::IdentityProvider => format!(
                "Disable {login} at the identity provider, or take their role in this tenant away in ZIdentity."
            ),
            Place::ZIdentity => format!(
                "Take the role in this tenant away from {login}, or disable the user, which ends their use of every Zscaler service."
            ),
        };
        let by_hand =
            ManualStep::new(login, Action::Update, home_of(person), Goal::Disabled, step).about(person);
        if is_leaving { self.take_roles(person, by_hand) } else { self.conditions.manual.push(by_hand) }
    }

    /// The user stays, whichever `action` was asked for.
    pub(super) fn remove_person(&mut self, person: &Person, action: Action) {
        let login = person.login();
        let roles = quoted(person.roles());
        let (place, step) = match (home_of(person), action) {
            (Place::IdentityProvider, Action::Delete) => (
                Place::IdentityProvider,
                format!(
                    "Remove {login} from Zscaler at the identity provider, or take {roles} in this tenant away in ZIdentity."
                ),
            ),
            _ => (
                Place::ZIdentity,
                format!(
                    "Take {roles} in this tenant away from {login}, whether given directly or by a group."
                ),
            ),
        };
        self.take_roles(person, ManualStep::new(login, action, place, Goal::NoRole, step).about(person));
    }

    fn match_details(&mut self, person: &Person, spec: &AccountSpec, matching: Matching) {
        let login = person.login();
        let home = home_of(person);
        if spec.plain.flag(AccountField::Disabled) == Some(false) && person.enabled == Some(false) {
            self.ask(login, Action::Update, home, Goal::Enabled, format!("Enable the user {login}."));
        }
        // What a joiner's row says of the person is for making a user, and they have one.
        if !person.is_admin() {
            return;
        }
        for (field, held, goal) in [
            (AccountField::Name, &person.name, Goal::Name as fn(String) -> Goal),
            (AccountField::Email, &person.email, Goal::Email),
        ] {
            let Some(wanted) = spec.plain.text(field) else { continue };
            if held
                .as_ref()
                .map_or(matching == Matching::Exact, |held| text::fold(held) != text::fold(wanted))
            {
                let step = format!("Set the {} of {login} to \"{wanted}\".", field.key());
                self.ask(login, Action::Update, home, goal(wanted.to_owned()), step);
            }
        }
    }

    fn role_for_person(&mut self, spec: &AccountSpec) -> Option<Role> {
        let role = self.role_for(spec, &spec.login, Some(AccountKind::Admin))?;
        if role.kind() == RoleKind::Api {
            self.report(&spec.login, forms::api_role_for_admin());
            return None;
        }
        Some(role)
    }

    /// One warning for all the rows that state what cannot be read.
    pub(super) fn warn_of_unchecked(&mut self) {
        let Some(first) = self.unchecked.first() else { return };
        let others = match self.unchecked.len() - 1 {
            0 => String::new(),
            more => format!(" and {}", words::counted(more, "other admin")),
        };
        let message = format!(
            "ZIdentity does not expose scope, comments or authentication method, so those of {first}{others} were not checked"
        );
        self.problems
            .push(Problem::warning("not-checked", message).with_hint("Check them in the Admin Portal."));
    }
}

pub(super) fn quoted(names: &[String]) -> String {
    names.iter().map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(" and ")
}
