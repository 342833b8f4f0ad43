//! Holding each decision against the tenant as it was read back.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;

use super::{Certification, CertificationStatus, CertifiedAccount, OpenItem, OpenKind};
use crate::change::Change;
use crate::plan::{Ending, Plan, RunRecord};
use crate::problem::Problem;
use crate::records::{Account, AccountField, Id};
use crate::review::row::Row;
use crate::review::{Decision, ReturnedSheet};
use crate::snapshot::Lookup;
use crate::text;
use crate::wanted::Removal;

/// What is open, as it is found.
#[derive(Default)]
struct Open {
    items: Vec<OpenItem>,
    /// The positions of the rows that they are about.
    rows: HashSet<usize>,
    has_drift: bool,
}

/// What a run and the plan after it say of each folded login. An auditor and an admin can share one.
struct Aftermath<'a> {
    endings: HashMap<String, Vec<&'a (Change, Ending)>>,
    steps: HashMap<String, Vec<&'a str>>,
    still_planned: HashMap<String, Vec<&'a Change>>,
    was_run: bool,
    has_baseline: bool,
}

impl ReturnedSheet {
    /// What came of `plan`, which was made at `run_at`. A preview has no `run`. `read_back` holds the
    /// same decisions planned against the tenant afterwards, and when that was.
    pub fn certify(
        &self,
        plan: &Plan,
        run_at: Timestamp,
        run: Option<&RunRecord>,
        read_back: Result<(&Plan, Timestamp), String>,
    ) -> Certification {
        let latest = read_back.as_ref().map_or(plan, |(afterwards, _)| afterwards);
        let rows = self.rows(latest.tenant());
        let has_work_left =
            !latest.manual().is_empty() || latest.problems.iter().any(Problem::leaves_work_undone);
        let mut open = Open { has_drift: has_work_left, ..Open::default() };
        for account in self.unreviewed(&rows, latest.tenant(), run_at) {
            let detail = format!("not certified: {}", account.why);
            open.items.push(OpenItem::of_account(&account.login, OpenKind::Unreviewed, detail));
            open.rows.extend(account.row);
            open.has_drift = true;
        }
        match &read_back {
            Ok(_) => {
                let aftermath = Aftermath::of(self, latest, run);
                for (at, row) in rows.iter().enumerate() {
                    open.add_row(at, row, &aftermath);
                }
            }
            Err(why) => {
                let detail = format!("the tenant could not be read back, so no result is confirmed: {why}");
                open.items.push(OpenItem::of_tenant(OpenKind::NotSeen, detail));
                open.rows.extend(0..rows.len());
                open.has_drift = true;
            }
        }
        let logins: HashSet<_> = rows.iter().map(|row| text::fold(&row.verdict.login)).collect();
        let unexplained = latest.tenant().zidentity.people().filter(|person| person.is_unexplained());
        let mut unread: Vec<_> = unexplained
            .map(|person| person.login())
            .filter(|login| !logins.contains(&text::fold(login)))
            .collect();
        unread.sort_unstable();
        for login in unread {
            let detail = "the account is not on the sheet, and ZIdentity lists it as an administrator but gave no entitlements";
            open.items.push(OpenItem::of_account(login, OpenKind::NotSeen, detail.to_owned()));
            open.has_drift = true;
        }
        open.items.extend(self.open_for_tenant(latest, run));
        if rows.iter().any(|row| row.identity.is_none() && row.account().is_some()) {
            let detail = "the sheet lacks accounts' ids, so it could not be checked whether a login has passed to someone else";
            open.items.push(OpenItem::of_tenant(OpenKind::NotSeen, detail.to_owned()));
        }

        let read_back_at = read_back.ok().map(|(_, time)| time);
        let line = |(at, row): (usize, &Row<'_>)| CertifiedAccount {
            login: row.verdict.login.clone(),
            as_reviewed: as_reviewed(row),
            decision: row.verdict.decision.clone(),
            reviewer: row.verdict.reviewer.clone(),
            as_read_back: read_back_at.map_or("unknown".to_owned(), |_| as_read_back(row)),
            status: match row.verdict.decision {
                _ if open.rows.contains(&at) => CertificationStatus::Open,
                Some(Decision::Keep) => CertificationStatus::Certified,
                Some(Decision::Remove(_) | Decision::Role(_)) => CertificationStatus::CarriedOut,
                None => CertificationStatus::Open,
            },
        };
        let mut accounts: Vec<_> = rows.iter().enumerate().map(line).collect();
        accounts.sort_by_cached_key(|account| text::fold(&account.login));
        Certification {
            tenant: plan.tenant().name().to_owned(),
            files: self.files.clone(),
            reviewed_at: self.reviewed_at.clone(),
            run_at,
            read_back_at,
            run_by: plan.tenant().caller().login().map(str::to_owned),
            activation: run.map(|run| run.activation),
            journal: run.and_then(|run| run.journal.clone()),
            accounts,
            open: open.items,
            has_drift: open.has_drift,
        }
    }

