//! Composing the transports that reach one tenant.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use zia_admin::{Client, Reader};
use zia_model::Timestamp;
use zia_sim::Sim;
use zia_transport::{
    Fixture, Http, Interrupt, Network, NetworkOptions, Paced, Pacer, Patience, Recorder, Replay, Retry,
    Secrets, SignIn, Transport,
};

use crate::args::Global;
use crate::error::{CliError, Result};
use crate::files;
use crate::logging::Logged;
use crate::output::Ui;
use crate::settings::{self, Profiles, Settings, Source};

/// Long enough for one hang on the edit lock.
const SIGN_OUT_TIME: Duration = Duration::from_secs(40);

type Live = SignIn<Retry<Paced<Logged<Http>>>>;
type Tape = Recorder<Arc<dyn Transport>>;

pub(crate) struct Connection {
    pub(crate) client: Client,
    pub(crate) ui: Ui,
    pub(crate) facts: Facts,
    live: Option<Arc<Live>>,
    recording: Option<(Arc<Tape>, PathBuf)>,
}

/// What a command knows of a connection without asking the service. A recording keeps these.
pub(crate) struct Facts {
    pub(crate) tenant: String,
    pub(crate) sign_in: String,
    pub(crate) now: Timestamp,
    login: Option<String>,
    pub(crate) is_replay: bool,
    /// Where the settings came from, and the way out to the service.
    pub(crate) route: String,
    pub(crate) uses_tls: bool,
}

impl Facts {
    fn offline(tenant: String, sign_in: &str, route: String) -> Self {
        Self {
            tenant,
            sign_in: sign_in.to_owned(),
            now: Timestamp::now(),
            login: None,
            is_replay: false,
            route,
            uses_tls: false,
        }
    }
}

impl Connection {
    pub(crate) fn reader(&self) -> &Reader {
        self.client.reader()
    }

    pub(crate) fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub(crate) async fn close(&self) -> Result<()> {
        if let Some(live) = &self.live {
            let outcome = tokio::time::timeout(SIGN_OUT_TIME, live.sign_out()).await;
            if let Some(why) = outcome.map_or(Some("it took too long".to_owned()), |outcome| {
                outcome.err().map(|error| error.to_string())
            }) {
                self.ui.warn(
                    &format!("could not sign out: {why}"),
                    Some("The login ends by itself after five idle minutes."),
                );
            }
        }
        let Some((recorder, path)) = &self.recording else { return Ok(()) };
        let facts = &self.facts;
        let fixture = recorder
            .fixture()
            .with_note("tenant", &facts.tenant)
            .with_note("sign_in", &facts.sign_in)
            .with_note("time", facts.now.to_string());
        let fixture = facts.login.iter().fold(fixture, |fixture, login| fixture.with_note("login", login));
        fixture.save(path).map_err(|error| CliError::unwritable(path, error))
    }
}

pub(crate) struct Connector<'a> {
    global: &'a Global,
    ui: &'a Ui,
    interrupt: &'a Interrupt,
    /// Reading the trust store is slow, so tenants with the same way out share it.
    networks: HashMap<NetworkOptions, Network>,
}

/// The parts of one connection that exist before its backend is chosen.
struct Parts {
    ui: Ui,
    secrets: Secrets,
    patience: Patience,
    verbosity: u8,
}

impl Parts {
    fn logged<T>(&self, backend: T) -> Logged<T> {
        Logged::new(backend, self.ui.clone(), self.secrets.clone(), self.verbosity)
    }
}

impl<'a> Connector<'a> {
    pub(crate) fn new(global: &'a Global, ui: &'a Ui, interrupt: &'a Interrupt) -> Self {
        Self { global, ui, interrupt, networks: HashMap::new() }
    }

    pub(crate) fn open_default(&mut self) -> Result<Connection> {
        let parts = self.parts(None);
        match (&self.global.replay, self.global.demo) {
            (Some(path), _) => self.replay(path, parts),
            (None, true) => self.demo(&files::demo_state()?, parts),
            (None, false) => self.live(settings::from_environment()?, parts),
        }
    }

    pub(crate) fn open_profile(
        &mut self,
        profiles: &Profiles,
        name: &str,
        label: Option<&str>,
    ) -> Result<Connection> {
        let parts = self.parts(label);
        match profiles.source(name)? {
            Source::Demo(path) => self.demo(&path, parts),
            Source::Live(settings) => self.live(*settings, parts),
        }
    }

