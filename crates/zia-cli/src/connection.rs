//! Reaching one tenant: a real one, the demo company or a recording.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use jiff::tz::Offset;
use zia_admin::internal::Settings;
use zia_admin::internal::{JobExt, ProtectedFile};
use zia_admin::{Client, FolderStore, Job, Progress, Reader, Task};
use zia_model::{Date, Timestamp};
use zia_sim::{Options, Sim};
use zia_transport::{
    Fixture, Http, Interrupt, Network, NetworkOptions, Patience, Recorder, Replay, Secrets, Transport,
};

use crate::args::Global;
use crate::error::{CliError, Result};
use crate::logging::Logged;
use crate::output::Ui;
use crate::settings::{self, Found, Profiles, Source};
use crate::{environment, files};

pub(crate) const REPLACES_REPORT: &str =
    "Requesting the audit report, which replaces the tenant's previous one.";
/// Long enough for one hang on the edit lock.
const SIGN_OUT_TIME: Duration = Duration::from_secs(40);

pub(crate) struct Connection {
    pub(crate) client: Client,
    pub(crate) ui: Ui,
    pub(crate) identity: Identity,
    pub(crate) profile: Option<String>,
    pub(crate) backend: Backend,
    /// Where the settings came from, and the way out to the service.
    pub(crate) route: String,
    /// That of a OneAPI client.
    pub(crate) client_id: Option<String>,
    recording: Option<Recording>,
}

/// What a command knows of its tenant without asking the service. A recording keeps this.
pub(crate) struct Identity {
    pub(crate) tenant: String,
    pub(crate) sign_in: String,
    pub(crate) now: Timestamp,
    login: Option<String>,
}

impl Identity {
    pub(crate) fn today(&self) -> Date {
        Offset::UTC.to_datetime(self.now).date()
    }
}

pub(crate) enum Backend {
    Live { session: Box<zia_admin::Connection>, uses_tls: bool },
    Demo,
    Replay,
}

struct Recording {
    recorder: Arc<Recorder<Arc<dyn Transport>>>,
    path: PathBuf,
}

impl Connection {
    pub(crate) fn reader(&self) -> &Reader {
        self.client.reader()
    }

    pub(crate) fn is_live(&self) -> bool {
        matches!(self.backend, Backend::Live { .. })
    }

    /// A replay changes no tenant, so it leaves no notes, and gets a journal only if one is named.
    pub(crate) fn open_job(
        &self,
        journal: Option<&Path>,
        open: impl FnOnce(&Client, FolderStore) -> Job,
    ) -> Job {
        let is_replay = matches!(self.backend, Backend::Replay);
        let mut store = match environment::data_folder() {
            Ok(folder) if !is_replay => FolderStore::new(folder),
            _ => FolderStore::without_folder(),
        };
        // A bare token says nothing of its tenant, so all on one cloud have the same name.
        if let (Some(profile), "access-token") = (&self.profile, self.identity.sign_in.as_str()) {
            store = store.with_namespace(profile);
        }
        match journal {
            Some(path) => open(&self.client, store.with_journal(path)),
            None if is_replay => open(&self.client, store).without_journal(),
            None => open(&self.client, store),
        }
    }

    pub(crate) async fn close(&self) -> Result<()> {
        self.sign_out().await;
        let Some(Recording { recorder, path }) = &self.recording else { return Ok(()) };
        let Identity { tenant, sign_in, now, login } = &self.identity;
        let mut fixture = recorder
            .fixture()
            .with_note("tenant", tenant)
            .with_note("sign_in", sign_in)
            .with_note("time", now.to_string());
        if let Some(login) = login {
            fixture = fixture.with_note("login", login);
        }
        files::ensure_replaceable(path, Some(ProtectedFile::Recording))?;
        fixture.save(path).map_err(|error| CliError::unwritable(path, error))
    }

    async fn sign_out(&self) {
        let Backend::Live { session, .. } = &self.backend else { return };
        let why = match tokio::time::timeout(SIGN_OUT_TIME, session.sign_out()).await {
            Ok(Ok(())) => return,
            Ok(Err(error)) => error.to_string(),
            Err(_) => "it took too long".to_owned(),
        };
        self.ui.warn(
            &format!("could not sign out: {why}"),
            Some("The login ends by itself after five idle minutes."),
        );
    }
}

