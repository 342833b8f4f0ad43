//! `zia status`, `activate`, `whoami` and `password-expiry`.

use serde_json::{Value, json};
use zia_model::{Intent, Record, Role};

use super::show;
use crate::app::App;
use crate::args::directory::PasswordExpiry;
use crate::change;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::output::views;

pub(super) async fn status(app: &App) -> Result<Exit> {
    app.ui.show(&json!({ "status": app.connect()?.reader().status().await? }));
    Ok(Exit::Done)
}

pub(super) async fn activate(app: &App) -> Result<Exit> {
    if app.global.no_activate {
        return Err(CliError::usage("`activate` and --no-activate contradict each other", "Leave one out."));
    }
    if app.global.dry_run {
        return status(app).await;
    }
    let connection = app.connect()?;
    app.begin_writing();
    let activation = connection.client.activate().await?;
    let status = match activation {
        zia_admin::Activation::Active => "ACTIVE",
        zia_admin::Activation::InProgress => "INPROGRESS",
        _ => "PENDING",
    };
    app.ui.show(&json!({ "status": status, "activation": activation.as_str() }));
    Ok(change::activation(&app.ui, &activation))
}

pub(super) async fn whoami(app: &App) -> Result<Exit> {
    let connection = app.connect()?;
    let tenant = connection.reader().tenant().await?;
    let caller = tenant.caller();
    let mut record = caller
        .account()
        .map_or_else(|| views::ACCOUNTS.keys.iter().map(|key| (*key, Value::Null)).collect(), views::account);
    record["login"] = caller.login().into();
    record["rank"] = json!(caller.rank());
    record["manages_admins"] = caller.role().and_then(Role::manages_admins).into();
    record["tenant"] = tenant.name().into();
    record["sign_in"] = connection.facts.sign_in.as_str().into();
    app.ui.show(&record);
    if caller.rank().is_none() {
        app.ui.note("The service does not say what rank this caller has, as is usual for an OAuth client.");
    }
    Ok(Exit::Done)
}

pub(super) async fn password_expiry(app: &App, command: PasswordExpiry) -> Result<Exit> {
    let read = async |connection: &Connection| {
        Ok(Record::PasswordExpiry(connection.reader().password_expiry().await?))
    };
    match command {
        PasswordExpiry::Get => show(app, &read(&*app.connect()?).await?),
        PasswordExpiry::Set { enabled, days } => {
            change::single(app, Intent::set_password_expiry(enabled, days), false, read).await
        }
    }
}
