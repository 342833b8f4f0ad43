//! `zia export`.

use std::path::Path;

use zia_admin::internal::ProtectedFile;
use zia_admin::roster::{self, RosterFile};
use zia_model::internal::{MemberFile, TenantExt, counted};
use zia_model::{Refusal, Roster, Tenant};

use crate::app::App;
use crate::args::{Format, rosters as args};
use crate::connection::{Backend, Connection};
use crate::error::{CliError, Exit, Result};
use crate::files;

/// Under a minute of reading by id, at the service's two a second.
const EXPORT_READS: usize = 100;
/// Room for auditors, and for a list that turns out not to settle the others.
const MOST_READS: usize = 2 * EXPORT_READS;
const LOSSES_NAMED: usize = 10;

pub(super) async fn run(app: &App, args: &args::Export) -> Result<Exit> {
    let format = match &args.file {
        None if app.ui.format == Format::Json => roster::Format::Json,
        None => roster::Format::Csv,
        Some(path) => {
            files::ensure_replaceable(path, Some(ProtectedFile::Roster))?;
            let unknown = || {
                CliError::usage(
                    format!("the format of {} is unknown", path.display()),
                    "End the file name in .csv, .tsv, .xlsx, .yaml or .json.",
                )
            };
            roster::Format::of_path(path).ok_or_else(unknown)?
        }
    };
    let connection = app.connect()?;
    let mut tenant = connection.reader().tenant().await?;
    let unsettled =
        tenant.lacking_password_login().filter(|account| !tenant.lists_password_login(account.kind()));
    let is_quick = unsettled.count() <= EXPORT_READS;
    let limit = match (args.full || matches!(connection.backend, Backend::Demo), is_quick) {
        (true, _) => usize::MAX,
        (false, true) => MOST_READS,
        (false, false) => 0,
    };
    tenant = connection.reader().fill_in(tenant, limit).await?;
    app.ui.warn_if_incomplete(tenant.completeness(), tenant.remarks());
    let unknown = tenant.lacking_password_login().count();
    if unknown > 0 {
        let message = format!(
            "password_login is left blank for {}, as the service's list does not show it",
            counted(unknown, "account")
        );
        app.ui.warn(&message, (!args.full).then_some("Add --full to read each one by id, at two a second."));
    }
    let roster = Roster::export(&tenant);
    match &args.file {
        None => app.ui.print_bytes(&roster::to_bytes(&roster, format)?),
        Some(path) => {
            let accounts = counted(roster.admins().len(), "account");
            let roster = merged(app, &connection, roster, path, tenant).await?;
            files::write(path, &roster::to_bytes(&roster, format)?, Some(ProtectedFile::Roster))?;
            app.ui.note(&format!("Wrote {accounts} to {}.", path.display()));
        }
    }
    Ok(Exit::Done)
}

/// The export, with what only the file at `path` knew. If some of that cannot be kept, it says so
/// and sets the file aside.
async fn merged(
    app: &App,
    connection: &Connection,
    export: Roster,
    path: &Path,
    tenant: Tenant,
) -> Result<Roster> {
    if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        return Ok(export);
    }
    let bytes = files::read(path)?;
    let format = roster::Format::of_path(path);
    let (earlier, problems) =
        RosterFile::parse(&bytes, &super::inputs::roster_options(app, path, &[])).into_parts();
    // Without its member files, everyone would get an entry of their own, and outlive their group.
    if !MemberFile::all_in(&earlier).is_empty() {
        Refusal::unless_clean(problems.clone()).map_err(|refusal| CliError::from(refusal).in_file(path))?;
    }
    let mut lost: Vec<_> =
        problems.iter().filter(|problem| problem.is_error()).map(|problem| problem.to_string()).collect();
    let has_remarks =
        |text: &str| text.lines().any(|line| line.trim_start().starts_with('#') || line.contains(" # "));
    match format {
        Some(roster::Format::Yaml) if has_remarks(&String::from_utf8_lossy(&bytes)) => {
            lost.push("its comments".to_owned())
        }
        Some(roster::Format::Xlsx) if roster::to_bytes(&earlier, roster::Format::Xlsx)? != bytes => {
            lost.push("any formatting, notes and other sheets".to_owned());
        }
        _ => {}
    }
    let tenant = connection.reader().look_up_entries(tenant, &earlier).await?;
    let merged = export.merged_with(&earlier, &tenant, connection.identity.today());
    for login in merged.unseen() {
        let message = format!("the entry for {login} is kept, though no such admin was seen");
        app.ui.warn(
            &message,
            Some(
                "If they were removed, remove the entry: applying the roster would make them an admin again.",
            ),
        );
    }
    lost.extend(merged.dropped().iter().map(|name| format!("the entry for {name}, which the tenant lacks")));
    if !lost.is_empty() {
        let more = if lost.len() > LOSSES_NAMED {
            format!("; and {} more", lost.len() - LOSSES_NAMED)
        } else {
            String::new()
        };
        lost.truncate(LOSSES_NAMED);
        let hint = format!("The file as it was is kept in {}.", files::set_aside(path, &bytes)?.display());
        app.ui.warn(&format!("not kept from {}: {}{more}", path.display(), lost.join("; ")), Some(&hint));
    }
    Ok(merged.roster().clone())
}