pub(crate) struct Connector<'a> {
    global: &'a Global,
    ui: &'a Ui,
    interrupt: &'a Interrupt,
    /// Reading the trust store is slow, so tenants with the same way out share it.
    networks: HashMap<NetworkOptions, Network>,
}

/// How one connection tells of its requests and its waits, whatever its backend.
struct Reporting {
    ui: Ui,
    secrets: Secrets,
    patience: Patience,
    verbosity: u8,
}

impl Reporting {
    fn logged<T>(&self, backend: T) -> Logged<T> {
        Logged::new(backend, self.ui.clone(), self.secrets.clone(), self.verbosity)
    }

    fn offline_client(&self, backend: impl Transport + 'static, identity: &Identity) -> Client {
        let client = Client::new(self.logged(backend))
            .with_tenant_name(&identity.tenant)
            .with_patience(self.patience.clone());
        match &identity.login {
            Some(login) => client.with_login(login),
            None => client,
        }
    }
}

impl<'a> Connector<'a> {
    pub(crate) fn new(global: &'a Global, ui: &'a Ui, interrupt: &'a Interrupt) -> Self {
        Self { global, ui, interrupt, networks: HashMap::new() }
    }

    pub(crate) fn open_default(&mut self) -> Result<Connection> {
        let reporting = self.reporting(None);
        let connection = match (&self.global.replay, self.global.demo) {
            (Some(path), _) => replay(path, &reporting),
            (None, _) if self.global.demo_zidentity => demo(
                &environment::zidentity_demo_state()?,
                Options::default().with_zidentity(true),
                &reporting,
            ),
            (None, true) => demo(&environment::demo_state()?, Options::default(), &reporting),
            (None, false) => self.live(settings::from_environment()?, &reporting),
        };
        self.finished(connection?, reporting.secrets)
    }

    pub(crate) fn open_profile(
        &mut self,
        profiles: &Profiles,
        name: &str,
        label: Option<&str>,
    ) -> Result<Connection> {
        let reporting = self.reporting(label);
        let connection = match profiles.source(name)? {
            Source::Demo(path) => demo(&path, Options::default(), &reporting),
            Source::Live(settings) => self.live(*settings, &reporting),
        };
        self.finished(Connection { profile: Some(name.to_owned()), ..connection? }, reporting.secrets)
    }

    fn reporting(&self, label: Option<&str>) -> Reporting {
        let ui = self.ui.about(label);
        let observer = ui.clone();
        let patience = Patience::default()
            .with_max_wait(Duration::from_secs(self.global.max_wait))
            .with_interrupt(self.interrupt.clone())
            .with_observer(move |wait| observer.note(&wait.to_string()));
        Reporting { ui, secrets: Secrets::default(), patience, verbosity: self.global.verbose }
    }

    fn live(&mut self, Found { settings, source }: Found, reporting: &Reporting) -> Result<Connection> {
        let Settings { tenant, sign_in, endpoints, credentials, partner_id, mut network, .. } = settings;
        let uses_tls = endpoints.uses_tls();
        if let Some(path) = &self.global.ca_cert {
            network = network.with_certificates(files::read(path)?);
        }
        if !uses_tls && !network.proxy_origin().is_some_and(|proxy| proxy.starts_with("https:")) {
            network = network.without_system_trust();
        }
        let through =
            network.proxy_origin().map(|proxy| format!(", with the proxy {proxy}")).unwrap_or_default();
        let route = format!("{}, from {source}{through}", endpoints.origin());
        let login = credentials.login().map(str::to_owned);
        let client_id = credentials.client_id().map(str::to_owned);

        let http = reporting.logged(Http::new(self.network(network)?, endpoints));
        let mut builder = zia_admin::Connection::builder(http, credentials)
            .with_tenant_name(&tenant)
            .with_patience(reporting.patience.clone())
            .with_secrets(reporting.secrets.clone());
        if let Some(partner_id) = partner_id {
            builder = builder.with_partner_id(partner_id);
        }
        let session = Box::new(builder.connect());
        Ok(Connection {
            client: session.client().clone(),
            ui: reporting.ui.clone(),
            identity: Identity { tenant, sign_in: sign_in.to_owned(), now: Timestamp::now(), login },
            backend: Backend::Live { session, uses_tls },
            route,
            client_id,
            profile: None,
            recording: None,
        })
    }

