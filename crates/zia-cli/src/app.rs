//! What every command shares: the flags, the terminal, the connections, and a clean end.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::future::join_all;
use zia_admin::{Client, FolderStore, Job};
use zia_transport::Interrupt;

use crate::args::{Format, Global};
use crate::connection::{Connection, Connector};
use crate::error::{CliError, Exit, Result};
use crate::output::Ui;
use crate::output::documents::Unplanned;
use crate::settings::Profiles;
use crate::signals;
use crate::tenants::PerTenant;

pub(crate) struct App {
    pub(crate) global: Global,
    pub(crate) ui: Ui,
    interrupt: Interrupt,
    is_listening: Cell<bool>,
    is_writing: Arc<AtomicBool>,
    is_previewing: Cell<bool>,
    has_changed_tenant: Cell<bool>,
    jobs: RefCell<Vec<Job>>,
    connections: RefCell<Vec<Rc<Connection>>>,
}

impl App {
    pub(crate) fn new(global: Global) -> Self {
        Self {
            ui: Ui::new(global.output),
            is_previewing: Cell::new(global.dry_run),
            has_changed_tenant: Cell::new(false),
            jobs: RefCell::default(),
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
        let exit = outcome.unwrap_or_else(|error| self.fail(&error));
        let connections = self.connections.take();
        let closed = join_all(connections.iter().map(|connection| connection.close())).await;
        let mishaps: Vec<_> =
            closed.into_iter().filter_map(Result::err).chain(self.ui.take_failure()).collect();
        for error in &mishaps {
            self.ui.fail(error);
        }
        for job in self.jobs.take() {
            job.close();
        }
        match (exit, mishaps.is_empty(), self.has_changed_tenant.get()) {
            (Exit::Done, false, true) => Exit::Partial,
            (Exit::Done | Exit::Drift, false, _) => Exit::Failed,
            _ => exit,
        }
    }

    /// A program that asked what would happen gets its answer even if no plan could be made.
    fn fail(&self, error: &CliError) -> Exit {
        if self.is_previewing.get()
            && self.ui.format == Format::Json
            && !error.problems.is_empty()
            && !self.ui.has_printed()
        {
            self.ui.print_json(&Unplanned::of(&error.problems));
        }
        self.ui.fail(error)
    }

    pub(crate) fn begin_previewing(&self) {
        self.is_previewing.set(true);
    }

    pub(crate) fn note_change(&self) {
        self.has_changed_tenant.set(true);
    }

    pub(crate) fn close_at_exit(&self, job: Job) {
        self.jobs.borrow_mut().push(job);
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

    pub(crate) fn open_job(
        &self,
        connection: &Connection,
        open: impl FnOnce(&Client, FolderStore) -> Job,
    ) -> Job {
        connection.open_job(self.global.journal.as_deref(), open)
    }

    /// Runs `work` on every tenant side by side. With one tenant, its failure is the command's.
    pub(crate) async fn on_each<T>(
        &self,
        work: impl AsyncFn(Rc<Connection>) -> Result<T>,
    ) -> Result<Vec<PerTenant<T>>> {
        let run = async |tenant: PerTenant<Rc<Connection>>| {
            let result = async { work(tenant.result?).await }.await;
            self.ui.about(tenant.label.as_deref()).idle();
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
        let mut exits = Vec::new();
        for tenant in tenants {
            if let Err(error) = &tenant.result {
                exits.push(self.ui.about(tenant.label.as_deref()).fail(error));
            }
        }
        Exit::worst(exits)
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
            signals::listen(self.interrupt.clone(), self.ui.clone(), Arc::clone(&self.is_writing));
        }
        Ok(tenants)
    }
}
