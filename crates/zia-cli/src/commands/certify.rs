//! `zia certify`.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use zia_admin::reports::{CertificationRecord, Sheet};
use zia_model::Problem;
use zia_model::review::{Certification, OpenItem, OpenKind, SignOff};

use crate::app::App;
use crate::args::Format;
use crate::args::review::Certify;
use crate::args::rosters::Running;
use crate::change::Reach;
use crate::change::{self, Document, Ending, Finished, Planned, Purpose};
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::files;
use crate::tenants::{PerTenant, successes};

#[derive(Serialize)]
struct WithUnreviewed<'a> {
    #[serde(flatten)]
    document: Document,
    unreviewed: BTreeSet<&'a str>,
}

pub(super) async fn run(app: &App, args: &Certify) -> Result<Exit> {
    let paths: Vec<_> = args.sheet.iter().map(AsRef::as_ref).collect();
    if let Some(page) = &args.html {
        files::ensure_output(
            page,
            &paths.iter().copied().chain(args.standing.roster.as_deref()).collect::<Vec<_>>(),
        )?;
    }
    let roster = super::inputs::standing_roster(app, &args.standing)?;
    let (sheet, first) = read_sheets(app, &paths)?;
    let in_sheet = |problem: Problem| CliError::from(problem).in_file(first);
    if app.has_many_tenants() && sheet.profiles().is_empty() {
        return Err(CliError::usage("the sheet is of one tenant", "Name one profile."));
    }
    let sign_off = |connection: &Connection| -> Result<SignOff> {
        let mut sign_off = sheet.sign_off(connection.profile.as_deref()).map_err(in_sheet)?;
        if let Some(roster) = &roster {
            sign_off = sign_off.with_roster(roster.clone(), connection.identity.today());
        }
        Ok(match args.max_removals {
            Some(count) => sign_off.with_max_removals(count),
            None => sign_off,
        })
    };

    let planned = app
        .on_each(async |connection| Planned::of(app, connection.clone(), &sign_off(&connection)?).await)
        .await?;
    let running = Running { keep_going: true, ..Running::default() };
    let (tenants, mut exit) =
        change::run(app, planned, Purpose::Apply(first, Reach::Everyone), &running).await?;

    let mut certifications = Vec::new();
    for (label, work) in successes(&tenants).filter(|(_, work)| !matches!(work.ending, Ending::NotRun(_))) {
        let certification = work.conclude(&sign_off(&work.connection)?).await;
        warn_of_open_items(work, &certification);
        // A recording ends with the writes that it holds.
        if certification.read_back_at().is_none() && work.connection.is_live() {
            exit = Exit::worst([exit, Exit::Partial]);
        }
        certifications.push((label, certification));
    }
    warn_of_other_profiles(app, &sheet, &tenants);
    print(app, &tenants, &certifications);
    if let Some(path) = &args.html
        && !certifications.is_empty()
    {
        files::save(app, path, record_of(&tenants, &certifications).to_html())?;
    }

    let has_drift = certifications.iter().any(|(_, certification)| certification.has_drift());
    drop(certifications);
    change::close_at_exit(app, tenants);
    Ok(Exit::worst([exit, if args.check && has_drift { Exit::Drift } else { Exit::Done }]))
}

/// The parts as one sheet, and the path of the first.
fn read_sheets<'a>(app: &App, paths: &[&'a Path]) -> Result<(Sheet, &'a Path)> {
    let read = |path: &Path| -> Result<Sheet> {
        // Reviewers' files often have one name, in a folder each.
        let has_namesake = paths.iter().any(|other| *other != path && other.file_name() == path.file_name());
        let name = if has_namesake { path.as_os_str() } else { path.file_name().unwrap_or_default() };
        Sheet::parse(&name.display().to_string(), &files::read(path)?, app.global.encoding)
            .map_err(|problem| CliError::from(problem).in_file(path))
    };
    let (first, others) =
        paths.split_first().ok_or_else(|| CliError::usage("there is no sheet", "Name one."))?;
    let mut sheet = read(first)?;
    for path in others {
        sheet = sheet.joined_with(read(path)?);
    }
    Ok((sheet, first))
}

fn unreviewed(certification: &Certification) -> impl Iterator<Item = &OpenItem> {
    certification.open().iter().filter(|item| item.kind() == OpenKind::Unreviewed)
}

fn warn_of_open_items(work: &Finished, certification: &Certification) {
    let ui = &work.connection.ui;
    ui.warn_of_each(
        unreviewed(certification)
            .map(|item| format!("{} is {}", item.login().unwrap_or_default(), item.detail())),
    );
    let unseen = certification.open().iter().filter(|item| item.kind() == OpenKind::NotSeen);
    ui.warn_of_each(
        unseen.filter_map(|item| Some(format!("{} is left open: {}", item.login()?, item.detail()))),
    );
    if certification.read_back_at().is_none() {
        for item in certification.open().iter().filter(|item| item.login().is_none()) {
            ui.warn(&format!("the tenant: {}", item.detail()), None);
        }
    }
}

fn print(app: &App, tenants: &[PerTenant<Finished>], certifications: &[(Option<&str>, Certification)]) {
    if app.ui.format != Format::Json {
        return change::print(app, tenants);
    }
    let unreviewed = certifications.iter().flat_map(|(_, certification)| unreviewed(certification));
    let unreviewed = unreviewed.filter_map(OpenItem::login).collect();
    app.ui.print_json(&WithUnreviewed { document: Document::of(tenants, app.is_writing()), unreviewed });
}

fn record_of<'a>(
    tenants: &[PerTenant<Finished>],
    certifications: &'a [(Option<&str>, Certification)],
) -> CertificationRecord<'a> {
    let mut record = CertificationRecord::default();
    for (label, certification) in certifications {
        record.add(*label, certification);
    }
    for tenant in tenants {
        let label = tenant.label.as_deref().unwrap_or_default();
        match &tenant.result {
            Err(error) => record.add_failure(label, &error.message),
            Ok(Finished { ending: Ending::NotRun(_), .. }) => {
                record.add_failure(label, "the tenant's decisions were refused")
            }
            Ok(_) => {}
        }
    }
    record
}

fn warn_of_other_profiles(app: &App, sheet: &Sheet, tenants: &[PerTenant<Finished>]) {
    let is_used = |name: &&str| {
        tenants.iter().any(|tenant| {
            tenant.label.as_deref() == Some(name)
                || tenant.result.as_ref().is_ok_and(|work| work.connection.profile.as_deref() == Some(name))
        })
    };
    let others: Vec<_> = sheet.profiles().into_iter().filter(|name| !is_used(name)).collect();
    if !others.is_empty() {
        app.ui.warn(
            &format!("the sheet's rows for {} were left aside", others.join(", ")),
            Some("Name those profiles too."),
        );
    }
}