    fn open_for_tenant(&self, latest: &Plan, run: Option<&RunRecord>) -> Vec<OpenItem> {
        let mut open = Vec::new();
        if let Some(run) = run.filter(|run| run.awaits_activation) {
            let detail = format!(
                "the changes are saved, and their activation is {}",
                run.activation.replace('-', " ")
            );
            open.push(OpenItem::of_tenant(OpenKind::NotActivated, detail));
        }
        let completeness = latest.tenant().completeness();
        if !completeness.is_complete() {
            open.push(OpenItem::of_tenant(OpenKind::NotSeen, completeness.to_string()));
        }
        if self.has_api_clients() && latest.tenant().api_clients().is_none() {
            let detail = "the API clients could not be read, so it could not be checked whether one can now manage admins";
            open.push(OpenItem::of_tenant(OpenKind::NotSeen, detail.to_owned()));
        }
        if self.baseline.is_none() {
            let detail = "the sheet does not hold what each role allowed, so it could not be checked whether a role has been widened since the review";
            open.push(OpenItem::of_tenant(OpenKind::NotSeen, detail.to_owned()));
        }
        let doubt = self.doubt_about_identity_super_admins(latest.tenant());
        open.extend(doubt.map(|detail| OpenItem::of_tenant(OpenKind::NotSeen, detail)));
        open
    }
}

impl<'a> Aftermath<'a> {
    fn of(sheet: &ReturnedSheet, afterwards: &'a Plan, run: Option<&'a RunRecord>) -> Self {
        let mut endings: HashMap<_, Vec<_>> = HashMap::new();
        for ended in run.iter().flat_map(|run| &run.changes) {
            endings.entry(text::fold(ended.0.subject())).or_default().push(ended);
        }
        let mut still_planned: HashMap<_, Vec<_>> = HashMap::new();
        for change in afterwards.changes() {
            still_planned.entry(text::fold(change.subject())).or_default().push(change);
        }
        let mut steps: HashMap<_, Vec<_>> = HashMap::new();
        for step in afterwards.manual() {
            steps.entry(text::fold(step.login())).or_default().push(step.step());
        }
        Self { endings, steps, still_planned, was_run: run.is_some(), has_baseline: sheet.baseline.is_some() }
    }
}

/// Whether a change under the row's login is of the row's own account.
fn is_about(change: &Change, row: &Row<'_>) -> bool {
    let own = row.account().and_then(Account::identity).or(row.identity.clone());
    let changed = change.account_before().and_then(Account::identity);
    own.zip(changed).is_none_or(|(own, changed)| own.ids().any(|id| changed.ids().any(|other| other == id)))
}

