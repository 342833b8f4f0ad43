//! What every command shares: the flags, the terminal, the connections, and a clean end.

use std::cell::{Cell, RefCell};
use std::io::IsTerminal;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::future::join_all;
use zia_transport::Interrupt;

use crate::args::Global;
use crate::connection::{Connection, Connector};
use crate::error::{CliError, Exit, Result};
use crate::output::Ui;
use crate::settings::Profiles;

pub(crate) struct App {
    pub(crate) global: Global,
    pub(crate) ui: Ui,
    interrupt: Interrupt,
    is_listening: Cell<bool>,
    is_writing: Arc<AtomicBool>,
    connections: RefCell<Vec<Rc<Connection>>>,
}

/// Something about one tenant, or why there is nothing.
pub(crate) struct PerTenant<T> {
    /// The profile's name, when a command runs on several.
    pub(crate) label: Option<String>,
    pub(crate) result: Result<T>,
}

impl App {
    pub(crate) fn new(global: Global) -> Self {
        Self {
            ui: Ui::new(global.output),
            global,
            interrupt: Interrupt::default(),
            is_listening: Cell::new(false),
            is_writing: Arc::default(),
            connections: RefCell::default(),
        }
    }

    /// Runs `command`, then signs out of every tenant however it ended.
    pub(crate) async fn run(&self, command: impl Future<Output = Result<Exit>>) -> Exit {
        let abandoned = async {
            self.interrupt.triggered().await;
            // A run that writes watches the interrupt itself, so that it can finish and report.
            if self.is_writing() {
                std::future::pending::<()>().await;
            }
        };
        let outcome = tokio::select! {
            biased;
            () = abandoned => Err(CliError::new(Exit::Failed, "interrupted; nothing was changed", "")),
            outcome = command => outcome,
        };
        let exit = outcome.unwrap_or_else(|error| self.ui.fail(&error));
        let connections = self.connections.take();
        let closed = join_all(connections.iter().map(|connection| connection.close())).await;
        let mishaps: Vec<_> =
            closed.into_iter().filter_map(Result::err).chain(self.ui.take_failure()).collect();
        for error in &mishaps {
            self.ui.fail(error);
        }
        match (exit, mishaps.is_empty(), self.is_writing()) {
            (Exit::Done, false, true) => Exit::Partial,
            (Exit::Done | Exit::Drift, false, _) => Exit::Failed,
            _ => exit,
        }
    }

    /// From here on, Ctrl-C no longer abandons the command.
    pub(crate) fn begin_writing(&self) {
        self.is_writing.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_writing(&self) -> bool {
        self.is_writing.load(Ordering::Relaxed)
    }

    pub(crate) fn has_many_tenants(&self) -> bool {
        self.global.all_profiles || self.global.profile.len() > 1
    }

    /// The one tenant of a command that does not run on several.
    pub(crate) fn connect(&self) -> Result<Rc<Connection>> {
        if self.has_many_tenants() {
            return Err(CliError::usage(
                "this command works on one tenant at a time",
                "Name one profile. Listings, plan, apply, review and offboard take several.",
            ));
        }
        self.connect_all()?.remove(0).result
    }

    /// Runs `work` on every tenant side by side. With one tenant, its failure is the command's.
    pub(crate) async fn on_each<T>(
        &self,
        work: impl AsyncFn(Rc<Connection>) -> Result<T>,
    ) -> Result<Vec<PerTenant<T>>> {
        let run = async |tenant: PerTenant<Rc<Connection>>| {
            let result = async { work(tenant.result?).await }.await;
            PerTenant { label: tenant.label, result }
        };
        let tenants = join_all(self.connect_all()?.into_iter().map(run)).await;
        match &tenants[..] {
            [PerTenant { label: None, result: Err(error) }] => Err(error.clone()),
            _ => Ok(tenants),
        }
    }

    /// Shows each tenant's failure, and gives the exit code for them all.
    pub(crate) fn report_failures<T>(&self, tenants: &[PerTenant<T>]) -> Exit {
        Exit::worst(tenants.iter().filter_map(|tenant| {
            Some(self.ui.about(tenant.label.as_deref()).fail(tenant.result.as_ref().err()?))
        }))
    }

    /// Prepares at least one connection. None of them has sent anything yet.
    fn connect_all(&self) -> Result<Vec<PerTenant<Rc<Connection>>>> {
        self.global.ensure_consistent(self.has_many_tenants())?;
        let mut connector = Connector::new(&self.global, &self.ui, &self.interrupt);
        let mut tenants = Vec::new();
        if self.global.all_profiles || !self.global.profile.is_empty() {
            let profiles = Profiles::load()?;
            for name in profiles.select(&self.global.profile)? {
                let label = self.has_many_tenants().then(|| name.clone());
                tenants.push(PerTenant {
                    result: connector.open_profile(&profiles, &name, label.as_deref()).map(Rc::new),
                    label,
                });
            }
        } else {
            tenants.push(PerTenant { label: None, result: connector.open_default().map(Rc::new) });
        }
        self.connections.borrow_mut().extend(tenants.iter().filter_map(|tenant| tenant.result.clone().ok()));
        if !self.is_listening.replace(true) {
            listen_for_interrupts(self.interrupt.clone(), self.ui.clone(), Arc::clone(&self.is_writing));
        }
        Ok(tenants)
    }
}

/// The first signal asks the run to stop in good order. The second stops it where it is.
fn listen_for_interrupts(interrupt: Interrupt, ui: Ui, is_writing: Arc<AtomicBool>) {
    let Ok(mut signals) = Signals::new() else { return };
    tokio::spawn(async move {
        signals.next().await;
        interrupt.trigger();
        if std::io::stderr().is_terminal() {
            ui.aside("\n");
        }
        let is_writing = is_writing.load(Ordering::Relaxed);
        if is_writing {
            ui.note("Stopping after any write in flight. Interrupt again to quit at once.");
        }
        signals.next().await;
        let (state, exit) = match is_writing {
            true => ("a write in flight may have been saved", Exit::Partial),
            false => ("nothing was changed", Exit::Failed),
        };
        ui.warn(&format!("quit without signing out; {state}"), None);
        std::process::exit(exit as i32);
    });
}

#[cfg(unix)]
struct Signals(tokio::signal::unix::Signal, tokio::signal::unix::Signal);

#[cfg(unix)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self(signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?))
    }

    async fn next(&mut self) {
        tokio::select! {
            _ = self.0.recv() => {}
            _ = self.1.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
