//! Planning the way back from a journal.

use std::sync::Arc;

use super::Plan;
use super::planner::Planner;
use super::progress::Progress;
use crate::change::{Edit, PriorUser, ZiaWrite};
use crate::plan::journal::{Journal, RecordedWrite};
use crate::problem::Problem;
use crate::records::{
    Account, AccountField, AccountKind, Aspect, Comparison, Field, Record, Role, RoleField, User, levels,
};
use crate::snapshot::Tenant;

/// Where the service puts the user that it creates along with an admin.
const AUTOMATIC_GROUP: &str = "Service Admin";

impl Plan {
    /// Plans the reverse of what a journal records, leaving alone whatever has changed since.
    pub fn for_undo(journal: &Journal, tenant: impl Into<Arc<Tenant>>) -> Self {
        Self::build(tenant.into(), |planner| {
            if let Err(problem) = journal.tenant.ensure_same(&planner.tenant.id(), "journal") {
                return planner.problems.push(problem);
            }
            planner.conditions.is_bulk = true;
            planner.conditions.protected.clone_from(&journal.protected);
            // Roles first, so that a restored account finds a restored role.
            let writes = journal.net_writes();
            let (of_roles, others): (Vec<_>, Vec<_>) =
                writes.zia.iter().rev().partition(|recorded| recorded.write.edit.record().role().is_some());
            // Taking back a creation gives nothing.
            let would_readmit =
                |edit: &Edit| edit.account_before().is_some() && journal.undone.has_leaver(edit.subject());
            let why = "another run has removed this admin's access since";
            for write in of_roles.into_iter().chain(others) {
                if would_readmit(&write.write.edit) {
                    planner.leave(write.write.edit.subject(), why);
                } else {
                    planner.reverse(write);
                }
            }
            for writes in writes.groups.values() {
                if let Some(edit) =
                    writes.first().map(|first| first.write.edit()).filter(|edit| would_readmit(edit))
                {
                    planner.leave(edit.subject(), why);
                    continue;
                }
                let progress =
                    writes.first().map(|first| journal.undone.progress_of(&first.write.clone().into()));
                planner.reverse_group_changes(writes, progress.unwrap_or(Progress::NotBegun));
            }
        })
    }
}

