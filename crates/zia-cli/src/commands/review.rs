//! `zia review`.

use std::path::{Path, PathBuf};

use zia_admin::{AuditLog, ReviewOptions};
use zia_model::Roster;
use zia_model::review::{Activity, Checks, Policy, Review};

use super::inputs;
use crate::app::App;
use crate::args::review as args;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::output::review::Reviewed;
use crate::tenants::successes;
use crate::{files, output};

/// The files that a review draws on, all read before anything is asked of a tenant.
struct Inputs {
    policy: Policy,
    roster: Option<Roster>,
    activity: Option<Activity>,
    earlier: Option<Vec<Review>>,
    may_request_report: bool,
    is_thorough: bool,
}

pub(super) async fn run(app: &App, args: &args::Review) -> Result<Exit> {
    let inputs = Inputs::load(app, args)?;
    let tenants = app
        .on_each(async |connection| {
            let review = connection.client.review(&inputs.options(&connection)).await?;
            connection.ui.problems(review.warnings(), None);
            Ok(Reviewed::new(inputs.previous(&connection, &review), review))
        })
        .await?;

    output::review::print(&app.ui, &tenants);
    if let Some(path) = &args.html {
        files::save(app, path, output::review::report_of(&tenants).to_html())?;
    }
    if let Some(path) = &args.xlsx {
        files::save(app, path, output::review::report_of(&tenants).to_xlsx())?;
    }
    let has_findings = successes(&tenants).any(|(_, reviewed)| !reviewed.review.findings().is_empty());
    Ok(Exit::worst([
        app.report_failures(&tenants),
        if args.check && has_findings { Exit::Drift } else { Exit::Done },
    ]))
}

impl Inputs {
    fn load(app: &App, args: &args::Review) -> Result<Self> {
        let sources: Vec<_> = [&args.policy, &args.roster, &args.activity, &args.since]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect();
        for output in [&args.html, &args.xlsx].into_iter().flatten() {
            files::ensure_output(output, &sources)?;
        }
        if args.activity.is_some() && app.has_many_tenants() {
            return Err(CliError::usage(
                "an audit CSV is one tenant's",
                "Name one profile, or leave out --activity.",
            ));
        }
        let roster =
            |path: &Path| inputs::usable_roster(&app.ui, inputs::roster_file(app, path, &args.ignored), path);
        let activity = |path: &Path| Ok(AuditLog::parse(&files::read(path)?)?.activity()?);
        Ok(Self {
            policy: read(&args.policy, |path| policy(app, path))?.unwrap_or_default(),
            roster: read(&args.roster, roster)?.map(|(roster, _)| roster),
            activity: read(&args.activity, activity)?,
            earlier: read(&args.since, |path| {
                Ok(Review::parse(&files::own_text(&files::read(path)?, path)?)?)
            })?,
            may_request_report: !args.no_activity && !app.global.dry_run,
            is_thorough: args.thorough,
        })
    }

    fn options(&self, connection: &Connection) -> ReviewOptions {
        let mut options = ReviewOptions::new(connection.identity.now).with_policy(self.policy.clone());
        if let Some(roster) = &self.roster {
            options = options.with_roster(roster.clone());
        }
        if self.is_thorough {
            options = options.with_thorough_search();
        }
        match &self.activity {
            Some(activity) => options.with_activity(activity.clone()),
            None if self.may_request_report => options.with_audit_report(),
            None => options,
        }
    }

    fn previous(&self, connection: &Connection, review: &Review) -> Option<&Review> {
        let earlier = self.earlier.as_ref()?;
        match (review.find_previous(earlier, connection.profile.as_deref()), &earlier[..]) {
            (Some(same), _) => Some(same),
            (None, [only]) if connection.ui.label().is_none() => {
                let names =
                    format!("that review is of {}, and this one is of {}", only.tenant(), review.tenant());
                connection.ui.warn(&format!("the earlier review is of another tenant: {names}"), None);
                Some(only)
            }
            (None, _) => {
                connection.ui.warn(&format!("the earlier review does not cover {}", review.tenant()), None);
                None
            }
        }
    }
}

fn read<T>(path: &Option<PathBuf>, parse: impl FnOnce(&Path) -> Result<T>) -> Result<Option<T>> {
    path.as_deref().map(|path| parse(path).map_err(|error| error.in_file(path))).transpose()
}

fn policy(app: &App, path: &Path) -> Result<Policy> {
    let (policy, warnings) =
        zia_admin::files::parse_policy(&files::read(path)?, app.global.encoding, &Checks::standard())?;
    app.ui.problems(&warnings, Some(&path.display().to_string()));
    Ok(policy)
}
