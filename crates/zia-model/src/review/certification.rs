//! What a signed-off review came to: what is certified, what was carried out, and what is still open.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;

use super::{Decision, ReturnedSheet, Verdict};
use crate::plan::{Ending, Plan, RunRecord};
use crate::problem::Problem;
use crate::records::{Account, AccountField};
use crate::snapshot::{Lookup, Tenant};
use crate::text;

/// The result of carrying out a [`SignOff`](super::SignOff), judged by the tenant as it was read back.
#[derive(Clone, Debug)]
#[must_use = "a decision can be left open, and only the certification says so"]
pub struct Certification {
    tenant: String,
    files: Vec<(String, String)>,
    reviewed_at: Option<String>,
    run_at: Timestamp,
    read_back_at: Option<Timestamp>,
    run_by: Option<String>,
    activation: Option<&'static str>,
    journal: Option<String>,
    accounts: Vec<CertifiedAccount>,
    open: Vec<OpenItem>,
    has_drift: bool,
}

/// One decision, and what came of it.
#[derive(Clone, Debug)]
pub struct CertifiedAccount {
    login: String,
    as_reviewed: String,
    decision: Option<Decision>,
    reviewer: String,
    as_read_back: String,
    status: CertificationStatus,
}

/// What came of one decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertificationStatus {
    /// It was kept, and has no more access than its reviewer saw.
    Certified,
    /// The tenant shows the change that was decided on.
    CarriedOut,
    /// Neither could be shown. An [`OpenItem`] says why.
    Open,
}

/// Something that a certification could not settle.
#[derive(Clone, Debug)]
pub struct OpenItem {
    login: Option<String>,
    kind: OpenKind,
    detail: String,
}

/// Why an [`OpenItem`] is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenKind {
    /// The account is new, or has more access than its reviewer saw.
    Unreviewed,
    /// The tenant does not show the change that was decided on.
    NotCarriedOut,
    /// A person must make the change.
    Manual,
    /// The account or the tenant could not be seen in full.
    NotSeen,
    /// The changes are saved, and are not known to be live.
    NotActivated,
}

impl Certification {
    getters! {
        /// The tenant's name.
        ref tenant: &str;
        /// The name and SHA-256 of each file that the decisions came in.
        ref files: &[(String, String)];
        /// When the tenant was read for the review, as the sheet words it.
        as_deref reviewed_at: Option<&str>;
        /// When the run began.
        copy run_at: Timestamp;
        /// When the tenant was read back; none if that failed.
        copy read_back_at: Option<Timestamp>;
        /// Who ran it; none for an OAuth client.
        as_deref run_by: Option<&str>;
        /// The word for what became of the saved changes; none if the decisions were only previewed.
        copy activation: Option<&'static str>;
        /// The journal that undoes it, if it changed anything.
        as_deref journal: Option<&str>;
        /// Every decision, by login.
        ref accounts: &[CertifiedAccount];
        /// Whatever is not settled. If there is nothing, the tenant matches every decision.
        ref open: &[OpenItem];
        /// Whether an account is unreviewed, or a decision is left to a person.
        copy has_drift: bool;
    }
}

impl CertifiedAccount {
    getters! {
        /// The login on the sheet.
        ref login: &str;
        /// Its role, scope and status as they were reviewed, in words.
        ref as_reviewed: &str;
        /// What was decided.
        as_ref decision: Option<&Decision>;
        /// Who decided, as the sheet names them.
        ref reviewer: &str;
        /// Its roles, scope and status as they were read back, in words.
        ref as_read_back: &str;
        /// What came of the decision.
        copy status: CertificationStatus;
    }
}

impl OpenItem {
    fn of_account(login: &str, kind: OpenKind, detail: String) -> Self {
        Self { login: Some(login.to_owned()), kind, detail }
    }

    fn of_tenant(kind: OpenKind, detail: String) -> Self {
        Self { login: None, kind, detail }
    }

    getters! {
        /// The account; none if it is about the whole tenant.
        as_deref login: Option<&str>;
        /// Why it is open.
        copy kind: OpenKind;
        /// The same, in words.
        ref detail: &str;
    }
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
        let tenant = plan.tenant();
        let mut open = Vec::new();
        for account in self.unreviewed(tenant, run_at) {
            open.push(OpenItem::of_account(
                &account.login,
                OpenKind::Unreviewed,
                format!("not certified: {}", account.why),
            ));
        }
        let has_drift = !open.is_empty()
            || !plan.manual().is_empty()
            || plan.problems.iter().any(Problem::leaves_work_undone);
        match &read_back {
            Ok((afterwards, _)) => open.extend(self.still_open(afterwards, run)),
            Err(why) => {
                let detail = format!("it could not be read back, so no result is confirmed: {why}");
                open.push(OpenItem::of_tenant(OpenKind::NotSeen, detail));
            }
        }

