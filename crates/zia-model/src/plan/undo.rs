//! Planning the way back from a journal.

use std::sync::Arc;

use super::Plan;
use super::planner::Planner;
use crate::change::{Change, Edit};
use crate::plan::journal::{Effect, Journal, Write};
use crate::problem::Problem;
use crate::records::{Account, AccountField, AccountKind, Field, Record, Role, User};
use crate::snapshot::Tenant;
use crate::text;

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
            let writes = journal.writes.iter().rev().filter(|write| write.effect != Effect::Unchanged);
            let (of_roles, others): (Vec<_>, Vec<_>) =
                writes.partition(|write| write.change.record().role().is_some());
            for write in of_roles.into_iter().chain(others) {
                planner.reverse(write);
            }
        })
    }
}

impl Planner<'_> {
    fn reverse(&mut self, write: &Write) {
        let subject = write.change.subject();
        // What the run left behind: the service's own word if there is one, else what was asked.
        let left = write.result.as_ref().or(write.change.after());
        let current = self.current(write.change.before().or(left).unwrap_or(write.change.record()));
        if let Some(account) = current.as_ref().and_then(Record::account) {
            self.need_whole(account);
        }
        match (&write.change.edit, left, current) {
            (Edit::Create { after: Record::User(_) }, ..) => {
                self.leave(subject, "zia does not delete ordinary users")
            }
            (Edit::Create { .. }, Some(left), Some(current)) => {
                self.reverse_creation(&write.change, left, current)
            }
            (Edit::Create { after: Record::Account(_) }, _, None) => {
                self.note_not_found(subject);
                if write.change.new_user().is_some() && write.result.is_none() {
                    self.leave(
                        subject,
                        "its user may have been provisioned, and zia does not delete ordinary users",
                    );
                }
            }
            (Edit::Create { .. }, ..) => {}
            (Edit::Update { before, .. }, Some(left), Some(current)) if before.id() == current.id() => {
                self.reverse_update(&write.change, before, left, current);
            }
            (Edit::Update { .. }, ..) => self.leave(subject, "it has since been deleted, replaced or hidden"),
            (Edit::Convert { before, .. } | Edit::Delete { before }, _, None) => {
                self.restore(&write.change, before)
            }
            (Edit::Convert { before, .. } | Edit::Delete { before }, _, Some(current)) => {
                if !before.differences(&current).is_empty() {
                    self.leave(subject, "it exists again, in another form");
                }
            }
        }
    }

    fn reverse_creation(&mut self, change: &Change, left: &Record, current: Record) {
        // An admin made from an existing user must go back to being that user, not take it along.
        let made_from_user = current
            .account()
            .filter(|account| change.new_user().is_none() && account.kind() != AccountKind::Auditor);
        let membership = made_from_user.and_then(|account| self.user_of(account)).map(User::membership);
        let own_membership = membership
            .filter(|membership| membership.groups().iter().any(|group| group.name() != AUTOMATIC_GROUP));

        let drifted = left.differences(&current);
        if left.id().is_some_and(|id| Some(id) != current.id()) {
            self.leave(change.subject(), "it has since been replaced");
        } else if !drifted.is_empty() {
            self.leave(change.subject(), &format!("its {} changed since", Field::listed(&drifted)));
        } else if let Some((account, membership)) = current.account().zip(own_membership) {
            self.add(Change::convert(account, membership));
        } else {
            self.add(Change::delete(current));
        }
    }

    fn reverse_update(&mut self, change: &Change, before: &Record, left: &Record, current: Record) {
        let subject = change.subject();
        let mut written = before.differences(left);
        written.retain(|field| !before.agrees(&current, field));
        let (mut asked, drifted): (Vec<_>, Vec<_>) =
            written.into_iter().partition(|field| left.agrees(&current, field));
        if !drifted.is_empty() {
            self.leave(subject, &format!("its {} changed since", Field::listed(&drifted)));
        }
        let unknown_before: Vec<_> =
            change.asked.iter().filter(|field| before.value(field).is_none()).cloned().collect();
        if !unknown_before.is_empty() {
            self.lose(
                subject,
                &format!(
                    "its earlier {} was never shown and cannot come back",
                    Field::listed(&unknown_before)
                ),
            );
        }
        if change.sets_password {
            self.lose(subject, "its earlier password cannot come back");
        }
        let mut source = before.clone();
        if let Some(account) = before.account()
            && asked.contains(&AccountField::Role.into())
        {
            match self.former_role(account) {
                Some(role) => source = Record::Account(account.with_role(&role)),
                None => asked.retain(|field| *field != AccountField::Role.into()),
            }
        }
        if asked.is_empty() {
            return;
        }
        let mut reversal = Change::update(current, &source, asked);
        if reversal.writes(AccountField::Disabled)
            && reversal.account_after().is_some_and(|after| !after.is_disabled() && !after.is_default_admin())
        {
            self.require_new_password(&mut reversal);
        }
        self.add(reversal);
    }

    fn restore(&mut self, change: &Change, before: &Record) {
        let forget = |record: &mut crate::records::wire::Object| {
            record.retain(|key, _| {
                !["id", "name", "pwdLastModifiedTime", "isPasswordExpired"].contains(&key.as_str())
            })
        };
        let restored = match before {
            Record::Account(account) if account.kind() == AccountKind::Auditor => {
                Record::Account(account.edited(forget))
            }
            Record::Account(account) => match self.former_role(account) {
                Some(role) => Record::Account(account.with_role(&role).edited(forget)),
                None => return,
            },
            Record::Role(role)
                if self.roles.iter().any(|other| text::fold(other.name()) == text::fold(role.name())) =>
            {
                return;
            }
            Record::Role(role) => Record::Role(role.edited(|record| drop(record.remove("id")))),
            Record::User(_) | Record::PasswordExpiry(_) => return,
        };
        let mut creation = Change::create(restored);
        match (change.after(), before) {
            (None, Record::Account(_)) => {
                self.lose(change.subject(), "it comes back with a new id, and without its user's groups")
            }
            (None, _) => self.lose(change.subject(), "it comes back with a new id"),
            (Some(_), _) => {}
        }
        if before.account().is_some() {
            self.require_new_password(&mut creation);
            self.warn_if_hidden(&creation);
        }
        self.add(creation);
    }

    fn require_new_password(&mut self, change: &mut Change) {
        if change
            .account_after()
            .is_some_and(|after| after.password_login() == Some(true) || after.kind() == AccountKind::Auditor)
        {
            change.sets_password = true;
            self.lose(change.subject(), "its password cannot come back, so it gets a new one");
        }
    }

    fn former_role(&mut self, account: &Account) -> Option<Role> {
        let held = account.role()?;
        let by_name = || self.roles.iter().find(|role| text::fold(role.name()) == text::fold(held.name()));
        let found = self.roles.iter().find(|role| held.refers_to(role)).or_else(by_name).cloned();
        if found.is_none() {
            self.leave(account.login(), &format!("its former role \"{}\" no longer exists", held.name()));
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
