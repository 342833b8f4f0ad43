//! A change that is made in ZIdentity: by leaving and joining groups, and by disabling or enabling the user.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Edit, FieldChange, stale};
use crate::problem::Problem;
use crate::records::{AccountField, Comparison, Field, IdentityGroup, Membership, Person, Record, User};
use crate::snapshot::{RoleList, Tenant};
use crate::text;

/// One person's change of ZIdentity groups.
#[derive(Clone, Debug)]
pub struct GroupChange {
    /// A joiner is a creation, a mover an update, and a leaver a conversion, since the user stays.
    pub(super) edit: Edit,
    pub(crate) route: Route,
}

/// Groups are left first, so that the person never holds both the old role and the new.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Route {
    /// As they are before it.
    pub(crate) person: Person,
    pub(crate) leave: Vec<IdentityGroup>,
    pub(crate) join: Vec<IdentityGroup>,
    /// Their roles in this tenant afterwards.
    pub(crate) roles: Vec<String>,
    /// What they had elsewhere before the run that this undoes, and may get back.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) regained: BTreeSet<String>,
    /// The status that the user is then given, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) enabled: Option<bool>,
}

impl GroupChange {
    /// `planned` are the roles as the same plan leaves them.
    pub(crate) fn new(route: Route, tenant: &Tenant, planned: &RoleList) -> Self {
        let person = &route.person;
        let before = Record::Account(tenant.account_of(person));
        let mut afterwards = person.with_roles(route.roles.clone());
        afterwards.enabled = route.enabled.or(person.enabled);
        let after = Record::Account(tenant.account_under(&afterwards, planned));
        let edit = if route.is_status_only() {
            Edit::Update { before, after }
        } else if route.roles.is_empty() {
            let user = User::planned(person.login(), None, &Membership::default(), None);
            Edit::Convert { before, after: Record::User(user) }
        } else if person.is_admin() {
            Edit::Update { before, after }
        } else {
            Edit::Create { after }
        };
        Self { edit, route }
    }

    getters! {
        /// The account before and after.
        ref edit: &Edit;
        /// The groups to leave and to join.
        ref route: &Route;
    }

    /// The same, from the person and the groups as they were read just now.
    pub fn refreshed(&self, person: Person, groups: &[IdentityGroup]) -> Result<Self, Problem> {
        Ok(Self { edit: self.edit.clone(), route: self.route.refreshed(person, groups)? })
    }

    pub(super) fn asked(&self) -> &'static [Field] {
        static FIELDS: [Field; 2] =
            [Field::Account(AccountField::Role), Field::Account(AccountField::Disabled)];
        match (self.route.is_status_only(), self.route.roles.is_empty(), self.route.enabled) {
            (true, ..) => &FIELDS[1..],
            (false, true, _) => &[],
            (false, false, None) => &FIELDS[..1],
            (false, false, Some(_)) => &FIELDS,
        }
    }

    pub(super) fn own_effect(&self) -> Comparison {
        match &self.edit {
            Edit::Update { before, after } => Comparison::of_records(before, after),
            Edit::Create { .. } | Edit::Convert { .. } | Edit::Delete { .. } => Comparison::default(),
        }
    }

    pub(super) fn discrepancies(&self, actual: &Record) -> Vec<FieldChange> {
        let role = FieldChange::between(self.edit.after(), Some(actual), &AccountField::Role.into());
        if role.before() == role.after() { Vec::new() } else { vec![role] }
    }
}

impl Route {
    /// One that leaves them with `roles`, and has no call yet.
    pub(crate) fn to(person: &Person, roles: Vec<String>) -> Self {
        Self {
            person: person.clone(),
            leave: Vec::new(),
            join: Vec::new(),
            roles,
            regained: BTreeSet::new(),
            enabled: None,
        }
    }

    /// Whether it changes the user's status, and no group.
    pub fn is_status_only(&self) -> bool {
        self.enabled.is_some() && self.leave.is_empty() && self.join.is_empty()
    }

    /// A group that they leave may be what gives them a role in another product, and may hide another there.
    pub fn may_change_roles_elsewhere_by_leaving(&self) -> bool {
        !self.leave.is_empty() && !self.person.elsewhere.is_empty()
    }

    /// A status bears on every product, so it is set only while they have no role that was not shown.
    pub(crate) fn ensure_may_set_status(&self, now: &Person) -> Result<(), Problem> {
        if self.enabled.is_none() || self.enabled == now.enabled {
            Ok(())
        } else if !now.is_hosted() {
            Err(stale(now.login(), "the user moved to an identity provider"))
        } else if !self.excess_elsewhere(now).is_empty() {
            Err(stale(now.login(), "this admin was given a role in another product or tenant"))
        } else {
            Ok(())
        }
    }

    getters! {
        /// The status that the user is then given, if any.
        copy enabled: Option<bool>;
        /// The person, as they are before it.
        ref person: &Person;
        /// The groups to leave, in order.
        ref leave: &[IdentityGroup];
        /// The groups to join, in order.
        ref join: &[IdentityGroup];
    }