impl Open {
    fn add_row(&mut self, at: usize, row: &Row<'_>, aftermath: &Aftermath<'_>) {
        let Some(decision) = &row.verdict.decision else { return };
        let key = text::fold(row.login());
        let mut endings = aftermath.endings.get(&key).into_iter().flatten();
        let ending = endings.find(|(change, _)| is_about(change, row)).map(|(_, ending)| ending);
        let is_planned =
            aftermath.still_planned.get(&key).into_iter().flatten().any(|change| is_about(change, row));
        let mut found = Vec::new();
        match &row.now {
            Lookup::Unseen(_)
                if ending == Some(&Ending::Done)
                    && matches!(decision, Decision::Remove(Removal::Convert | Removal::Delete)) => {}
            Lookup::Unseen(_) if row.is_hidden_default_admin && *decision == Decision::Keep => {}
            Lookup::Unseen(_) => {
                found.push((
                    OpenKind::NotSeen,
                    "the account was not seen, and could be hidden from this caller".to_owned(),
                ));
                // An account is also hidden by being raised above the caller.
                self.has_drift = true;
            }
            Lookup::Absent if aftermath.has_baseline && row.then.is_none() && ending.is_none() => {
                let why = "no admin has this login, and none had it in the review, so it may be misspelt";
                found.push((OpenKind::NotSeen, why.to_owned()));
                self.has_drift = true;
            }
            Lookup::Absent if matches!(decision, Decision::Role(_)) => {
                found.push((
                    OpenKind::NotCarriedOut,
                    "the account is no longer an admin, so no role was assigned".to_owned(),
                ));
            }
            Lookup::Absent => {}
            Lookup::Found(_) if *decision == Decision::Keep => {}
            Lookup::Found(account) if account.is_in_zidentity() && aftermath.steps.contains_key(&key) => {
                found.extend(
                    aftermath.steps[&key]
                        .iter()
                        .map(|step| (OpenKind::Manual, format!("a manual step: {step}"))),
                );
            }
            Lookup::Found(account) if shows(account, decision) && !is_planned => {}
            Lookup::Found(_) => {
                let why = match ending {
                    Some(Ending::Failed(why)) => format!(": {why}"),
                    _ if is_planned => String::new(),
                    _ => ", as the account has changed since the review".to_owned(),
                };
                found.push((OpenKind::NotCarriedOut, format!("the decision has not been carried out{why}")));
                self.has_drift |= aftermath.was_run || !is_planned;
            }
        }
        for (kind, detail) in found {
            self.items.push(OpenItem::of_account(row.login(), kind, detail));
            self.rows.insert(at);
        }
    }
}

fn shows(account: &Account, decision: &Decision) -> bool {
    match decision {
        Decision::Keep => true,
        Decision::Remove(Removal::Disable) => account.is_disabled(),
        Decision::Remove(Removal::Convert | Removal::Delete) => false,
        Decision::Role(name) => {
            let has_id =
                Id::parse(name).is_some_and(|id| account.role().is_some_and(|role| role.id() == Some(id)));
            has_id || account.role_names().iter().any(|held| text::fold(held) == text::fold(name))
        }
    }
}

/// A cell can be typed over, so the review that a workbook carries comes first.
fn as_reviewed(row: &Row<'_>) -> String {
    let verdict = row.verdict;
    let (roles, scope_type, scope, disabled) = match row.then {
        Some(then) => {
            let roles: Vec<_> = then.role().into_iter().chain(then.other_roles()).collect();
            (roles, then.scope_type(), then.scope().unwrap_or_default().join("; "), then.disabled())
        }
        None => {
            let roles =
                verdict.role.iter().chain(verdict.other_roles.iter().flatten()).map(String::as_str).collect();
            (roles, verdict.scope_type.as_ref(), verdict.scope.clone(), verdict.disabled)
        }
    };
    let scope =
        scope_type.map(|kind| if scope.is_empty() { kind.to_string() } else { format!("{kind}: {scope}") });
    described(&roles, scope, disabled)
}

fn as_read_back(row: &Row<'_>) -> String {
    let account = match row.now {
        Lookup::Found(account) => account,
        Lookup::Absent => return "not an admin".to_owned(),
        Lookup::Unseen(_) if row.is_hidden_default_admin => {
            return "the default admin, whose record cannot be read on ZIdentity".to_owned();
        }
        Lookup::Unseen(_) => return "not seen".to_owned(),
    };
    let disabled = AccountField::Disabled.is_known_in(account).then(|| account.is_disabled());
    let state = described(&account.role_names(), account.scope().map(ToString::to_string), disabled);
    if text::fold(account.login()) == text::fold(&row.verdict.login) {
        state
    } else {
        format!("{state}, now as {}", account.login())
    }
}

fn described(roles: &[&str], scope: Option<String>, disabled: Option<bool>) -> String {
    let roles = (!roles.is_empty()).then(|| roles.join(" and "));
    let status = disabled.map(|disabled| if disabled { "disabled" } else { "enabled" }.to_owned());
    [roles, scope, status].into_iter().flatten().collect::<Vec<_>>().join(", ")
}
