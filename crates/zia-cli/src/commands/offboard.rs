//! `zia offboard`.

use serde_json::{Value, json};
use zia_admin::Status;
use zia_model::{AccountSpec, Id, Intent, Plan, Problem, Removal};

use crate::app::{App, PerTenant};
use crate::args::Format;
use crate::args::review::Offboard;
use crate::change::{self, Job, Terms};
use crate::error::{CliError, Exit, Result};
use crate::output::text::{plain, printable};
use crate::output::{Column, View};

const RECEIPT: View = View {
    keys: &["login", "action", "result", "role", "by", "time", "activation", "journal", "error"],
    columns: &[
        Column::new("RESULT", |row| plain(&row["result"]).replace('-', " ")),
        Column::new("ROLE HELD", |row| plain(&row["role"])).wrapping(),
        Column::new("ACTIVATION", |row| plain(&row["activation"]).replace('-', " ")).spare(2),
        Column::new("BY", |row| plain(&row["by"])).spare(1),
    ],
};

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
            let plan = connection.reader().plan(&intents).await?;
            match plan.tenant().find_account(&args.login) {
                Err(unseen) if unseen.id() == "admin-not-visible" => {
                    Err(CliError { exit: Exit::Failed, ..unseen.into() })
                }
                // Not every tenant of a provider knows every person.
                Err(absent) if absent.id() == "no-such-admin" && app.has_many_tenants() => {
                    Ok(Job::new(connection, Plan::for_intents(&[], plan.tenant().clone())))
                }
                Err(problem) => Err(problem.into()),
                Ok(_) => Ok(Job::new(connection, plan)),
            }
        })
        .await?;
    let exit = change::carry_out(app, &mut tenants, &Terms { asks: true, is_bulk: true, ..Terms::default() })
        .await?;
    if app.global.dry_run {
        change::print(app, &tenants);
        return Ok(exit);
    }
    let receipts: Vec<_> = tenants.iter().map(|tenant| receipt(tenant, &args.login, how)).collect();
    let was_nowhere = receipts.iter().all(|receipt| receipt["result"] == "no-such-admin");
    print(app, &tenants, receipts, &args.login, how);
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

fn receipt(tenant: &PerTenant<Job>, login: &str, how: Removal) -> Value {
    let job = tenant.result.as_ref().ok();
    let snapshot = job.map(|job| job.plan.tenant());
    let account = snapshot.and_then(|snapshot| snapshot.find_account(login).ok());
    let report = job.and_then(|job| job.report.as_ref());
    let outcome = report.and_then(|report| report.outcomes().first());
    let result = match (outcome.map(zia_admin::Outcome::status), report, account) {
        (Some(Status::Done), ..) => {
            format!("{}{}d", how.as_str(), if how == Removal::Convert { "e" } else { "" })
        }
        (None, Some(_), Some(_)) => "already-disabled".to_owned(),
        (None, Some(_), None) => "no-such-admin".to_owned(),
        (Some(Status::Skipped), ..) => "skipped".to_owned(),
        _ => "failed".to_owned(),
    };
    let refusal =
        job.and_then(|job| job.problems.iter().find(|problem| problem.is_error())).map(Problem::to_string);
    let failure = tenant.result.as_ref().err().map(|error| error.message.clone());
    json!({
        "tenant": tenant.label.as_deref().or(snapshot.map(zia_model::Tenant::name)),
        "login": account.map_or(login, |account| account.login()),
        "action": how.as_str(),
        "result": result,
        "role": account.and_then(|account| Some(account.role()?.name())),
        "by": snapshot.and_then(|snapshot| snapshot.caller().login()),
        "time": job.map(|job| job.connection.facts.now.strftime("%Y-%m-%dT%H:%M:%SZ").to_string()),
        "activation": report.map(|report| report.activation().as_str()),
        "journal": job.and_then(|job| Some(job.journal.as_ref()?.display().to_string())),
        "error": failure.or(refusal).or_else(|| Some(outcome?.error()?.to_string())),
    })
}

fn print(app: &App, tenants: &[PerTenant<Job>], receipts: Vec<Value>, login: &str, how: Removal) {
    if app.ui.format == Format::Json {
        let mut document = change::document(tenants, true);
        document["receipts"] = receipts.into();
        return app.ui.print_json(&document);
    }
    if app.ui.format != Format::Csv {
        let time =
            receipts.iter().find_map(|receipt| receipt["time"].as_str()).map(|time| format!(", {time}"));
        app.ui.print(&format!("\nReceipt: {how} {}{}\n\n", printable(login), time.unwrap_or_default()));
    }
    app.ui.list(&RECEIPT, receipts);
}
