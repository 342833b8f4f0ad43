//! Rules on the values that a change would send. Only what it writes is judged, so that an odd
//! value already in the tenant blocks nothing.

use super::for_each_change;
use crate::change::{Action, PasswordNeed, Write};
use crate::plan::Plan;
use crate::problem::{Advice, Problem, ProblemExt};
use crate::records::{AccountField, AccountKind, ExpiryField, Rank, Record, RoleField, ScopeType, User};
use crate::wanted::forms;

const MAX_SCOPE_DEPARTMENTS: usize = 2_048;
const MAX_GROUPS: usize = 127;

pub(super) fn accounts(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let Write::Zia(write) = &change.write else { return };
        if change
            .before()
            .is_some_and(|before| before.id().is_none() && !matches!(before, Record::PasswordExpiry(_)))
        {
            found.push(
                Problem::invalid("no-id", "ZIA listed this record without an id")
                    .with_hint("Change it in the Admin Portal."),
            );
        }
        let Some(account) = change.account_after() else { return };
        let is_new = change.action() == Action::Create;
        let writes = |field: AccountField| is_new || change.writes(field);
        if is_new {
            found.extend(
                forms::address("login", account.login(), forms::MAX_LOGIN)
                    .or_else(|| forms::look_alike(account.login())),
            );
            if write.associates {
                let message = "if this login is an admin of ZDX or another service, its password and scope there are overwritten";
                found.push(Problem::warning("associates", message).with_field("associate_existing"));
            }
            if account.name().is_none() {
                found.push(forms::required("name"));
            }
        }
        for (field, value) in account.plain().iter() {
            let repeats_login = field == AccountField::Email && account.email() == Some(account.login());
            if writes(field) && !repeats_login {
                found.extend(forms::of_value(field, value));
            }
        }
        if account.kind() != AccountKind::Auditor && account.role().is_none() {
            found.push(forms::required("role").with_advice(Advice::SeeList("roles")));
        }
        if let Some(scope) =
            account.scope().filter(|scope| writes(AccountField::Scope) && !scope.is_organization())
        {
            if scope.entities().is_empty() {
                found.push(forms::scope_needs_entities(scope.scope_type()));
            } else if *scope.scope_type() == ScopeType::Department
                && scope.entities().len() > MAX_SCOPE_DEPARTMENTS
            {
                let problem = Problem::invalid(
                    "too-many",
                    format!("a scope holds at most {MAX_SCOPE_DEPARTMENTS} departments"),
                );
                found.push(problem.with_field("scope").with_hint("Name fewer."));
            }
        }
    })
}

pub(super) fn users(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let Write::Zia(write) = &change.write else { return };
        let Some(user) = write.edit.after().and_then(Record::user).or(write.new_user.as_ref()) else {
            return;
        };
        match user.membership().groups().len() {
            0 => found.push(forms::groups_required()),
            1..=MAX_GROUPS => {}
            _ => found.push(
                Problem::invalid("too-many", format!("a user has at most {MAX_GROUPS} groups"))
                    .with_field("groups")
                    .with_hint("Name fewer."),
            ),
        }
        if change.action() != Action::Create {
            return;
        }
        match write.new_user {
            // The account's own check has said the rest; only a user's tighter limits are news.
            Some(_) => found.extend(lengths_of(user)),
            None => found.extend(forms_of(user)),
        }
        found.extend(forms::notes("comments", user.comments()));
        if user.membership().department().is_none() {
            found.push(forms::required("department"));
        }
    })
}

fn lengths_of(user: &User) -> impl Iterator<Item = Problem> {
    let email = forms::too_long("email", user.email(), forms::MAX_USER_TEXT);
    email.into_iter().chain(forms::too_long("name", user.name().unwrap_or_default(), forms::MAX_USER_TEXT))
}

fn forms_of(user: &User) -> impl Iterator<Item = Problem> {
    let email = forms::address("email", user.email(), forms::MAX_USER_TEXT);
    email.into_iter().chain(forms::name("name", user.name().unwrap_or_default(), forms::MAX_USER_TEXT))
}

pub(super) fn roles(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        let Some(role) = change.role_after() else { return };
        if change.writes(RoleField::Name) {
            found.extend(forms::role_name(role.name()));
        }
        if change.writes(RoleField::Rank) && role.rank() == Some(Rank::HIGHEST) {
            let problem =
                Problem::forbidden("rank-zero", "rank 0 belongs to the built-in Super Admin role alone");
            found.push(problem.with_field("rank").with_hint("Choose a rank from 1 to 7."));
        }
    })
}

pub(super) fn passwords(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        found.extend(change.password().and_then(|password| forms::password(password.expose())));
        found.extend(change.password_env().and_then(forms::password_variable));
        let problem = match (change.password_need(), change.action()) {
            (PasswordNeed::Required, _) => {
                Some(Problem::invalid("password-required", "a password is required").only_when_run())
            }
            (PasswordNeed::Optional, Action::Update) if change.writes(AccountField::Disabled) => {
                Some(Problem::warning(
                    "password-cleared",
                    "disabling cleared the password, so the account needs a new one unless it uses single sign-on",
                ))
            }
            _ => None,
        };
        if let Some(problem) = problem {
            let problem = problem.with_field("password");
            found.push(match change.password_env() {
                Some(variable) => problem.with_hint(format!("Set {variable} when you apply.")),
                None => problem.with_advice(Advice::GivePassword),
            });
        }
        if change.is_removal() && change.action() == Action::Update && matches!(change.write, Write::Zia(_)) {
            let problem = Problem::warning(
                "disable-clears-password",
                "disabling clears the password and disables the linked user",
            );
            found.push(problem.with_field("disabled"));
        }
    })
}

pub(super) fn password_expiry(plan: &Plan) -> Vec<Problem> {
    for_each_change(plan, |change, found| {
        if let Some(Record::PasswordExpiry(settings)) = change.after()
            && change.writes(ExpiryField::Days)
            && !settings.days().is_some_and(|days| (15..=365).contains(&days))
        {
            found.push(
                Problem::invalid("expiry-days", "a password lasts from 15 to 365 days")
                    .with_field("days")
                    .with_hint("Choose a number in that range."),
            );
        }
    })
}