    /// The roles that the person holds `now` in this tenant that are more than they had or were to get.
    pub fn excess_here(&self, now: &Person, tenant: &Tenant) -> Vec<String> {
        let is_allowed = |role: &&String| {
            self.person.roles().iter().chain(&self.roles).any(|limit| tenant.is_within(role, limit))
        };
        now.roles().iter().filter(|role| !is_allowed(role)).cloned().collect()
    }

    /// The same in other products and tenants.
    pub fn excess_elsewhere(&self, now: &Person) -> Vec<String> {
        now.elsewhere
            .difference(&self.person.elsewhere)
            .filter(|role| !self.regained.contains(*role))
            .cloned()
            .collect()
    }

    /// What is reason to take the change back. Someone who only leaves groups is never put back for
    /// what that uncovers elsewhere.
    pub fn excess_in(&self, now: &Person, tenant: &Tenant) -> Vec<String> {
        let mut excess = self.excess_here(now, tenant);
        if !self.join.is_empty() {
            excess.extend(self.excess_elsewhere(now));
        }
        excess
    }

    /// What a change that stands, and left this `record`, did in other products and tenants.
    pub fn side_effects(&self, record: &Record) -> Vec<Problem> {
        let Some(now) = record.account().and_then(|account| account.person()) else { return Vec::new() };
        let mut warnings = Vec::new();
        let lost: Vec<_> = self.person.elsewhere.difference(&now.elsewhere).map(String::as_str).collect();
        if !lost.is_empty() && now.silence.is_none() {
            let problem = Problem::warning(
                "lost-elsewhere",
                format!("with their groups they also lost {}", lost.join(", ")),
            );
            warnings.push(
                problem
                    .with_subject(now.login())
                    .with_hint("If that was not intended, restore the role in the ZIdentity Admin Console."),
            );
        }

        let uncovered = self.excess_elsewhere(now);
        if !uncovered.is_empty() {
            let problem = Problem::warning(
                "held-elsewhere",
                format!("after leaving their groups they hold {}", uncovered.join(", ")),
            );
            warnings.push(
                problem
                    .with_subject(now.login())
                    .with_hint("Another group grants this role. Check that they should have it."),
            );
        }
        warnings
    }

    /// For a change that failed, and left this `record`.
    pub fn disabled_all_the_same(&self, record: &Record) -> Option<Problem> {
        let now = record.account()?.person()?;
        (self.enabled == Some(false) && now.enabled == Some(false)).then(|| {
            Problem::warning(
                "disables-identity",
                "their ZIdentity user is now disabled, though the rest failed",
            )
            .with_subject(now.login())
        })
    }

    /// Whether each role that is to go has gone.
    pub fn has_left(&self, now: &Person) -> bool {
        let stays = |role: &String| self.roles.iter().any(|kept| text::fold(kept) == text::fold(role));
        self.person.roles().iter().all(|role| stays(role) || !now.holds(role))
    }

    pub fn is_met_by(&self, now: &Person) -> bool {
        let has_status = self.enabled.is_none() || self.enabled == now.enabled;
        has_status && (self.is_status_only() || self.has_its_roles(now))
    }

    /// Whether they hold the planned roles here, whatever their status.
    pub fn has_its_roles(&self, now: &Person) -> bool {
        let has_new_doubt = now.is_doubtful() && !self.person.is_doubtful();
        now.has_same_roles(&self.roles) && !has_new_doubt && now.silence.is_none()
    }

    fn refreshed(&self, person: Person, groups: &[IdentityGroup]) -> Result<Self, Problem> {
        let login = self.person.login();
        // A linked tenant's run can have made the same change, through the same groups.
        self.ensure_may_set_status(&person)?;
        let has_status = self.is_status_only() && self.enabled == person.enabled;
        let is_made = (has_status || person.has_same_roles(&self.roles))
            && groups
                .iter()
                .all(|group| group.has(&person) == self.join.iter().any(|joined| joined.id() == group.id()));
        let was_enabled_since = match (self.person.enabled, person.enabled) {
            _ if self.enabled == person.enabled => false,
            (Some(false), Some(true)) | (None, Some(_)) => true,
            (Some(_), _) | (None, None) => false,
        };
        if text::fold(person.login()) != text::fold(login) || person.id() != self.person.id() {
            return Err(stale(login, "the login changed"));
        } else if !(is_made || person.has_same_roles(self.person.roles())) || was_enabled_since {
            return Err(stale(login, "the role or status changed"));
        }
        let current = |planned: &IdentityGroup| {
            let is_same = |group: &&IdentityGroup| {
                group.id() == planned.id()
                    && group.name() == planned.name()
                    && group.why_off_limits().is_none()
            };
            let changed = || stale(login, &format!("the group \"{}\" changed", planned.name()));
            groups.iter().find(is_same).cloned().ok_or_else(changed)
        };
        let mut leave = self.leave.iter().map(current).collect::<Result<Vec<_>, _>>()?;
        let mut join = self.join.iter().map(current).collect::<Result<Vec<_>, _>>()?;
        leave.retain(|group| group.has(&person));
        join.retain(|group| !group.has(&person));
        Ok(Self { leave, join, person, ..self.clone() })
    }

    pub(super) fn names(groups: &[IdentityGroup]) -> String {
        groups.iter().map(IdentityGroup::name).collect::<Vec<_>>().join("; ")
    }
}
