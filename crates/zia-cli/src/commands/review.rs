//! `zia review`.

use std::path::{Path, PathBuf};

use futures_util::future::try_join;
use zia_admin::AuditLog;
use zia_model::internal::TenantExt;
use zia_model::review::{Activity, Checks, Evidence, Policy, Review};
use zia_model::{AccountKind, Refusal, Roster};

use super::audit_log::REPLACES_REPORT;
use super::inputs;
use crate::app::App;
use crate::args::review as args;
use crate::connection::Connection;
use crate::error::{CliError, Exit, Result};
use crate::files;
use crate::output::review::{Reviewed, Since};
use crate::output::{self, html, workbook};

/// The files that a review draws on, all read before anything is asked of a tenant.
struct Inputs {
    policy: Policy,
    roster: Option<Roster>,
    activity: Option<Activity>,
    earlier: Option<Vec<Review>>,
}

pub(super) async fn run(app: &App, args: &args::Review) -> Result<Exit> {
    let checks = Checks::standard();
    let inputs = Inputs::load(app, args, &checks)?;
    let tenants = app
        .on_each(async |connection| {
            let evidence = gather(&connection, &inputs, !args.no_activity && !app.global.dry_run).await?;
            connection.ui.warn_if_incomplete(evidence.tenant().completeness(), &[]);
            let review = checks.review(&evidence);
            Ok(Reviewed { since: inputs.since(&connection, &review), review })
        })
        .await?;
    output::review::print(&app.ui, &tenants);
    if let Some(path) = &args.html {
        save(app, path, html::page(&tenants).map(String::into_bytes))?;
    }
    if let Some(path) = &args.xlsx {
        save(app, path, workbook::of_reviews(&tenants))?;
    }
    let has_findings = tenants
        .iter()
        .any(|tenant| tenant.result.as_ref().is_ok_and(|reviewed| !reviewed.review.findings().is_empty()));
    Ok(Exit::worst([
        app.report_failures(&tenants),
        if args.check && has_findings { Exit::Drift } else { Exit::Done },
    ]))
}

fn save(app: &App, path: &Path, bytes: Result<Vec<u8>, impl std::fmt::Display>) -> Result<()> {
    files::write(path, &bytes.map_err(|error| CliError::unwritable(path, error))?, None)?;
    app.ui.note(&format!("Wrote {}.", path.display()));
    Ok(())
}

impl Inputs {
    fn load(app: &App, args: &args::Review, checks: &Checks) -> Result<Self> {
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
            policy: read(&args.policy, |path| policy(app, path, checks))?.unwrap_or_default(),
            roster: read(&args.roster, roster)?,
            activity: read(&args.activity, activity)?,
            earlier: read(&args.since, |path| {
                Ok(Review::parse(&files::own_text(&files::read(path)?, path)?)?)
            })?,
        })
    }

    fn since(&self, connection: &Connection, review: &Review) -> Option<Since> {
        let earlier = self.earlier.as_ref()?;
        let same = review.find_previous(earlier, connection.profile.as_deref());
        let earlier = match (same, &earlier[..]) {
            (Some(same), _) => same,
            (None, [only]) if connection.ui.label().is_none() => {
                connection.ui.warn(
                    &format!(
                        "the earlier review is of another tenant: it is of {}, and this one is of {}",
                        only.tenant(),
                        review.tenant()
                    ),
                    None,
                );
                only
            }
            (None, _) => {
                connection.ui.warn(&format!("the earlier review does not cover {}", review.tenant()), None);
                return None;
            }
        };
        Some(Since { time: earlier.time(), changes: review.since(earlier) })
    }
}

fn read<T>(path: &Option<PathBuf>, parse: impl FnOnce(&Path) -> Result<T>) -> Result<Option<T>> {
    path.as_deref().map(|path| parse(path).map_err(|error| error.in_file(path))).transpose()
}

fn policy(app: &App, path: &Path, checks: &Checks) -> Result<Policy> {
    let bytes = files::read(path)?;
    let (text, doubt) = zia_admin::files::decode_text(&bytes, app.global.encoding)?;
    let policy: Policy = zia_admin::files::from_yaml(&text)?;
    let mut warnings = Refusal::unless_clean(policy.validate(checks))?;
    warnings.extend(doubt);
    app.ui.problems(&warnings, Some(&path.display().to_string()));
    Ok(policy)
}

async fn gather(connection: &Connection, inputs: &Inputs, may_request_report: bool) -> Result<Evidence> {
    let reader = connection.reader();
    let now = connection.identity.now;
    let tenant = reader.tenant().await?;
    let wants_report = may_request_report && inputs.activity.is_none();
    let report = async |logins: Vec<&str>| match wants_report {
        true => {
            connection.ui.note(&format!("{REPLACES_REPORT} --no-activity skips this."));
            Some(connection.client.activity(now, inputs.policy.dormant_days(), &logins).await)
        }
        false => None,
    };
    // The log is read only until everyone has been seen, so it must wait if more admins may be found.
    let (mut evidence, activity) = if matches!(tenant.zidentity(), zia_model::internal::ZIdentity::Read(_))
        || tenant.completeness().hides_all_admins()
    {
        let evidence = reader.evidence_of(tenant, now).await?;
        let activity = report(who_can_sign_in(&evidence)).await;
        (evidence, activity)
    } else {
        let listed = Evidence::new(tenant.clone(), now);
        try_join(reader.evidence_of(tenant, now), async { Ok(report(who_can_sign_in(&listed)).await) })
            .await?
    };
    evidence = evidence.with_policy(inputs.policy.clone());
    if let Some(roster) = &inputs.roster {
        evidence = evidence.with_roster(roster.clone());
    }
    Ok(match activity.or(inputs.activity.clone().map(Ok)) {
        None => evidence,
        Some(Ok(activity)) => evidence.with_activity(activity),
        Some(Err(error)) => {
            connection.ui.warn(
                &format!("last activity is unknown: {error}"),
                Some("Download the audit log from the Admin Portal, and give --activity FILE."),
            );
            evidence.with_note(format!("The audit log could not be read: {error}"))
        }
    })
}

fn who_can_sign_in(evidence: &Evidence) -> Vec<&str> {
    let holders = evidence.holders().iter().filter(|holder| holder.kind() != Some(AccountKind::Auditor));
    holders.map(|holder| holder.login()).collect()
}
