//! `zia offboard`.

use serde::Serialize;
use zia_admin::{Job, Outcome, Status};
use zia_model::{Account, AccountSpec, Id, Intent, Plan, Problem, Removal, Tenant};

use crate::app::App;
use crate::args::Format;
use crate::args::review::Offboard;
use crate::args::rosters::Running;
use crate::change::{self, Document, Purpose, Work};
use crate::error::{CliError, Exit, Result};
use crate::output::text::printable;
use crate::output::{Cell, Column, Labelled, Row};
use crate::tenants::PerTenant;

const NO_SUCH_ADMIN: &str = "no-such-admin";

#[derive(Serialize)]
struct Receipt {
    login: String,
    action: &'static str,
    result: &'static str,
    role: Option<String>,
    by: Option<String>,
    time: Option<String>,
    activation: Option<&'static str>,
    journal: Option<String>,
    error: Option<String>,
    /// Enabled accounts with the same email address, which were not touched.
    other_accounts: Vec<String>,
}

impl Row for Receipt {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("RESULT", |row| Cell::words(Some(row.result))),
            Column::new("ROLE HELD", |row: &Self| row.role.as_deref().into()).wrapping(),
            Column::new("ACTIVATION", |row: &Self| Cell::words(row.activation)).spare(2),
            Column::new("BY", |row: &Self| row.by.as_deref().into()).spare(1),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("login", |row| row.login.as_str().into()),
            Column::new("action", |row| row.action.into()),
            Column::new("result", |row| row.result.into()),
            Column::new("role", |row| row.role.as_deref().into()),
            Column::new("by", |row| row.by.as_deref().into()),
            Column::new("time", |row| row.time.as_deref().into()),
            Column::new("activation", |row| row.activation.into()),
            Column::new("journal", |row| row.journal.as_deref().into()),
            Column::new("error", |row| row.error.as_deref().into()),
        ]
    }
}

#[derive(Serialize)]
struct WithReceipts<'a> {
    #[serde(flatten)]
    document: Document,
    receipts: &'a [Labelled<Receipt>],
}

pub(super) async fn run(app: &App, args: &Offboard) -> Result<Exit> {
    if Id::parse(&args.login).is_some() && app.has_many_tenants() {
        return Err(CliError::usage("an id means another person in each tenant", "Give the login."));
    }
    let how = match (args.convert, args.delete) {
        (true, _) => Removal::Convert,
        (_, true) => Removal::Delete,
        _ => Removal::Disable,
    };
    let intents = [Intent::remove_account(AccountSpec::new(&args.login).groups(&args.groups), how)];
    let mut tenants = app
        .on_each(async |connection| {
            let mut job = app.open_job(&connection, &format!("{intents:?}"));
            let plan = job.plan(&intents).await?;
            match plan.tenant().find_account(&args.login) {
                // ZIdentity shows that the role is gone.
                Err(absent)
                    if absent.id() == NO_SUCH_ADMIN
                        && plan.other_accounts(&args.login).is_empty()
                        && is_without_role(&plan, &job, &args.login) =>
                {
                    Ok(Work::new(connection, job, Plan::for_intents(&[], plan.tenant().clone())))
                }
                // An earlier run of this command removed it.
                Err(_)
                    if job.is_resumed()
                        && connection.client.rules().preview(&plan).iter().all(|it| !it.is_error()) =>
                {
                    Ok(Work::new(connection, job, plan))
                }
                Err(unseen) if unseen.id() == "admin-not-visible" => {
                    Err(CliError { exit: Exit::Failed, ..unseen.into() })
                }
                Err(absent) if !plan.other_accounts(&args.login).is_empty() => {
                    let others = plan.other_accounts(&args.login).join(", ");
                    let message =
                        format!("{absent}, but it is the email address of {others}, which stays enabled");
                    Err(CliError::new(
                        Exit::Failed,
                        message,
                        "If it is the same person's, offboard it by its own login.",
                    ))
                }
                // Not every tenant of a provider knows every person.
                Err(absent) if absent.id() == "no-such-admin" && app.has_many_tenants() => {
                    Ok(Work::new(connection, job, Plan::for_intents(&[], plan.tenant().clone())))
                }
                Err(problem) => Err(problem.into()),
                Ok(_) => Ok(Work::new(connection, job, plan)),
            }
        })
        .await?;
    let exit = change::run(app, &mut tenants, Purpose::Offboarding, &Running::default()).await?;
    if app.global.dry_run {
        change::print(app, &tenants);
        return Ok(exit);
    }
    let receipts: Vec<_> = tenants.iter().map(|tenant| receipt(tenant, &args.login, how)).collect();
    let was_nowhere = receipts.iter().all(|receipt| receipt.row.result == NO_SUCH_ADMIN);
    print(app, &tenants, &receipts, &args.login, how);
    change::close_at_exit(app, tenants);
    if was_nowhere {
        return Err(Problem::invalid(
            "no-such-admin",
            format!("no such admin in any of the tenants: {}", args.login),
        )
        .with_hint("Check the spelling.")
        .into());
    }
    Ok(exit)
}

