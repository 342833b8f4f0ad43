//! `zia export`.

use zia_admin::roster;
use zia_model::Roster;
use zia_model::text::counted;

use crate::app::App;
use crate::args::{Format, rosters as args};
use crate::connection::Backend;
use crate::error::{CliError, Exit, Result};
use crate::files;

/// Under a minute of reading by id, at the service's two a second.
const EXPORT_READS: usize = 100;

pub(super) async fn run(app: &App, args: &args::Export) -> Result<Exit> {
    let format = match &args.file {
        None if app.ui.format == Format::Json => roster::Format::Json,
        None => roster::Format::Csv,
        Some(path) => {
            files::ensure_writable(path)?;
            let unknown = || {
                CliError::usage(
                    format!("the format of {} cannot be told", path.display()),
                    "End its name in .csv, .tsv, .xlsx, .yaml or .json.",
                )
            };
            roster::Format::of_path(path).ok_or_else(unknown)?
        }
    };
    let connection = app.connect()?;
    let mut tenant = connection.reader().tenant().await?;
    let unknown = |tenant: &zia_model::Tenant| {
        tenant.accounts().iter().filter(|account| account.lacks_password_login()).count()
    };
    let reads_all =
        args.full || unknown(&tenant) <= EXPORT_READS || matches!(connection.backend, Backend::Demo);
    tenant = connection.reader().fill_in(tenant, if reads_all { usize::MAX } else { 0 }).await?;
    app.ui.warn_if_incomplete(tenant.completeness());
    if unknown(&tenant) > 0 {
        let message = format!(
            "password_login is left blank for {}, as the service's list does not show it",
            counted(unknown(&tenant), "account")
        );
        app.ui.warn(&message, (!args.full).then_some("Add --full to read each one by id, at two a second."));
    }
    let roster = Roster::export(&tenant);
    let bytes = roster::to_bytes(&roster, format)?;
    match &args.file {
        None => app.ui.print_bytes(&bytes),
        Some(path) => {
            files::write(path, &bytes)?;
            app.ui.note(&format!(
                "Wrote {} to {}.",
                counted(roster.admins().len(), "account"),
                path.display()
            ));
        }
    }
    Ok(Exit::Done)
}