    fn network(&mut self, options: NetworkOptions) -> Result<Network> {
        if let Some(shared) = self.networks.get(&options) {
            return Ok(shared.clone());
        }
        let network = Network::new(&options)?;
        self.networks.insert(options, network.clone());
        Ok(network)
    }

    /// Adds the showing of progress, and a recording if one was asked for.
    fn finished(&self, mut connection: Connection, secrets: Secrets) -> Result<Connection> {
        let ui = connection.ui.clone();
        connection.client = connection.client.with_observer(move |progress| show_progress(&ui, progress));
        let Some(path) = &self.global.record else { return Ok(connection) };
        ensure_free_for_recording(path)?;
        let (client, recorder) = connection.client.with_recorder(secrets);
        Ok(Connection { client, recording: Some(Recording { recorder, path: path.clone() }), ..connection })
    }
}

fn show_progress(ui: &Ui, progress: Progress) {
    let what = match progress.task() {
        Task::AuditReport if progress.done() == 0 => {
            return ui.note(&format!("{REPLACES_REPORT} --no-activity skips this."));
        }
        Task::Accounts if progress.total() > 1 => "reading accounts",
        Task::Entitlements if progress.total() > 1 => "reading entitlements",
        _ => return,
    };
    ui.count(what, progress.done(), progress.total());
}

fn demo(path: &Path, options: Options, reporting: &Reporting) -> Result<Connection> {
    let unusable = |error| {
        CliError::usage(
            format!("cannot use the demo state {}: {error}", path.display()),
            "Start afresh with `zia sim reset`, or set ZIA_DEMO_STATE.",
        )
    };
    files::ensure_fits(path)?;
    let sim = Sim::open(path).map_err(unusable)?.with_options(options);
    let tenant = format!("demo-{}", sim.id().map_err(unusable)?);
    let identity = Identity { tenant, sign_in: "demo".to_owned(), now: Timestamp::now(), login: None };
    Ok(Connection {
        client: reporting.offline_client(sim, &identity),
        ui: reporting.ui.clone(),
        identity,
        backend: Backend::Demo,
        client_id: Some(zia_sim::credentials::CLIENT_ID.to_owned()),
        route: format!("the simulated tenant in {}", path.display()),
        profile: None,
        recording: None,
    })
}

fn replay(path: &Path, reporting: &Reporting) -> Result<Connection> {
    files::ensure_fits(path)?;
    let fixture = Fixture::load(path).map_err(|error| {
        CliError::usage(
            format!("cannot replay {}: {error}", path.display()),
            "Give a file that --record wrote.",
        )
    })?;
    let identity = Identity {
        tenant: fixture.note("tenant").unwrap_or("recording").to_owned(),
        sign_in: fixture.note("sign_in").unwrap_or("replay").to_owned(),
        now: fixture.note("time").and_then(|time| time.parse().ok()).unwrap_or_else(Timestamp::now),
        login: fixture.note("login").map(str::to_owned),
    };
    Ok(Connection {
        client: reporting.offline_client(Replay::new(fixture), &identity),
        ui: reporting.ui.clone(),
        identity,
        backend: Backend::Replay,
        client_id: None,
        route: format!("the recording {}", path.display()),
        profile: None,
        recording: None,
    })
}

fn ensure_free_for_recording(path: &Path) -> Result<()> {
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        && (files::ensure_fits(path).is_err() || Fixture::load(path).is_err())
    {
        return Err(CliError::usage(
            format!("{} exists and is not a recording", path.display()),
            "Record to another file.",
        ));
    }
    files::ensure_replaceable(path, Some(ProtectedFile::Recording))
}
