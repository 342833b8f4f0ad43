//! `zia doctor`.

use serde::Serialize;
use zia_admin::Error;
use zia_admin::internal::{IdentityReader, TrialResult};
use zia_model::internal::{ScopeCatalogue, TenantExt, ZIdentity};
use zia_model::{Gap, Rank, Tenant};
use zia_transport::ErrorKind;

use crate::app::App;
use crate::args::Format;
use crate::connection::{Backend, Connection};
use crate::error::{CliError, Exit, Result, SET_THE_CLOCK};
use crate::hints;
use crate::output::{Column, Row, labelled};
use crate::tenants::PerTenant;

const CHECKS: [&str; 7] = ["settings", "reach", "tls", "sign-in", "rank", "permissions", "zidentity"];

#[derive(Serialize)]
struct Checked {
    check: &'static str,
    status: &'static str,
    detail: String,
    remedy: Option<String>,
}

impl Row for Checked {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("CHECK", |row| row.check.into()),
            Column::new("STATUS", |row| row.status.into()),
            Column::new("DETAIL", |row: &Self| match &row.remedy {
                Some(remedy) => format!("{}. {remedy}", row.detail).into(),
                None => row.detail.as_str().into(),
            })
            .wrapping(),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("check", |row| row.check.into()),
            Column::new("status", |row| row.status.into()),
            Column::new("detail", |row| row.detail.as_str().into()),
            Column::new("remedy", |row| row.remedy.as_deref().into()),
        ]
    }
}

/// The checks so far, which run in the order of [`CHECKS`].
#[derive(Default)]
struct Diagnosis {
    rows: Vec<Checked>,
    failure: Option<CliError>,
}

impl Diagnosis {
    fn add(&mut self, status: &'static str, detail: &str, remedy: Option<&str>) {
        let check = CHECKS.get(self.rows.len()).copied().unwrap_or_default();
        self.rows.push(Checked {
            check,
            status,
            detail: detail.to_owned(),
            remedy: remedy.map(str::to_owned),
        });
    }

    fn fail(mut self, error: CliError) -> Self {
        let hint = &error.problems.first().and_then(hints::of_problem).unwrap_or(error.hint.clone());
        self.add("failed", &error.message, Some(hint));
        while self.rows.len() < CHECKS.len() {
            self.add("skipped", "", None);
        }
        Self { failure: Some(error), ..self }
    }
}

pub(super) async fn run(app: &App) -> Result<Exit> {
    let tenants = app.on_each(async |connection| Ok(examine(&connection).await)).await;
    let tenants = tenants.unwrap_or_else(|error| vec![PerTenant { label: None, result: Err(error) }]);
    let mut rows = Vec::new();
    let mut exits = Vec::new();
    for tenant in tenants {
        let diagnosis = tenant.result.unwrap_or_else(|error| Diagnosis::default().fail(error));
        rows.extend(labelled(tenant.label.as_deref(), diagnosis.rows));
        match diagnosis.failure {
            // The table already says it.
            Some(error) if app.ui.format == Format::Table => exits.push(error.exit),
            Some(error) => exits.push(app.ui.about(tenant.label.as_deref()).fail(&error)),
            None => {}
        }
    }
    app.ui.list(&rows);
    Ok(Exit::worst(exits))
}

async fn examine(connection: &Connection) -> Diagnosis {
    let mut diagnosis = Diagnosis::default();
    diagnosis.add("ok", &format!("{}: {}", connection.identity.sign_in, connection.route), None);
    let tenant = IdentityReader::new(connection.reader()).tenant_despite_failure().await;
    let stages_passed = match &tenant {
        Err(Error::Transport(error)) if error.kind() == ErrorKind::Tls => 1,
        Err(Error::Transport(error))
            if matches!(error.kind(), ErrorKind::SignInRefused | ErrorKind::SignInFailed) =>
        {
            2
        }
        Err(Error::Transport(_)) => 0,
        Err(error) if error.is(zia_admin::ServiceErrorKind::Unauthorized) => 2,
        _ => 3,
    };
    let tls = if matches!(connection.backend, Backend::Live { uses_tls: true, .. }) {
        "the certificate is trusted"
    } else {
        "not used, as nothing leaves this machine"
    };
    for detail in ["the service answers", tls].iter().take(stages_passed) {
        diagnosis.add("ok", detail, None);
    }
    if stages_passed == 3 {
        match connection.reader().clock_trouble().await {
            Some(trouble) => diagnosis.add(
                "warning",
                &format!("the credentials are accepted, but {trouble}"),
                Some(SET_THE_CLOCK),
            ),
            None => diagnosis.add("ok", "the credentials are accepted", None),
        }
    }
    match tenant {
        Ok(tenant) => {
            judge_caller(&mut diagnosis, &tenant);
            if !matches!(tenant.zidentity(), ZIdentity::NotUsed) || tenant.completeness().hides_all_admins() {
                try_zidentity(&mut diagnosis, connection, &tenant).await;
            }
            try_remote_assistance(&mut diagnosis, connection).await;
        }
        Err(error) if stages_passed < 3 => return diagnosis.fail(error.into()),
        Err(error) => {
            diagnosis.add("skipped", "", None);
            let cause = CliError::from(&error);
            let is_forbidden = error.is(zia_admin::ServiceErrorKind::Forbidden);
            return diagnosis.fail(if is_forbidden {
                CliError { hint: GRANT_ACCESS.to_owned(), ..cause }
            } else {
                cause
            });
        }
    }
    diagnosis
}