    fn parts(&self, label: Option<&str>) -> Parts {
        let ui = self.ui.about(label);
        let observer = ui.clone();
        let patience = Patience::default()
            .with_max_wait(Duration::from_secs(self.global.max_wait))
            .with_interrupt(self.interrupt.clone())
            .with_observer(move |wait| observer.note(&wait.to_string()));
        Parts { ui, secrets: Secrets::default(), patience, verbosity: self.global.verbose }
    }

    fn demo(&self, path: &Path, parts: Parts) -> Result<Connection> {
        let unusable = |error| {
            CliError::usage(
                format!("cannot use the demo state {}: {error}", path.display()),
                "Start afresh with `zia sim reset`, or set ZIA_DEMO_STATE.",
            )
        };
        let sim = Sim::open(path).map_err(unusable)?;
        let facts = Facts::offline(
            format!("demo-{}", sim.id().map_err(unusable)?),
            "demo",
            format!("the simulated tenant in {}", path.display()),
        );
        self.assemble(Arc::new(parts.logged(sim)), facts, parts)
    }

    fn replay(&self, path: &Path, parts: Parts) -> Result<Connection> {
        let fixture = Fixture::load(path).map_err(|error| {
            CliError::usage(
                format!("cannot replay {}: {error}", path.display()),
                "Give a file that --record wrote.",
            )
        })?;
        let note = |key: &str| fixture.note(key).map(str::to_owned);
        let facts = Facts {
            now: note("time").and_then(|time| time.parse().ok()).unwrap_or_else(Timestamp::now),
            login: note("login"),
            is_replay: true,
            ..Facts::offline(
                note("tenant").unwrap_or("recording".to_owned()),
                fixture.note("sign_in").unwrap_or("replay"),
                format!("the recording {}", path.display()),
            )
        };
        self.assemble(Arc::new(parts.logged(Replay::new(fixture))), facts, parts)
    }

    fn live(&mut self, settings: Settings, parts: Parts) -> Result<Connection> {
        let Settings { tenant, sign_in, source, endpoints, credentials, partner_id, mut network } = settings;
        if let Some(path) = &self.global.ca_cert {
            network = network.with_certificates(files::read(path)?);
        }
        if !endpoints.uses_tls() && !network.proxy_origin().is_some_and(|proxy| proxy.starts_with("https:")) {
            network = network.without_system_trust();
        }
        let through =
            network.proxy_origin().map(|proxy| format!(", with the proxy {proxy}")).unwrap_or_default();
        let facts = Facts {
            login: credentials.login().map(str::to_owned),
            uses_tls: endpoints.uses_tls(),
            ..Facts::offline(tenant, sign_in, format!("{}, from {source}{through}", endpoints.origin()))
        };
        let shared = self.networks.get(&network).cloned().map_or_else(|| Network::new(&network), Ok)?;
        self.networks.insert(network, shared.clone());

        let pacer = Pacer::new(parts.patience.clone());
        let paced = Paced::new(parts.logged(Http::new(shared, endpoints)), pacer.clone());
        let signed_in = SignIn::new(Retry::new(paced, parts.patience.clone()), credentials)
            .with_secrets(parts.secrets.clone());
        let live = Arc::new(partner_id.into_iter().fold(signed_in, SignIn::with_partner_id));
        let connection = self.assemble(live.clone(), facts, parts)?;
        Ok(Connection { client: connection.client.with_pacer(pacer), live: Some(live), ..connection })
    }

    fn assemble(&self, transport: Arc<dyn Transport>, facts: Facts, parts: Parts) -> Result<Connection> {
        let recording = self.global.record.as_ref().map(|path| {
            ensure_free_for_recording(path)?;
            Ok::<_, CliError>((
                Arc::new(Recorder::new(Arc::clone(&transport)).with_secrets(parts.secrets.clone())),
                path.clone(),
            ))
        });
        let recording = recording.transpose()?;
        let client = recording
            .as_ref()
            .map_or_else(|| Client::new(transport), |(recorder, _)| Client::new(Arc::clone(recorder)));
        let client = facts
            .login
            .iter()
            .fold(client.with_tenant_name(&facts.tenant).with_patience(parts.patience), Client::with_login);
        Ok(Connection { client, ui: parts.ui, facts, live: None, recording })
    }
}

fn ensure_free_for_recording(path: &Path) -> Result<()> {
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) && Fixture::load(path).is_err() {
        return Err(CliError::usage(
            format!("{} exists and is not a recording", path.display()),
            "Record to another file.",
        ));
    }
    files::ensure_writable(path)
}
