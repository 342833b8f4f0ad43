//! Stopping when asked to.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use zia_transport::Interrupt;

use crate::error::Exit;
use crate::output::Ui;

/// The first signal asks the run to stop in good order. The second stops it where it is.
pub(crate) fn listen(interrupt: Interrupt, ui: Ui, is_writing: Arc<AtomicBool>) {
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
