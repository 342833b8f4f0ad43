//! `zia offboard`.

use zia_model::{Id, OffboardResult, Offboarding, Problem, Removal};

use crate::app::App;
use crate::args::review::Offboard;
use crate::args::rosters::Running;
use crate::change::{self, Planned, Purpose};
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::output::receipts::{self, ReceiptRow};

pub(super) async fn run(app: &App, args: &Offboard) -> Result<Exit> {
    if Id::parse(&args.login).is_some() && app.has_many_tenants() {
        return Err(CliError::usage("an id means another person in each tenant", "Give the login."));
    }
    let how = match (args.convert, args.delete) {
        (true, _) => Removal::Convert,
        (_, true) => Removal::Delete,
        _ => Removal::Disable,
    };
    // Not every tenant of a provider knows every person.
    let offboarding = Offboarding::new(&args.login, how)
        .with_groups(&args.groups)
        .with_identity_disabled(args.disable_identity)
        .with_absence_allowed(app.has_many_tenants());
    let roster = super::inputs::standing_roster(app, &args.standing)?;
    let on = |connection: &Connection| match &roster {
        Some(roster) => offboarding.clone().with_roster(roster.clone(), connection.identity.today()),
        None => offboarding.clone(),
    };
    let planned =
        app.on_each(async |connection| Planned::of(app, connection.clone(), &on(&connection)).await).await?;
    let (tenants, exit) = change::run(app, planned, Purpose::Offboarding, &Running::default()).await?;
    if app.global.dry_run {
        change::print(app, &tenants);
        return Ok(exit);
    }

    let mut rows = Vec::new();
    for tenant in &tenants {
        rows.push(match &tenant.result {
            Ok(work) => ReceiptRow::of(&offboarding, &work.conclude(&on(&work.connection)).await, work),
            Err(error) => ReceiptRow::of_failure(&offboarding, tenant.label.as_deref(), error),
        });
    }
    receipts::print(app, &tenants, &rows, &offboarding);
    change::close_at_exit(app, tenants);
    if rows.iter().all(|receipt| receipt.row.result == OffboardResult::NoSuchAdmin) {
        let problem =
            Problem::invalid("no-such-admin", format!("no such admin in any of the tenants: {}", args.login));
        return Err(problem.with_hint("Check the spelling.").into());
    }
    Ok(exit)
}
