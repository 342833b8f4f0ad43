//! The record of a certification, as one self-contained page. The template escapes every value.

use std::collections::HashMap;

use askama::Template;
use zia_admin::{Outcome, Report};
use zia_model::internal::AccountField;
use zia_model::review::{Decision, SignOff, Unreviewed, Verdict};
use zia_model::{Account, Plan, Timestamp, text};

use super::html::tidied;
use super::review::minute;

#[derive(Template)]
#[template(path = "certificate.html")]
pub(crate) struct Page {
    pub(crate) file: String,
    pub(crate) digest: String,
    pub(crate) is_dry_run: bool,
    pub(crate) sections: Vec<Section>,
    /// Each tenant that was not certified, and why.
    pub(crate) failures: Vec<(String, String)>,
}

/// What is known of one tenant once its run is over.
pub(crate) struct Certified<'a> {
    pub(crate) profile: Option<&'a str>,
    pub(crate) sign_off: &'a SignOff,
    pub(crate) unreviewed: &'a [Unreviewed],
    pub(crate) plan: &'a Plan,
    pub(crate) report: Option<&'a Report>,
    /// The same decisions, planned against the tenant as it was read back.
    pub(crate) afterwards: Option<&'a Plan>,
    /// Of the review, of the run, and of reading back.
    pub(crate) times: (Option<&'a str>, Timestamp, Timestamp),
}

pub(crate) struct Section {
    name: String,
    facts: Vec<(&'static str, String)>,
    /// Each subject, and what is open about it.
    open: Vec<(String, String)>,
    lines: Vec<Line>,
}

struct Line {
    login: String,
    held: String,
    decision: String,
    reviewer: String,
    now: String,
    result: &'static str,
}

const OPEN: &str = "Open";

pub(crate) fn render(page: &Page) -> askama::Result<String> {
    page.render().map(|page| tidied(&page))
}

pub(crate) fn section(certified: &Certified<'_>) -> Section {
    let tenant = certified.plan.tenant();
    let (reviewed, started, read_back) = certified.times;
    let open = open_matters(certified);
    let open_logins: std::collections::HashSet<_> = open.iter().map(|(login, _)| text::fold(login)).collect();
    let mut verdicts: Vec<_> = certified.sign_off.verdicts.iter().collect();
    verdicts.sort_by_cached_key(|verdict| text::fold(&verdict.login));
    let line = |verdict: &Verdict| Line {
        login: verdict.login.clone(),
        held: held(verdict),
        decision: verdict.decision.as_ref().map(ToString::to_string).unwrap_or_default(),
        reviewer: verdict.reviewer.clone(),
        now: match certified.afterwards.map(|plan| plan.tenant().find_account(&verdict.login)) {
            Some(Ok(account)) => state(account),
            Some(Err(absent)) if absent.id() == "no-such-admin" => "not an admin".to_owned(),
            Some(Err(_)) => "not seen".to_owned(),
            None => "unknown".to_owned(),
        },
        result: match &verdict.decision {
            _ if certified.afterwards.is_none() || open_logins.contains(&text::fold(&verdict.login)) => OPEN,
            Some(Decision::Keep) => "Certified",
            _ => "Carried out",
        },
    };
    Section {
        name: certified
            .profile
            .map_or(tenant.name().to_owned(), |profile| format!("{profile} ({})", tenant.name())),
        facts: vec![
            ("Review made", reviewed.unwrap_or("not stated on the sheet").to_owned()),
            ("Run on", minute(started)),
            ("Read back", certified.afterwards.map_or("failed".to_owned(), |_| minute(read_back))),
            ("Run by", tenant.caller().login().unwrap_or("an OAuth client").to_owned()),
            (
                "Activation",
                certified
                    .report
                    .map_or("not needed".to_owned(), |report| report.activation().as_str().replace('-', " ")),
            ),
        ],
        lines: verdicts.into_iter().map(line).collect(),
        open,
    }
}

fn open_matters(certified: &Certified<'_>) -> Vec<(String, String)> {
    let of_tenant = |what: String| ("The tenant".to_owned(), what);
    let mut open: Vec<_> = certified
        .unreviewed
        .iter()
        .map(|account| (account.login.clone(), format!("not certified: {}", account.why)))
        .collect();
    let Some(afterwards) = certified.afterwards else {
        open.push(of_tenant("it could not be read back, so no result is confirmed".to_owned()));
        return open;
    };
    let outcomes = certified.report.into_iter().flat_map(Report::outcomes);
    let errors: HashMap<_, _> = outcomes
        .filter_map(|outcome: &Outcome| Some((outcome.change().subject(), outcome.error()?)))
        .collect();
    for change in afterwards.changes() {
        let why = errors.get(change.subject()).map(|error| format!(": {error:#}")).unwrap_or_default();
        open.push((change.subject().to_owned(), format!("the decision has not been carried out{why}")));
    }
    open.extend(
        afterwards
            .manual()
            .iter()
            .map(|step| (step.login().to_owned(), format!("a step for a person: {}", step.step()))),
    );
    let is_hidden = |verdict: &&Verdict| {
        afterwards.tenant().find_account(&verdict.login).is_err_and(|absent| absent.id() != "no-such-admin")
    };
    let was_removed = |verdict: &Verdict| {
        certified.report.into_iter().flat_map(Report::outcomes).any(|outcome| {
            outcome.error().is_none()
                && outcome.status() == zia_admin::Status::Done
                && outcome.change().subject() == verdict.login
                && outcome.change().account_after().is_none()
        })
    };
    for verdict in
        certified.sign_off.verdicts.iter().filter(is_hidden).filter(|verdict| !was_removed(verdict))
    {
        open.push((
            verdict.login.clone(),
            "it was not seen, and could be hidden from this caller".to_owned(),
        ));
    }
    if let Some(activation @ ("failed" | "queued" | "in-progress")) =
        certified.report.map(|report| report.activation().as_str())
    {
        open.push(of_tenant(format!(
            "the changes are saved, and their activation is {}",
            activation.replace('-', " ")
        )));
    }
    if !afterwards.tenant().completeness().is_complete() {
        open.push(of_tenant(afterwards.tenant().completeness().to_string()));
    }
    open
}

fn described(role: Option<&str>, scope: Option<String>, disabled: Option<bool>) -> String {
    let status = disabled.map(|disabled| if disabled { "disabled" } else { "enabled" }.to_owned());
    [role.map(str::to_owned), scope, status].into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn held(verdict: &Verdict) -> String {
    let scope = verdict.scope_type.as_ref().map(|kind| {
        if verdict.scope.is_empty() { kind.to_string() } else { format!("{kind}: {}", verdict.scope) }
    });
    described(verdict.role.as_deref(), scope, verdict.disabled)
}

fn state(account: &Account) -> String {
    let disabled = AccountField::Disabled.is_known_in(account).then(|| account.is_disabled());
    described(Some(&account.role_names().join(" and ")), account.scope().map(ToString::to_string), disabled)
}