        let (afterwards, read_back_at) = read_back.ok().map(|(plan, time)| (plan.tenant(), time)).unzip();
        let open_logins: HashSet<_> = open.iter().filter_map(OpenItem::login).map(text::fold).collect();
        let mut accounts: Vec<_> =
            self.verdicts.iter().map(|verdict| verdict.judged(afterwards, &open_logins)).collect();
        accounts.sort_by_cached_key(|account| text::fold(&account.login));
        Certification {
            tenant: tenant.name().to_owned(),
            files: self.files.clone(),
            reviewed_at: self.reviewed_at.clone(),
            run_at,
            read_back_at,
            run_by: tenant.caller().login().map(str::to_owned),
            activation: run.map(|run| run.activation),
            journal: run.and_then(|run| run.journal.clone()),
            accounts,
            open,
            has_drift,
        }
    }

    /// Whatever the same decisions still plan is still open.
    fn still_open(&self, afterwards: &Plan, run: Option<&RunRecord>) -> Vec<OpenItem> {
        let changes = run.iter().flat_map(|run| &run.changes);
        let endings: HashMap<_, _> = changes.map(|ended| (text::fold(ended.0.subject()), ended)).collect();
        let mut open = Vec::new();
        for change in afterwards.changes() {
            let detail = match endings.get(&text::fold(change.subject())) {
                Some((_, Ending::Failed(why))) => format!("the decision has not been carried out: {why}"),
                _ => "the decision has not been carried out".to_owned(),
            };
            open.push(OpenItem::of_account(change.subject(), OpenKind::NotCarriedOut, detail));
        }
        for step in afterwards.manual() {
            open.push(OpenItem::of_account(
                step.login(),
                OpenKind::Manual,
                format!("a step for a person: {}", step.step()),
            ));
        }
        for verdict in &self.verdicts {
            let was_removed = matches!(
                endings.get(&text::fold(&verdict.login)),
                Some((change, Ending::Done)) if change.account_after().is_none()
            );
            if !was_removed && let Lookup::Unseen(_) = afterwards.tenant().look_up(&verdict.login) {
                let detail = "it was not seen, and could be hidden from this caller".to_owned();
                open.push(OpenItem::of_account(&verdict.login, OpenKind::NotSeen, detail));
            }
        }
        if let Some(run) = run.filter(|run| run.awaits_activation) {
            let detail = format!(
                "the changes are saved, and their activation is {}",
                run.activation.replace('-', " ")
            );
            open.push(OpenItem::of_tenant(OpenKind::NotActivated, detail));
        }
        let completeness = afterwards.tenant().completeness();
        if !completeness.is_complete() {
            open.push(OpenItem::of_tenant(OpenKind::NotSeen, completeness.to_string()));
        }
        open
    }
}

impl Verdict {
    fn judged(&self, afterwards: Option<&Tenant>, open_logins: &HashSet<String>) -> CertifiedAccount {
        let as_read_back = match afterwards.map(|tenant| tenant.look_up(&self.login)) {
            Some(Lookup::Found(account)) => state_of(account),
            Some(Lookup::Absent) => "not an admin".to_owned(),
            Some(Lookup::Unseen(_)) => "not seen".to_owned(),
            None => "unknown".to_owned(),
        };
        let status = if afterwards.is_none() || open_logins.contains(&text::fold(&self.login)) {
            CertificationStatus::Open
        } else if self.decision == Some(Decision::Keep) {
            CertificationStatus::Certified
        } else {
            CertificationStatus::CarriedOut
        };
        let scope = self.scope_type.as_ref().map(|kind| {
            if self.scope.is_empty() { kind.to_string() } else { format!("{kind}: {}", self.scope) }
        });
        CertifiedAccount {
            login: self.login.clone(),
            as_reviewed: described(self.role.as_deref(), scope, self.disabled),
            decision: self.decision.clone(),
            reviewer: self.reviewer.clone(),
            as_read_back,
            status,
        }
    }
}

fn state_of(account: &Account) -> String {
    let disabled = AccountField::Disabled.is_known_in(account).then(|| account.is_disabled());
    described(Some(&account.role_names().join(" and ")), account.scope().map(ToString::to_string), disabled)
}

fn described(role: Option<&str>, scope: Option<String>, disabled: Option<bool>) -> String {
    let status = disabled.map(|disabled| if disabled { "disabled" } else { "enabled" }.to_owned());
    [role.map(str::to_owned), scope, status].into_iter().flatten().collect::<Vec<_>>().join(", ")
}
