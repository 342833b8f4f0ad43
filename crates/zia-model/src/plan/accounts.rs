//! Turning what is wanted of an account into a change.

use serde_json::Value;

use super::planner::Planner;
use crate::change::{Action, PasswordNeed, ZiaWrite};
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::wire::{self, Object};
use crate::records::{
    Account, AccountField, AccountKind, Field, Form, Id, Plain, Record, Role, RoleKind, RoleRef, Scope,
    ScopeType, User,
};
use crate::text;
use crate::wanted::{AccountSpec, EntryKey, forms};

/// How closely text must match to count as unchanged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Matching {
    Exact,
    /// For values that have been through a spreadsheet.
    Tidied,
}

/// The fields to write, in the service's form.
#[derive(Default)]
struct Draft {
    record: Object,
    asked: Vec<Field>,
}

impl Draft {
    fn set(&mut self, field: AccountField, value: impl Into<Value>) {
        field.write(&mut self.record, value);
        self.asked.push(field.into());
    }

    fn set_role(&mut self, role: &Role) {
        self.set(AccountField::Role, RoleRef::of(role).to_wire());
    }

    fn set_scope(&mut self, scope: &Scope) {
        scope.write(&mut self.record);
        self.asked.push(AccountField::Scope.into());
    }
}

impl Planner<'_> {
    pub(super) fn create_named_account(&mut self, spec: &AccountSpec) {
        self.report_all(&spec.login, forms::contradictions(spec));
        if self.tenant.has_login(&spec.login) {
            let problem = Problem::invalid("already-exists", "this account already exists")
                .with_field("login")
                .with_advice(Advice::UpdateInstead(spec.login.clone()));
            self.report(&spec.login, problem);
        } else if self.is_for_zidentity(spec) && spec.plain.flag(AccountField::Disabled) == Some(true) {
            let problem = Problem::invalid("value", "an admin in ZIdentity cannot be created disabled");
            self.report(
                &spec.login,
                problem.with_field("disabled").with_hint("Give the role when it is needed."),
            );
        }
        self.create_account(spec);
    }

    pub(crate) fn update_named_account(&mut self, account: &Account, spec: &AccountSpec) {
        self.report_all(account.login(), forms::contradictions(spec));
        self.update_account(account, spec, Matching::Exact);
    }

    pub(super) fn create_account(&mut self, spec: &AccountSpec) {
        if self.is_for_zidentity(spec) {
            return self.admit_person(spec);
        }
        if let Some(gap) = self.refusal_hiding(spec) {
            let message = format!("is not created in ZIA, as they may be an admin in ZIdentity: {gap}");
            return self.report(&spec.login, gap.advise(Problem::unfinished("zidentity-closed", message)));
        }
        let is_auditor = spec.kind == Some(AccountKind::Auditor);
        let mut values = spec.plain.clone();
        if values.get(AccountField::Email).is_none() {
            values.set(AccountField::Email, Plain::Text(spec.login.clone()));
        }
        if is_auditor && values.get(AccountField::PasswordLogin).is_none() {
            values.set(AccountField::PasswordLogin, Plain::Flag(true));
        }
        let mut draft = Draft::default();
        wire::put(&mut draft.record, "loginName", spec.login.as_str());
        for (field, value) in values.iter() {
            draft.set(field, value);
        }
        if is_auditor {
            wire::put(&mut draft.record, "isAuditor", true);
        } else {
            if let Some(role) = self.role_for(spec, &spec.login, spec.kind) {
                draft.set_role(&role);
            }
            // The default is written out, so that the plan shows it and the reply is held to it.
            let scope = self.scope_for(spec, &spec.login, None);
            draft.set_scope(&scope.unwrap_or_else(Scope::organization));
        }

        let mut change = ZiaWrite::create(Record::Account(Account::from_wire(draft.record)));
        if !is_auditor && !spec.groups.is_empty() && spec.department.is_some() {
            let membership = self.membership(&spec.login, &spec.groups, spec.department.as_ref());
            if !self.user_exists(&spec.login) {
                let name = spec.plain.text(AccountField::Name);
                change.new_user = Some(User::planned(&spec.login, name, &membership, None));
            }
        }
        if change.new_user.is_some() || self.tenant.user(&spec.login).is_some() {
            change = change.with_prior_user(self.tenant.user(&spec.login));
        }
        let is_given = |field: AccountField| {
            spec.entry(EntryKey::Field(field)).is_some()
                || (field == AccountField::Scope && spec.scope_type.is_some())
        };
        change.defaults = AccountField::ALL
            .iter()
            .copied()
            .filter(|field| !is_given(*field) && change.writes(*field))
            .map(Field::from)
            .collect();
        change.associates = spec.associate_existing == Some(true);
        change.password_env.clone_from(&spec.password_env);
        change.sets_password = spec.password_env.is_some();
        change.set_password(spec.password.clone());
        self.warn_if_hidden(&spec.login);
        self.add(change);
    }

    pub(super) fn warn_if_hidden(&mut self, login: &str) {
        let completeness = self.tenant.completeness();
        if !completeness.is_complete() && !completeness.is_only_unproven() {
            let problem = Problem::warning(
                "may-exist",
                "this login may already exist, as the list of accounts is incomplete",
            );
            self.report(login, problem.with_hint("If it does, ZIA will refuse the duplicate."));
        }
    }

    pub(super) fn update_account(&mut self, account: &Account, spec: &AccountSpec, matching: Matching) {
        let has_right_kind = spec.kind.is_none_or(|kind| kind == account.kind());
        match account.person() {
            Some(person) if has_right_kind => {
                if self.update_person(account, person, spec, matching) {
                    self.update_record(account, &spec.without_identity(), matching);
                }
            }
            _ => self.update_record(account, spec, matching),
        }
    }

    fn update_record(&mut self, account: &Account, spec: &AccountSpec, matching: Matching) {
        let mut draft = self.plain_differences(account, spec, matching);
        if let Some(kind) = spec.kind.filter(|kind| *kind != account.kind()) {
            self.report(account.login(), kind_is_fixed(account.kind(), kind).with_field("kind"));
        } else if account.kind() == AccountKind::Auditor {
            if spec.kind.is_none() {
                self.report_all(account.login(), forms::auditor_extras(spec));
            }
        } else {
            let names_present_role =
                spec.role.as_deref().zip(account.role()).is_some_and(|(wanted, held)| {
                    text::tidy(wanted) == text::tidy(held.name())
                        || (held.id().is_some() && held.name().is_empty() && Id::parse(wanted) == held.id())
                });
            if !names_present_role
                && let Some(role) = self.role_for(spec, account.login(), Some(account.kind()))
                && !account.role().is_some_and(|held| held.refers_to(&role))
            {
                draft.set_role(&role);
                self.take_exec_app_unless_allowed(account, spec, &role, &mut draft);
            }
            let differs =
                |scope: &Scope| !account.scope().is_some_and(|held| held.covers(scope) && scope.covers(held));
            if let Some(scope) = self.scope_for(spec, account.login(), account.scope()).filter(differs) {
                draft.set_scope(&scope);
            }
        }
        if account.is_disabled() && spec.plain.flag(AccountField::Disabled) == Some(true) {
            self.leavers.push(account.login().to_owned());
        }
        if draft.asked.is_empty() && spec.password.is_none() {
            return;
        }

        let wanted = Record::Account(Account::from_wire(draft.record));
        let mut change = ZiaWrite::update(Record::Account(account.clone()), &wanted, draft.asked);
        change.set_password(spec.password.clone());
        if change.writes(AccountField::Disabled) && account.is_disabled() {
            self.need_whole(account);
        }
        // `password_env` holds a first password; it never replaces one that is in use.
        let lacks_password = account.never_had_password() || account.is_disabled();
        if lacks_password && spec.password_env.is_some() && change.password_need() != PasswordNeed::None {
            change.password_env.clone_from(&spec.password_env);
            change.sets_password = true;
        }
        self.add(change);
    }

    /// The service does this by itself on a move, so the plan must show it.
    fn take_exec_app_unless_allowed(
        &mut self,
        account: &Account,
        spec: &AccountSpec,
        role: &Role,
        draft: &mut Draft,
    ) {
        if !role.lacks_insights()
            || !account.has_exec_app()
            || draft.asked.contains(&AccountField::ExecApp.into())
        {
            return;
        }
        draft.set(AccountField::ExecApp, false);
        if spec.plain.flag(AccountField::ExecApp) == Some(true) {
            let problem = Problem::warning(
                "exec-app-role",
                "the new role does not include Executive Insights, so exec_app is turned off",
            );
            self.report(
                account.login(),
                problem.with_field("exec_app").with_hint("Turn exec_app off in the roster too."),
            );
        }
    }

    pub(super) fn convert_account(&mut self, account: &Account, spec: &AccountSpec) {
        if let Some(person) = account.person() {
            return self.remove_person(person, Action::Convert);
        }
        let mut membership = self.membership(account.login(), &spec.groups, spec.department.as_ref());
        if spec.groups.is_empty()
            && let Some(user) = self.user_of(account)
        {
            membership.groups = user.membership().groups().to_vec();
        }
        self.add(ZiaWrite::convert(account, &membership));
    }

    pub(super) fn delete_account(&mut self, account: &Account) {
        match account.person() {
            Some(person) => self.remove_person(person, Action::Delete),
            None => self.add(ZiaWrite::delete(Record::Account(account.clone()))),
        }
    }

    fn plain_differences(&mut self, account: &Account, spec: &AccountSpec, matching: Matching) -> Draft {
        if spec.plain.get(AccountField::PasswordLogin).is_some() {
            self.need_whole(account);
        }
        let mut draft = Draft::default();
        for (field, wanted) in spec.plain.iter() {
            if field == AccountField::PasswordLogin && account.kind() == AccountKind::Auditor {
                if *wanted == Plain::Flag(false)
                    && (matching == Matching::Exact || account.password_login().is_some())
                {
                    let problem = Problem::warning(
                        "auditor-field",
                        "an auditor always has a password, so password_login is left as it is",
                    );
                    self.report(account.login(), problem.with_field(field.key()));
                }
            } else if !already_has(account, field, wanted, matching) {
                draft.set(field, wanted);
            }
        }
        draft
    }

    pub(super) fn role_for(
        &mut self,
        spec: &AccountSpec,
        login: &str,
        kind: Option<AccountKind>,
    ) -> Option<Role> {
        let found = self.find_role(spec.role.as_deref()?).and_then(|role| {
            let implied = match role.kind() {
                RoleKind::Admin => AccountKind::Admin,
                RoleKind::Partner => AccountKind::Partner,
                RoleKind::Auditor => {
                    let problem = Problem::invalid(
                        "auditor-role",
                        format!("the role \"{}\" is only for auditors", role.name()),
                    );
                    return Err(problem.with_advice(Advice::CreateAsAuditor));
                }
                RoleKind::Api => return Ok(role),
            };
            match kind.filter(|kind| *kind != implied) {
                Some(kind) => Err(kind_is_fixed(kind, implied)),
                None => Ok(role),
            }
        });
        found.map_err(|problem| self.report(login, problem.with_field("role"))).ok()
    }

    pub(super) fn scope_for(
        &mut self,
        spec: &AccountSpec,
        login: &str,
        present: Option<&Scope>,
    ) -> Option<Scope> {
        let scope_type = spec.scope_type.clone()?;
        let alike = present.filter(|present| *present.scope_type() == scope_type);
        if spec.scope.is_empty() && alike.is_some() {
            return alike.cloned();
        }
        let held = alike.map_or(&[][..], Scope::entities);
        let entities = match scope_type.directory() {
            Some(directory) => self.entities(login, "scope", directory, &spec.scope, held),
            None if scope_type == ScopeType::Organization => Vec::new(),
            None => {
                let sorted = |names: &[String]| {
                    names.iter().map(|name| text::fold(name)).collect::<std::collections::BTreeSet<_>>()
                };
                if alike.is_none_or(|held| sorted(&held.names()) != sorted(&spec.scope)) {
                    self.report(login, forms::unknown_scope_type(&scope_type));
                }
                return present.cloned();
            }
        };
        Some(Scope::new(scope_type, entities))
    }
}

fn already_has(account: &Account, field: AccountField, wanted: &Plain, matching: Matching) -> bool {
    let present = account.plain().get(field);
    match (matching, present, wanted) {
        (Matching::Tidied, Some(Plain::Text(present)), Plain::Text(wanted)) => match field.description().form
        {
            Form::Address => text::fold(present) == text::fold(wanted),
            _ => text::tidy(present) == text::tidy(wanted),
        },
        // An auditor's address is never shown, so a roster could never stop differing from it.
        (Matching::Tidied, None, _) => field == AccountField::Email && account.kind() == AccountKind::Auditor,
        _ => present == Some(wanted),
    }
}

fn kind_is_fixed(present: AccountKind, wanted: AccountKind) -> Problem {
    Problem::invalid(
        "kind-mismatch",
        format!("an account of kind {present} cannot become or take the role of kind {wanted}"),
    )
    .with_hint("Correct the kind or the role. To change an account's kind, delete it and create it again.")
}
