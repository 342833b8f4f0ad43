//! `zia certify`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::rc::Rc;

use serde::Serialize;
use zia_admin::Sheet;
use zia_model::review::{SignOff, Unreviewed};
use zia_model::{Plan, Problem, Timestamp};

use crate::app::App;
use crate::args::Format;
use crate::args::review::Certify;
use crate::args::rosters::Running;
use crate::change::{self, Document, Purpose, Work};
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::files;
use crate::output::certificate::{self, Certified, Page};
use crate::tenants::{PerTenant, successes};

/// Each row was decided by hand, so only what looks like a slip of the fill handle is stopped.
const REMOVALS_ALWAYS_ALLOWED: usize = 5;

#[derive(Serialize)]
struct WithUnreviewed<'a> {
    #[serde(flatten)]
    document: Document,
    unreviewed: BTreeSet<&'a str>,
}

pub(super) async fn run(app: &App, args: &Certify) -> Result<Exit> {
    if let Some(page) = &args.html {
        files::ensure_output(page, &[&args.sheet])?;
    }
    let in_sheet = |problem: Problem| CliError::from(problem).in_file(&args.sheet);
    let bytes = files::read(&args.sheet)?;
    let sheet = Sheet::parse(&bytes, app.global.encoding).map_err(in_sheet)?;
    let digest = sha256(&bytes);
    if app.has_many_tenants() && sheet.profiles().is_empty() {
        return Err(CliError::usage("the sheet is of one tenant", "Name one profile."));
    }
    let sign_off = |connection: &Connection| sheet.sign_off(connection.profile.as_deref()).map_err(in_sheet);
    let mut tenants = app
        .on_each(async |connection| plan(app, args, &sign_off(&connection)?, connection, &digest).await)
        .await?;
    let exit = change::run(
        app,
        &mut tenants,
        Purpose::Apply(&args.sheet),
        &Running { keep_going: true, ..Running::default() },
    )
    .await?;

    let mut judged = Vec::new();
    for (_, work) in successes(&tenants).filter(|(_, work)| work.report.is_some() || work.exit == Exit::Done)
    {
        let sign_off = sign_off(&work.connection)?;
        let unreviewed = sign_off.unreviewed(work.plan.tenant(), work.connection.identity.now);
        for Unreviewed { login, why } in &unreviewed {
            work.connection.ui.warn(&format!("{login} is not certified: {why}"), None);
        }
        judged.push((work, sign_off, unreviewed));
    }
    warn_of_other_profiles(app, &sheet, &tenants);
    let unreviewed: BTreeSet<_> =
        judged.iter().flat_map(|(_, _, all)| all).map(|account| account.login.as_str()).collect();
    let is_open = !unreviewed.is_empty() || judged.iter().any(|(work, ..)| work.leaves_work_undone());
    match app.ui.format {
        Format::Json => app
            .ui
            .print_json(&WithUnreviewed { document: Document::of(&tenants, app.is_writing()), unreviewed }),
        _ => change::print(app, &tenants),
    }

    if let Some(path) = args.html.as_ref().filter(|_| !judged.is_empty()) {
        let mut page = Page {
            file: args.sheet.file_name().unwrap_or_default().display().to_string(),
            digest,
            is_dry_run: app.global.dry_run,
            sections: Vec::new(),
            failures: failures(&tenants),
        };
        for (work, sign_off, unreviewed) in &judged {
            let afterwards = read_back(work, sign_off).await;
            let reviewed = sheet.time_of(work.connection.profile.as_deref());
            page.sections.push(certificate::section(&Certified {
                profile: work.connection.ui.label(),
                sign_off,
                unreviewed,
                plan: &work.plan,
                report: work.report.as_ref(),
                afterwards: afterwards.as_ref(),
                times: (reviewed, work.connection.identity.now, Timestamp::now()),
            }));
        }
        files::write(
            path,
            certificate::render(&page).map_err(|error| CliError::unwritable(path, error))?.as_bytes(),
            None,
        )?;
        app.ui.note(&format!("Wrote {}.", path.display()));
    }
    drop(judged);
    change::close_at_exit(app, tenants);
    Ok(Exit::worst([exit, if args.check && is_open { Exit::Drift } else { Exit::Done }]))
}

async fn plan(
    app: &App,
    args: &Certify,
    sign_off: &SignOff,
    connection: Rc<Connection>,
    digest: &str,
) -> Result<Work> {
    let job = app.open_job(&connection, &format!("certify {digest}"));
    let plan = connection.reader().plan_sign_off(sign_off, true).await?;
    let usual_limit = (plan.tenant().accounts().len() / 2).max(REMOVALS_ALWAYS_ALLOWED);
    Ok(Work::new(connection, job, plan.with_max_removals(args.max_removals.unwrap_or(usual_limit))))
}

/// Whatever the same sheet still plans is still open.
async fn read_back(work: &Work, sign_off: &SignOff) -> Option<Plan> {
    let afterwards = work.connection.reader().plan_sign_off(sign_off, false).await;
    afterwards
        .inspect_err(|error| {
            work.connection.ui.warn(&format!("the tenant could not be read back: {error}"), None)
        })
        .ok()
}

fn failures(tenants: &[PerTenant<Work>]) -> Vec<(String, String)> {
    let why = |tenant: &PerTenant<Work>| match &tenant.result {
        Err(error) => Some(error.message.clone()),
        Ok(work) if work.report.is_none() && work.exit != Exit::Done => {
            Some("its decisions were refused".to_owned())
        }
        Ok(_) => None,
    };
    tenants.iter().filter_map(|tenant| Some((tenant.label.clone()?, why(tenant)?))).collect()
}

fn warn_of_other_profiles(app: &App, sheet: &Sheet, tenants: &[PerTenant<Work>]) {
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

fn sha256(bytes: &[u8]) -> String {
    let mut hex = String::new();
    for byte in aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, bytes).as_ref() {
        let _ = write!(hex, "{byte:02x}");
    }
    hex
}