impl Planner<'_> {
    fn reverse(&mut self, recorded: &RecordedWrite<ZiaWrite>) {
        let subject = recorded.write.edit.subject();
        let left = recorded.left();
        let current =
            self.current(recorded.write.edit.before().or(left).unwrap_or(recorded.write.edit.record()));
        if let Some(account) = current.as_ref().and_then(Record::account) {
            self.need_whole(account);
        }
        match (&recorded.write.edit, left, current) {
            (Edit::Create { after: Record::User(_) }, ..) => {
                self.leave(subject, "zia does not delete ordinary users")
            }
            (Edit::Create { .. }, Some(left), Some(current)) => {
                self.reverse_creation(recorded, left, current)
            }
            (Edit::Create { after: Record::Account(_) }, _, None) => {
                self.note_not_found(subject);
                if recorded.write.new_user.is_some() && recorded.result.is_none() {
                    self.leave(
                        subject,
                        "the user may have been provisioned, and zia does not delete ordinary users",
                    );
                }
            }
            (Edit::Create { .. }, ..) => {}
            (Edit::Update { before, .. }, Some(left), Some(current)) if before.id() == current.id() => {
                self.reverse_update(&recorded.write, before, left, current);
            }
            (Edit::Update { .. }, ..) => {
                self.leave(subject, "the record has since been deleted, replaced or hidden")
            }
            (Edit::Convert { before, .. } | Edit::Delete { before }, _, None) => {
                self.restore(&recorded.write, before)
            }
            (Edit::Convert { before, .. } | Edit::Delete { before }, _, Some(current)) => {
                if !before.differences(&current).is_empty() {
                    self.leave(subject, "the record exists again, with other values");
                }
            }
        }
    }

    fn reverse_creation(&mut self, recorded: &RecordedWrite<ZiaWrite>, left: &Record, current: Record) {
        let subject = recorded.write.edit.subject();
        let drifted: Vec<_> = match recorded.result {
            Some(_) => left.differences(&current).iter().map(Field::to_string).collect(),
            None => {
                recorded.write.discrepancies(&current).iter().map(|field| field.field().to_owned()).collect()
            }
        };
        if left.id().is_some_and(|id| Some(id) != current.id()) {
            return self.leave(subject, "the record has since been replaced");
        }
        if !drifted.is_empty() {
            return self.leave(subject, &format!("the {} changed since", drifted.join(", ")));
        }
        match current.account().filter(|account| account.kind() != AccountKind::Auditor) {
            Some(admin) => self.unmake_admin(recorded, admin),
            None => self.add(ZiaWrite::delete(current)),
        }
    }

    /// Deleting an admin deletes its user, so that is done only if the run is known to have made both.
    fn unmake_admin(&mut self, recorded: &RecordedWrite<ZiaWrite>, admin: &Account) {
        let was_provisioned = recorded.write.new_user.is_some();
        let now = self.user_of(admin).map(User::membership);
        let (was_made, earlier) = match &recorded.write.prior_user {
            // A user that was to be provisioned may have been made by someone else since the plan.
            Some(PriorUser::Absent) => (!was_provisioned || recorded.result.is_some(), None),
            Some(PriorUser::Existing(membership)) => (false, Some(membership)),
            None => (was_provisioned && recorded.result.is_some(), None),
        };
        // Someone has since put it to use, or made it in the moment between our look and our write.
        let is_in_use = !was_provisioned
            && now.is_some_and(|now| now.groups().iter().any(|group| group.name() != AUTOMATIC_GROUP));
        if was_made && !is_in_use {
            return self.add(ZiaWrite::delete(Record::Account(admin.clone())));
        }
        match now.or(earlier).filter(|membership| !membership.groups().is_empty()) {
            Some(membership) => self.add(ZiaWrite::convert(admin, membership)),
            None => {
                let message = "is still an admin: the user may have existed before the run, and no group is known for that user";
                let problem = Problem::unfinished("not-undone", message)
                    .with_hint("Convert the admin to a user in a group of your choice, or delete the admin and its user.");
                self.report(admin.login(), problem);
            }
        }
    }

    fn reverse_update(&mut self, change: &ZiaWrite, before: &Record, left: &Record, current: Record) {
        let subject = change.edit.subject();
        let before = &with_absences_stated(before, &change.asked, left);
        let is_added = |field: &&Field| matches!(field, Field::Role(_)) && before.value(field).is_none();
        let (restored, mut written): (Vec<_>, Vec<_>) =
            before.differences(left).into_iter().partition(|field| before.agrees(&current, field));
        written.extend(
            change.asked.iter().filter(is_added).filter(|field| current.value(field).is_some()).cloned(),
        );
        if written.is_empty() {
            return self.tell_what_is_lost(change, before);
        }
        // Half of the old access and half of someone's new can be more than either.
        if has_access_changed(&left.taking(before, &restored), &current, change) {
            return self.leave(subject, "the access has been changed since");
        }
        let (mut asked, drifted): (Vec<_>, Vec<_>) =
            written.into_iter().partition(|field| left.agrees(&current, field));
        if !drifted.is_empty() {
            self.leave(subject, &format!("the {} changed since", Field::listed(&drifted)));
        }
        self.tell_what_is_lost(change, before);
        let mut source = before.clone();
        if let Some(account) = before.account()
            && asked.contains(&AccountField::Role.into())
        {
            let Some(role) = self.former_role(account) else { return };
            let mut account = account.with_role(&role);
            if account.has_exec_app() && role.lacks_insights() {
                account = account.edited(|record| AccountField::ExecApp.write(record, false));
                asked.retain(|field| *field != AccountField::ExecApp.into());
                asked.push(AccountField::ExecApp.into());
                self.lose(subject, "exec_app is off, as the former role does not include Executive Insights");
            }
            source = Record::Account(account);
        }
        if asked.is_empty() {
            return;
        }
        let mut reversal = ZiaWrite::update(current, &source, asked);
        if reversal.writes(AccountField::Disabled)
            && reversal
                .edit
                .account_after()
                .is_some_and(|after| !after.is_disabled() && !after.is_default_admin())
        {
            self.require_new_password(&mut reversal);
        }
        self.add(reversal);
    }

    fn tell_what_is_lost(&mut self, change: &ZiaWrite, before: &Record) {
        let subject = change.edit.subject();
        let unknown_before: Vec<_> = change
            .asked
            .iter()
            .filter(|field| !matches!(field, Field::Role(_)) && before.value(field).is_none())
            .cloned()
            .collect();
        if !unknown_before.is_empty() {
            self.lose(
                subject,
                &format!(
                    "the earlier {} was never returned by ZIA and cannot be restored",
                    Field::listed(&unknown_before)
                ),
            );
        }
        if change.sets_password {
            self.lose(subject, "the earlier password cannot be restored");
        }
    }

    fn restore(&mut self, change: &ZiaWrite, before: &Record) {
        let forget = |record: &mut crate::records::wire::Object| {
            record.retain(|key, _| {
                !["id", "name", "pwdLastModifiedTime", "isPasswordExpired"].contains(&key.as_str())
            })
        };
        let restored = match before {
            Record::Account(account) if account.kind() == AccountKind::Auditor => {
                Record::Account(account.edited(forget))
            }
            Record::Account(account) if self.has_new_user(account) => {
                return self
                    .leave(account.login(), "the login now belongs to a new user, who may be someone else");
            }
            Record::Account(account) => match self.former_role(account) {
                Some(role) => Record::Account(account.with_role(&role).edited(forget)),
                None => return,
            },
            Record::Role(role) if self.roles.named(role.name()).next().is_some() => {
                return;
            }
            Record::Role(role) => Record::Role(role.edited(|record| drop(record.remove("id")))),
            Record::User(_) | Record::PasswordExpiry(_) => return,
        };
        let mut creation = ZiaWrite::create(restored);
        match (change.edit.after(), before) {
            (None, Record::Account(_)) => {
                self.lose(change.edit.subject(), "is restored with a new id, and without the user's groups")
            }
            (None, _) => self.lose(change.edit.subject(), "is restored with a new id"),
            (Some(_), _) => {}
        }
        if before.account().is_some() {
            self.require_new_password(&mut creation);
            self.warn_if_hidden(before.subject());
        }
        self.add(creation);
    }

    /// An admin is created on whichever user has its login, and shares that user's id.
    fn has_new_user(&mut self, former: &Account) -> bool {
        let user = self.tenant.user(former.login());
        if user.is_none() {
            self.needs.users_to_compare.insert(crate::text::fold(former.login()));
        }
        user.and_then(User::id).zip(former.id()).is_some_and(|(now, then)| now != then)
    }

    fn require_new_password(&mut self, change: &mut ZiaWrite) {
        if change
            .edit
            .account_after()
            .is_some_and(|after| after.password_login() == Some(true) || after.kind() == AccountKind::Auditor)
        {
            change.sets_password = true;
            self.lose(
                change.edit.subject(),
                "the password cannot be restored, so the account gets a new one",
            );
        }
    }

    fn former_role(&mut self, account: &Account) -> Option<Role> {
        let held = account.role()?;
        let found = self.roles.held_as(held).or_else(|| self.roles.named(held.name()).next()).cloned();
        if found.is_none() {
            self.leave(account.login(), &format!("the former role \"{}\" no longer exists", held.name()));
        }
        found
    }

    fn leave(&mut self, subject: &str, reason: &str) {
        self.report(subject, Problem::warning("left-alone", format!("left alone, because {reason}")));
    }

    fn lose(&mut self, subject: &str, what: &str) {
        self.report(subject, Problem::warning("cannot-restore", what));
    }
}

/// A PUT may keep what it is not sent, so a setting that the run added is set to what its absence meant.
fn with_absences_stated(before: &Record, asked: &[Field], left: &Record) -> Record {
    let (Record::Role(role), Record::Role(left)) = (before, left) else { return before.clone() };
    Record::Role(role.edited(|record| {
        for field in asked {
            if let Field::Role(setting @ RoleField::Setting(key)) = field
                && !role.access().settings.contains_key(key)
                && let Some(added) = left.access().settings.get(key)
            {
                Role::put(record, setting, levels::when_absent(key, added));
            }
        }
    }))
}

fn has_access_changed(left: &Record, current: &Record, change: &ZiaWrite) -> bool {
    let since = Comparison::of_records(left, current);
    // Disabling clears the password, and may take the flag with it.
    let counts = |aspect: &Aspect| match aspect {
        Aspect::Password => false,
        Aspect::Flag(AccountField::PasswordLogin) => !change.edit.is_removal(),
        _ => true,
    };
    since.more.iter().chain(&since.less).any(counts) || since.perhaps_more.iter().any(Aspect::is_privilege)
}