async fn try_zidentity(diagnosis: &mut Diagnosis, connection: &Connection, tenant: &Tenant) {
    let trials = IdentityReader::new(connection.reader()).try_routes().await;
    // An admin login has no way to ZIdentity at all, which the row above has said.
    let is_unreachable = |result: &TrialResult| matches!(result, TrialResult::Failed(Error::Transport(error)) if error.kind() == ErrorKind::Unsupported);
    if trials.iter().any(|trial| is_unreachable(&trial.result)) {
        return;
    }
    let mut add = |check, status, detail: String, remedy: Option<&str>| {
        diagnosis.rows.push(Checked { check, status, detail, remedy: remedy.map(str::to_owned) });
    };
    for trial in trials {
        let name = trial.name;
        let route = trial.route;
        match trial.result {
            TrialResult::Worked(detail) => add(name, "ok", format!("{route}: {detail}"), None),
            TrialResult::Lacking(what) => add(name, "warning", format!("{route}: {what}"), Some(COMPARE)),
            TrialResult::Failed(error) => {
                add(name, "warning", format!("{route}: {error}"), Some(&CliError::from(&error).hint))
            }
            TrialResult::Skipped => add(name, "skipped", route.to_owned(), None),
        }
    }
    for remark in tenant.remarks() {
        add("identity-sources", "warning", remark.clone(), Some(COMPARE));
    }
    if let Some(warning) = own_secret_warning(connection).await {
        add("own-secret", "warning", warning, Some("Add a new secret in ZIdentity, and give it to zia."));
    }
    let untried = "POST and DELETE /groups/{id}/users/{id}, and PUT /users/{id}: not tried, as they write";
    add(
        "membership",
        "skipped",
        untried.to_owned(),
        Some("Try a spare user first, with a roster that has zidentity_group."),
    );
}

async fn own_secret_warning(connection: &Connection) -> Option<String> {
    let id = connection.client_id.as_deref()?;
    let clients = connection.reader().api_clients().await.ok()?;
    let own = clients.iter().find(|client| client.id() == id)?;
    Some(format!(
        "this is the API client {}, and {}",
        own.name(),
        ScopeCatalogue::expiry_warning(own, connection.identity.now)?
    ))
}

/// Scripts count on the rows of a healthy tenant, so it has a row of its own only if it fails.
async fn try_remote_assistance(diagnosis: &mut Diagnosis, connection: &Connection) {
    match connection.reader().remote_assistance(connection.identity.now).await {
        Ok(_) => {
            if let Some(row) = diagnosis.rows.iter_mut().find(|row| row.check == "permissions") {
                row.detail += "; GET /remoteAssistance answers";
            }
        }
        Err(error) => diagnosis.rows.push(Checked {
            check: "remote-assistance",
            status: "warning",
            detail: format!("GET /remoteAssistance: {error}"),
            remedy: Some("A review cannot say whether Zscaler's support staff have access.".to_owned()),
        }),
    }
}

const COMPARE: &str = "Compare with the ZIdentity Admin Console.";
const GRANT_ACCESS: &str = "Give the caller's role full Administrators Access.";

fn judge_caller(diagnosis: &mut Diagnosis, tenant: &Tenant) {
    let caller = tenant.caller();
    let who = caller.login().unwrap_or("the caller");
    match caller.rank() {
        Some(Rank::HIGHEST) => diagnosis.add("ok", &format!("{who} has rank 0"), None),
        Some(rank) => diagnosis.add(
            "warning",
            &format!("{who} has rank {rank}, so higher ranks can be hidden, and the service may refuse changes to rank {rank} itself"),
            Some(Gap::Rank(rank).remedy()),
        ),
        None => diagnosis.add(
            "warning",
            "the caller's rank is unknown, as is usual for an OAuth client",
            Some("The service decides what it may manage."),
        ),
    }
    match caller.role().map(|role| (role.name(), role.manages_admins())) {
        Some((name, Some(true))) => {
            diagnosis.add("ok", &format!("the role \"{name}\" may manage admins"), None)
        }
        Some((name, Some(false))) => diagnosis.add(
            "warning",
            &format!("the role \"{name}\" can read admins but not change them"),
            Some(GRANT_ACCESS),
        ),
        _ => diagnosis.add(
            "warning",
            "admins can be read; whether they can be changed is unknown",
            Some("If changes are refused, give the role full Administrators Access."),
        ),
    }
    match tenant.completeness().gaps().iter().find(|gap| matches!(gap, Gap::ZIdentity | Gap::NoAdmins)) {
        Some(gap) => diagnosis.add("warning", &gap.to_string(), Some(&hints::of_gap(*gap))),
        None if matches!(tenant.zidentity(), ZIdentity::Read(_)) => {
            let people = tenant.accounts().iter().filter(|account| account.is_in_zidentity()).count();
            diagnosis.add("ok", &format!("{people} found; {}", tenant.completeness()), None);
        }
        None => diagnosis.add("ok", "the service lists human admins itself", None),
    }
}
