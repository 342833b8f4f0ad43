//! One module for each family of commands.

mod accounts;
mod api_clients;
mod audit_log;
mod certify;
mod directory;
mod doctor;
mod export;
mod inputs;
mod offboard;
mod review;
mod roles;
mod rosters;
mod sim;
mod tenant;
mod who_can;

use std::rc::Rc;

use zia_model::{Directory, Record};

use crate::app::App;
use crate::args::Command;
use crate::args::accounts::ApiClients;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::output::{Row, labelled, records};

pub(crate) async fn dispatch(app: &App, command: Command) -> Result<Exit> {
    match command {
        Command::Admins(command) => accounts::admins(app, command).await,
        Command::Auditors(command) => accounts::auditors(app, command).await,
        Command::ApiClients(ApiClients::List) => api_clients::run(app).await,
        Command::Roles(command) => roles::run(app, command).await,
        Command::Users(command) => directory::users(app, command).await,
        Command::Groups(command) => directory::entities(app, Directory::Groups, command).await,
        Command::Departments(command) => directory::entities(app, Directory::Departments, command).await,
        Command::Locations(command) => directory::entities(app, Directory::Locations, command).await,
        Command::LocationGroups(command) => {
            directory::entities(app, Directory::LocationGroups, command).await
        }
        Command::PasswordExpiry(command) => tenant::password_expiry(app, command).await,
        Command::Export(args) => export::run(app, &args).await,
        Command::Validate(args) => Ok(rosters::validate(app, &args)),
        Command::Plan(args) => rosters::plan(app, &args).await,
        Command::Apply(args) => rosters::apply(app, args).await,
        Command::Undo(args) => rosters::undo(app, args).await,
        Command::Review(args) => review::run(app, &args).await,
        Command::Certify(args) => certify::run(app, &args).await,
        Command::AuditLog(args) => audit_log::run(app, &args).await,
        Command::Offboard(args) => offboard::run(app, &args).await,
        Command::Status => tenant::status(app).await,
        Command::Activate => tenant::activate(app).await,
        Command::Whoami => tenant::whoami(app).await,
        Command::Doctor => doctor::run(app).await,
        Command::Sim(command) => sim::run(app, command).await,
        Command::Schema => {
            app.ui.print_json(&zia_admin::roster::json_schema());
            Ok(Exit::Done)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut crate::internal::command(), "zia", &mut script);
            app.ui.print_bytes(&script);
            Ok(Exit::Done)
        }
    }
}

/// Prints the rows of every tenant as one list.
async fn list<T: Row>(app: &App, rows_of: impl AsyncFn(Rc<Connection>) -> Result<Vec<T>>) -> Result<Exit> {
    let mut tenants = app.on_each(rows_of).await?;
    let mut rows = Vec::new();
    for tenant in &mut tenants {
        if let Ok(own) = &mut tenant.result {
            rows.extend(labelled(tenant.label.as_deref(), own.drain(..)));
        }
    }
    app.ui.list(&rows);
    Ok(app.report_failures(&tenants))
}

fn show(app: &App, record: &Record) -> Result<Exit> {
    records::show(&app.ui, record);
    Ok(Exit::Done)
}

fn nothing_to_change(command: &str) -> CliError {
    CliError::usage("nothing to change was given", format!("See `zia {command} --help` for the fields."))
}
