//! One act that was asked for by name.

use std::rc::Rc;

use zia_admin::Job;
use zia_admin::internal::JobExt;
use zia_model::{Intent, Record};

use super::{Planned, Purpose, close_at_exit, print, run};
use crate::app::App;
use crate::args::rosters::Running;
use crate::connection::Connection;
use crate::error::{Exit, Result};
use crate::output::records;
use crate::tenants::PerTenant;

/// Creates or updates. `read` gives the record to show if there is nothing to change.
pub(crate) async fn edit(
    app: &App,
    intent: Intent,
    read: impl AsyncFn(&Connection) -> Result<Record>,
) -> Result<Exit> {
    single(app, intent, Purpose::Edit, async |connection| read(connection).await.map(Some)).await
}

pub(crate) async fn remove(app: &App, intent: Intent) -> Result<Exit> {
    single(app, intent, Purpose::Removal, async |_| Ok(None)).await
}

async fn single(
    app: &App,
    intent: Intent,
    purpose: Purpose<'_>,
    unchanged: impl AsyncFn(&Connection) -> Result<Option<Record>>,
) -> Result<Exit> {
    let connection = app.connect()?;
    let mut job = app.open_job(&connection, |client, store| Job::for_intent(client, store, &intent));
    let plan = job.plan(&[intent]).await?;
    let planned = Planned::new(Rc::clone(&connection), job, plan);
    let (tenants, exit) = run(app, vec![PerTenant::alone(planned)], purpose, &Running::default()).await?;
    let [PerTenant { result: Ok(work), .. }] = &tenants[..] else { return Ok(exit) };
    match (work.report().map(|report| report.outcomes()), purpose) {
        (None, _) if exit != Exit::Done && !app.global.dry_run => {}
        (Some(_), _) if !work.plan.manual().is_empty() => print(app, &tenants),
        (Some([]), Purpose::Removal) => print(app, &tenants),
        (Some([]), _) => {
            app.ui.note(match work.job.journal() {
                Some(_) => "An earlier run of this command made the change.",
                None => "The record is already as asked; nothing was changed.",
            });
            if let Some(record) = unchanged(&connection).await? {
                records::show(&app.ui, &record);
            }
        }
        (Some([outcome]), Purpose::Edit) => {
            if let Some(record) = outcome.record() {
                records::show(&app.ui, record);
            }
        }
        _ => print(app, &tenants),
    }
    close_at_exit(app, tenants);
    Ok(exit)
}
