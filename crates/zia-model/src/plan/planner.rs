//! The working state of planning, and the look-ups that every kind of plan shares.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use super::groups::Binding;
use super::{Conditions, Reads};
use crate::change::{Change, Target, ZiaWrite};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{Account, ExpiryField, PasswordExpiry, Rank, Record, Role, RoleKind, User};
use crate::snapshot::{RoleList, Tenant, ZIdentity};
use crate::wanted::StandingRoster;
use crate::wanted::{AccountSpec, Act, Intent, Origin, Removal, UserSpec};
use crate::{text, words};

/// Each suggestion searches a whole list, so a roster with thousands of misses gets only the first few.
const SUGGESTIONS_PER_PLAN: usize = 25;

pub(crate) struct Planner<'t> {
    pub(crate) tenant: &'t Tenant,
    /// The roles with the changes planned so far applied.
    pub(super) roles: RoleList,
    pub(super) changes: Vec<Change>,
    pub(super) problems: Vec<Problem>,
    pub(super) needs: Reads,
    pub(super) conditions: Conditions,
    pub(super) origins: HashMap<String, Origin>,
    /// Logins that should have no access, and that no change is about.
    pub(super) leavers: Vec<String>,
    /// The logins that a roster has entries for, folded.
    pub(crate) mentioned: HashSet<String>,
    pub(super) logins: OnceCell<words::NearMisses<'t>>,
    pub(super) bindings: Vec<Binding<'t>>,
    /// The roster that is consulted, and not applied.
    pub(super) standing: Option<StandingRoster>,
    /// Logins whose entries state what ZIdentity does not expose.
    pub(super) unchecked: Vec<String>,
    changed: HashSet<(Target, String)>,
    suggestions_left: usize,
}

impl<'t> Planner<'t> {
    pub(super) fn new(tenant: &'t Tenant) -> Self {
        Self {
            tenant,
            roles: RoleList::new(tenant.roles().to_vec()),
            changes: Vec::new(),
            problems: Vec::new(),
            needs: Reads::default(),
            conditions: Conditions::default(),
            origins: HashMap::new(),
            leavers: Vec::new(),
            mentioned: HashSet::new(),
            logins: OnceCell::new(),
            bindings: Vec::new(),
            standing: None,
            unchecked: Vec::new(),
            changed: HashSet::new(),
            suggestions_left: SUGGESTIONS_PER_PLAN,
        }
    }

    pub(super) fn intend(&mut self, intent: &Intent) {
        match &intent.0 {
            Act::CreateAccount(spec) => self.create_named_account(spec),
            Act::UpdateAccount(spec) => {
                self.with_account(&spec.login, |planner, account| planner.update_named_account(account, spec))
            }
            Act::ConvertAccount(spec) => {
                self.with_account(&spec.login, |planner, account| planner.convert_account(account, spec))
            }
            Act::DeleteAccount(login) => self.with_account(login, Self::delete_account),
            Act::Offboard(spec, how, means) => self.offboard(spec, *how, means),
            Act::CreateRole(spec) => self.create_role(spec),
            Act::UpdateRole(spec) => {
                self.with_role(&spec.name, |planner, role| planner.update_role(role, spec))
            }
            Act::DeleteRole(name) => self
                .with_role(name, |planner, role| planner.add(ZiaWrite::delete(Record::Role(role.clone())))),
            Act::CreateUser(spec) => self.create_user(spec),
            Act::SetPasswordExpiry { enabled, days } => self.set_password_expiry(*enabled, *days),
        }
    }

    pub(crate) fn remove_account(&mut self, account: &Account, spec: &AccountSpec, how: Removal) {
        match how {
            // Leaving the named groups is the nearest that ZIdentity has to disabling an admin of one tenant.
            Removal::Disable if account.is_in_zidentity() && !self.bindings.is_empty() => {
                self.update_named_account(account, &AccountSpec::new(account.login()).leaving());
            }
            Removal::Disable => {
                self.update_named_account(account, &AccountSpec::new(account.login()).disabled(true))
            }
            Removal::Convert => self.convert_account(account, spec),
            Removal::Delete => self.delete_account(account),
        }
    }

    pub(super) fn add(&mut self, change: impl Into<Change>) {
        let change = change.into();
        if !self.changed.insert(change.key()) {
            let problem = Problem::invalid("duplicate", "is changed twice in one plan")
                .with_hint("Combine the two changes into one.");
            return self.report(change.subject(), problem);
        }
        if let Some(before) = change.role_before() {
            self.roles.remove(before.id());
            let is_on_zidentity = !matches!(self.tenant.zidentity, ZIdentity::NotUsed);
            self.needs.api_clients |=
                is_on_zidentity && before.kind() == RoleKind::Api && self.tenant.api_clients().is_none();
        }
        if let Some(after) = change.role_after() {
            self.roles.push(after.clone());
        }
        self.changes.push(change);
    }

