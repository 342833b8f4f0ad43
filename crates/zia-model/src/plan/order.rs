//! Which changes must wait for which, so that every step of a run is safe.
//!
//! Wherever a run stops, an account holds no more than it had or will have. So a role is widened
//! only after its holders have left or been narrowed, and is narrowed before any joins or is widened.

use std::collections::{HashMap, HashSet};

use super::Plan;
use crate::change::{Action, Change, Edit, Target, Write, ZiaWrite};
use crate::problem::Problem;
use crate::records::{Account, AccountField, Comparison, Field, Id, Record, Role, RoleRef};
use crate::text;

/// Which waits between accounts and roles to keep.
#[derive(Clone, Copy, PartialEq)]
enum Waits {
    /// Also those that only keep someone from holding less for a moment.
    All,
    Necessary,
}

/// The position of a change to a role, and what it does to the role's holders.
struct RoleStep {
    index: usize,
    action: Action,
    effect: Comparison,
}

impl Plan {
    /// Sorts the changes so that each follows its prerequisites, and otherwise keeps their order.
    pub(super) fn put_in_order(&mut self) {
        self.index_accounts();
        if self.sort(Waits::All).is_ok() || self.sort(Waits::Necessary).is_ok() {
            return;
        }
        self.changes = std::mem::take(&mut self.changes).into_iter().flat_map(narrowing_first).collect();
        self.index_accounts();
        if let Err(index) = self.sort(Waits::Necessary) {
            let message = "every order of these changes gives someone too much or too little access part-way";
            let problem =
                Problem::forbidden("no-safe-order", message).with_subject(self.changes[index].subject());
            self.problems
                .push(problem.with_hint("Change the roles in one run and their holders in another."));
        }
    }

    /// The changes, with a role's edit in one piece again.
    pub(super) fn whole_changes(&self) -> Vec<Change> {
        let mut whole: Vec<Change> = Vec::new();
        let mut first_steps: HashMap<Id, usize> = HashMap::new();
        for change in &self.changes {
            let (Write::Zia(later), Some(role)) = (&change.write, change.role_before().and_then(Role::id))
            else {
                whole.push(change.clone());
                continue;
            };
            let first = *first_steps.entry(role).or_insert(whole.len());
            match whole.get_mut(first) {
                Some(Change { write: Write::Zia(earlier) }) => **earlier = earlier.followed_by(later),
                _ => whole.push(change.clone()),
            }
        }
        whole
    }

    fn index_accounts(&mut self) {
        let numbered = self.changes.iter().enumerate();
        self.change_by_account =
            numbered.filter_map(|(index, change)| Some((change.account_before()?.key()?, index))).collect();
    }

    /// On an error nothing has moved, and the change at that position waits for itself.
    fn sort(&mut self, waits: Waits) -> Result<(), usize> {
        let waits_for = self.dependencies(waits);
        let mut order = Vec::new();
        let mut visits = vec![Visit::NotYet; self.changes.len()];
        for index in 0..self.changes.len() {
            visit(index, &waits_for, &mut visits, &mut order)?;
        }
        let mut position = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            position[old] = new;
        }
        let mut unsorted: Vec<_> = std::mem::take(&mut self.changes).into_iter().map(Some).collect();
        self.changes = order.iter().filter_map(|&old| unsorted[old].take()).collect();
        self.prerequisites = order
            .iter()
            .map(|&old| waits_for[old].iter().map(|&earlier| position[earlier]).collect())
            .collect();
        self.index_accounts();
        Ok(())
    }

    fn dependencies(&self, waits: Waits) -> Vec<Vec<usize>> {
        let mut waits_for = vec![Vec::new(); self.changes.len()];
        let mut role_steps = HashMap::<_, Vec<RoleStep>>::new();
        let mut new_users = HashMap::new();
        let mut promotions = Vec::new();
        for (index, change) in self.changes.iter().enumerate() {
            if let Some(role) = change.record().role() {
                let steps = role_steps.entry(RoleRef::of(role).key()).or_default();
                waits_for[index].extend(steps.last().map(|step| step.index));
                steps.push(RoleStep { index, action: change.action(), effect: change.own_effect() });
            } else if change.target() == Target::User {
                new_users.insert(text::fold(change.subject()), index);
            } else if self.standing_shift(change).is_gt() {
                promotions.push(index);
            }
        }
        let protected: HashSet<_> = self.protected().iter().map(|login| text::fold(login)).collect();
        let steps_of = |account: Option<&Account>| {
            let mut keys: Vec<_> = account
                .iter()
                .flat_map(|account| self.tenant.roles_of(account))
                .map(|role| RoleRef::of(role).key())
                .collect();
            if keys.is_empty() {
                keys.extend(account.and_then(Account::role).map(RoleRef::key));
            }
            keys.into_iter().filter_map(|key| role_steps.get(&key)).flatten()
        };

        for (index, change) in self.changes.iter().enumerate() {
            if self.standing_shift(change).is_lt() {
                waits_for[index].extend(&promotions);
            }
            let Some(account) = change.record().account() else { continue };
            if change.action() == Action::Create {
                waits_for[index].extend(new_users.get(&text::fold(account.login())));
            }
            let moves = change.action() != Action::Update || change.writes(AccountField::Role);
            let is_guarded =
                self.tenant.caller().is(account) || protected.contains(&text::fold(account.login()));
            let awaits_all = moves && (waits == Waits::All || is_guarded);
            let own = change.own_effect();
            for step in steps_of(change.account_before()) {
                if awaits_all
                    || step.action == Action::Delete
                    || ((moves || own.has_losses()) && step.effect.has_gains())
                {
                    waits_for[step.index].push(index);
                }
            }
            for step in steps_of(change.account_after()).filter(|step| step.action != Action::Delete) {
                if awaits_all
                    || step.action == Action::Create
                    || ((moves || own.has_gains()) && step.effect.has_losses())
                {
                    waits_for[index].push(step.index);
                }
            }
        }
        waits_for
    }
}

/// A role's edit that both takes and gives, as one step that only takes and one that does the rest.
fn narrowing_first(change: Change) -> Vec<Change> {
    let Edit::Update { before: before @ Record::Role(_), after } = change.edit() else { return vec![change] };
    let only_takes = |field: &Field| {
        let effect = ZiaWrite::update(before.clone(), after, vec![field.clone()]).own_effect();
        effect.has_losses() && !effect.has_gains()
    };
    let (taking, rest): (Vec<_>, Vec<_>) = change.asked().iter().cloned().partition(only_takes);
    if taking.is_empty() || !change.own_effect().has_gains() {
        return vec![change];
    }
    let narrowed = before.taking(after, &taking);
    vec![
        ZiaWrite::update(before.clone(), after, taking).into(),
        ZiaWrite::update(narrowed, after, rest).into(),
    ]
}

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    Begun,
    Done,
}

fn visit(
    index: usize,
    waits_for: &[Vec<usize>],
    visits: &mut [Visit],
    order: &mut Vec<usize>,
) -> Result<(), usize> {
    match visits[index] {
        Visit::Done => return Ok(()),
        Visit::Begun => return Err(index),
        Visit::NotYet => visits[index] = Visit::Begun,
    }
    for &earlier in &waits_for[index] {
        visit(earlier, waits_for, visits, order)?;
    }
    visits[index] = Visit::Done;
    order.push(index);
    Ok(())
}