/// A login that ZIdentity lacks may be misspelt, unless an earlier run of this command knew it.
fn is_without_role(plan: &Plan, job: &Job, login: &str) -> bool {
    plan.tenant().has_no_role_in_zidentity(login, job.is_resumed())
}

fn receipt(tenant: &PerTenant<Work>, login: &str, how: Removal) -> Labelled<Receipt> {
    let work = tenant.result.as_ref().ok();
    let snapshot = work.map(|work| work.plan.tenant());
    let account = snapshot.and_then(|snapshot| snapshot.find_account(login).ok());
    let report = work.and_then(|work| work.report.as_ref());
    let outcome = report.and_then(|report| report.outcomes().first());
    let step = work.and_then(|work| work.plan.manual().first());
    let done = match how {
        Removal::Convert => "converted",
        Removal::Delete => "deleted",
        _ => "disabled",
    };
    let result = match (outcome.map(Outcome::status), report, account) {
        (None | Some(Status::Done), Some(_), _) if step.is_some() => "manual",
        (Some(Status::Done), ..) => done,
        (None, Some(_), _) if work.is_some_and(|work| work.job.journal().is_some()) => done,
        (None, Some(_), Some(_)) => "already-disabled",
        (None, Some(_), None) if work.is_some_and(|work| is_without_role(&work.plan, &work.job, login)) => {
            "already-removed"
        }
        (None, Some(_), None) => NO_SUCH_ADMIN,
        (Some(Status::Skipped), ..) => "skipped",
        _ => "failed",
    };
    let error = match &tenant.result {
        Err(error) => Some(error.message.clone()),
        Ok(work) => match work.problems.iter().find(|problem| problem.is_error()) {
            Some(refusal) => Some(refusal.to_string()),
            None => outcome
                .and_then(Outcome::error)
                .map(|error| format!("{error:#}"))
                .or(step.map(|step| step.step().to_owned())),
        },
    };
    let row = Receipt {
        login: account.map_or(login, Account::login).to_owned(),
        action: how.as_str(),
        result,
        role: account.and_then(Account::role).map(|role| role.name().to_owned()),
        by: snapshot.and_then(|snapshot| snapshot.caller().login()).map(str::to_owned),
        time: work.map(|work| work.connection.identity.now.strftime("%Y-%m-%dT%H:%M:%SZ").to_string()),
        activation: report.map(|report| report.activation().as_str()),
        journal: work.and_then(|work| work.job.journal()).map(str::to_owned),
        error,
        other_accounts: work
            .map(|work| work.plan.other_accounts(account.map_or(login, Account::login)))
            .unwrap_or_default(),
    };
    Labelled { tenant: tenant.label.as_deref().or(snapshot.map(Tenant::name)).map(str::to_owned), row }
}

fn print(app: &App, tenants: &[PerTenant<Work>], receipts: &[Labelled<Receipt>], login: &str, how: Removal) {
    match app.ui.format {
        Format::Json => app.ui.print_json(&WithReceipts { document: Document::of(tenants, true), receipts }),
        Format::Csv => app.ui.list(receipts),
        Format::Table | Format::Markdown => {
            let time =
                receipts.iter().find_map(|receipt| receipt.row.time.as_ref()).map(|time| format!(", {time}"));
            app.ui.print(&format!("\nReceipt: {how} {}{}\n\n", printable(login), time.unwrap_or_default()));
            app.ui.list(receipts);
        }
    }
}
