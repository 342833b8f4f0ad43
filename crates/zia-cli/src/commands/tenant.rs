//! `zia status`, `activate`, `whoami` and `password-expiry`.

use serde::Serialize;
use zia_admin::Activation;
use zia_admin::internal::IdentityReader;
use zia_model::{ActivationStatus, Intent, Record, Role};

use super::show;
use crate::app::App;
use crate::args::directory::PasswordExpiry;
use crate::change;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::output::records::AccountRow;

#[derive(Serialize)]
struct Status {
    status: ActivationStatus,
    #[serde(skip_serializing_if = "Option::is_none")]
    activation: Option<&'static str>,
}

#[derive(Serialize)]
struct Whoami<'a> {
    #[serde(flatten)]
    account: AccountRow,
    manages_admins: Option<bool>,
    tenant: &'a str,
    sign_in: &'a str,
}

pub(super) async fn status(app: &App) -> Result<Exit> {
    app.ui.show(&Status { status: app.connect()?.reader().status().await?, activation: None });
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
    app.note_change();
    let status = match activation {
        Activation::Active => ActivationStatus::Active,
        Activation::InProgress => ActivationStatus::InProgress,
        _ => ActivationStatus::Pending,
    };
    app.ui.show(&Status { status, activation: Some(activation.as_str()) });
    Ok(change::activation(&app.ui, &activation))
}

pub(super) async fn whoami(app: &App) -> Result<Exit> {
    let connection = app.connect()?;
    let tenant = IdentityReader::new(connection.reader()).tenant_despite_failure().await?;
    let caller = tenant.caller();
    let mut account = caller.account().map(AccountRow::of).unwrap_or_default();
    account.login = caller.login().map(str::to_owned);
    account.rank = caller.rank();
    if let Some(listed) =
        caller.login().and_then(|login| tenant.account(login)).filter(|listed| listed.is_in_zidentity())
    {
        account = account.managed_as(listed);
    }
    app.ui.show(&Whoami {
        account,
        manages_admins: caller.role().and_then(Role::manages_admins),
        tenant: tenant.name(),
        sign_in: &connection.identity.sign_in,
    });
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
            change::edit(app, Intent::set_password_expiry(enabled, days), read).await
        }
    }
}