    pub(crate) fn report(&mut self, subject: &str, problem: Problem) {
        self.problems.push(problem.with_subject(subject));
    }

    /// How many steps have been left to a person so far.
    pub(crate) fn manual_steps(&self) -> usize {
        self.conditions.manual.len()
    }

    pub(super) fn report_all(&mut self, subject: &str, problems: Vec<Problem>) {
        for problem in problems {
            self.report(subject, problem);
        }
    }

    pub(super) fn suggest<'a>(
        &mut self,
        wanted: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        self.suggestions_left = self.suggestions_left.checked_sub(1)?;
        words::closest(wanted, candidates)
    }

    /// A role as the changes so far leave it.
    pub(super) fn find_role(&mut self, wanted: &str) -> Result<Role, Problem> {
        let suggest = || {
            self.suggestions_left = self.suggestions_left.checked_sub(1)?;
            words::closest(wanted, self.roles.iter().map(Role::name))
        };
        self.roles.find(wanted, suggest).cloned()
    }

    pub(super) fn need_whole(&mut self, account: &Account) {
        if account.lacks_password_login() {
            self.needs.whole_accounts.extend(account.id());
        }
    }

    /// A plan that touches a super admin's way in is judged by who else has one.
    pub(super) fn need_super_admin_logins(&mut self) {
        let tenant = self.tenant;
        let may_have_password = |account: &&Account| {
            tenant.rank_of(account) == Some(Rank::HIGHEST)
                && !account.is_disabled()
                && !account.never_had_password()
        };
        let keeps_access = |change: &&Change| {
            change.account_after().is_some() && change.asked().iter().all(|field| !field.bears_on_access())
        };
        if self
            .changes
            .iter()
            .filter(|change| !keeps_access(change))
            .filter_map(Change::account_before)
            .any(|it| may_have_password(&it))
        {
            for account in tenant.accounts().iter().filter(may_have_password) {
                self.need_whole(account);
            }
        }
    }

    pub(super) fn user_of(&mut self, account: &Account) -> Option<&'t User> {
        let user = self.tenant.user_of(account);
        if user.is_none() {
            self.needs.users_by_id.extend(account.id());
        }
        user
    }

    pub(super) fn user_exists(&mut self, email: &str) -> bool {
        let exists = self.tenant.user(email).is_some();
        if !exists {
            self.needs.users_by_email.insert(text::fold(email));
        }
        exists
    }

    pub(super) fn password_expiry(&mut self) -> Option<&'t PasswordExpiry> {
        self.needs.password_expiry |= self.tenant.password_expiry().is_none();
        self.tenant.password_expiry()
    }

    fn with_account(&mut self, login_or_id: &str, act: impl FnOnce(&mut Self, &'t Account)) {
        match self.tenant.find_account(login_or_id) {
            Ok(account) => act(self, account),
            Err(problem) => {
                self.person(login_or_id);
                self.problems.push(problem);
            }
        }
    }

    fn with_role(&mut self, name_or_id: &str, act: impl FnOnce(&mut Self, &'t Role)) {
        match self.tenant.find_role(name_or_id) {
            Ok(role) => act(self, role),
            Err(problem) => self.problems.push(problem),
        }
    }

    fn create_user(&mut self, spec: &UserSpec) {
        if self.user_exists(&spec.email) || self.tenant.has_login(&spec.email) {
            let advice = Advice::SeeUser(spec.email.clone());
            self.report(
                &spec.email,
                Problem::invalid("already-exists", "this user already exists").with_advice(advice),
            );
        }
        let membership = self.membership(&spec.email, &spec.groups, spec.department.as_ref());
        let user = User::planned(&spec.email, spec.name.as_deref(), &membership, spec.comments.as_deref());
        let mut change = ZiaWrite::create(Record::User(user));
        change.set_password(spec.password.clone());
        self.add(change);
    }

    fn set_password_expiry(&mut self, enabled: Option<bool>, days: Option<i64>) {
        let Some(present) = self.password_expiry() else {
            let problem = Problem::invalid("not-read", "the present settings are unknown")
                .with_hint("Add them to the tenant, and plan again.");
            return self.report(Record::PASSWORD_EXPIRY, problem);
        };
        let before = Record::PasswordExpiry(present.clone());
        let wanted = Record::PasswordExpiry(present.with(enabled, days));
        let mut asked = Vec::new();
        if enabled.is_some_and(|enabled| enabled != present.is_enabled()) {
            asked.push(ExpiryField::Enabled.into());
        }
        if days.is_some() && days != present.days() {
            asked.push(ExpiryField::Days.into());
        }
        if !asked.is_empty() {
            self.add(ZiaWrite::update(before, &wanted, asked));
        }
    }
}
