//! Stopping when asked to.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[cfg(unix)]
use tokio::signal::unix::{Signal, SignalKind, signal};
#[cfg(windows)]
use tokio::signal::windows;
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
        // A signal often comes twice, from a supervisor and from the group that it is in.
        let first = Instant::now();
        while !signals.next().await.insists_after(first.elapsed()) {}
        let (state, exit) = match is_writing {
            true => ("a write in flight may have been saved", Exit::Partial),
            false => ("nothing was changed", Exit::Failed),
        };
        ui.end_progress();
        ui.warn(&format!("quit without signing out; {state}"), None);
        std::process::exit(exit as i32);
    });
}

#[derive(Clone, Copy)]
enum Stop {
    Interrupt,
    Terminate,
    /// The terminal is gone, so nobody is there to insist.
    HangUp,
}

impl Stop {
    fn insists_after(self, time: Duration) -> bool {
        match self {
            Self::Interrupt => time > Duration::from_millis(80),
            Self::Terminate => time > Duration::from_secs(1),
            Self::HangUp => false,
        }
    }
}

#[cfg(unix)]
struct Signals {
    interrupt: Signal,
    terminate: Signal,
    hang_up: Option<Signal>,
}

#[cfg(unix)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        Ok(Self {
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
            hang_up: if ignores_hang_up() { None } else { Some(signal(SignalKind::hangup())?) },
        })
    }

    async fn next(&mut self) -> Stop {
        tokio::select! {
            _ = self.interrupt.recv() => Stop::Interrupt,
            _ = self.terminate.recv() => Stop::Terminate,
            Some(()) = async { self.hang_up.as_mut()?.recv().await } => Stop::HangUp,
        }
    }
}

/// Listening would undo `nohup`. Linux says what is ignored; elsewhere, `nohup` leaves no terminal.
#[cfg(unix)]
fn ignores_hang_up() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok()) {
        Some(ignored) => ignored & 1 == 1,
        None => !std::io::stderr().is_terminal(),
    }
}

#[cfg(windows)]
struct Signals {
    interrupt: windows::CtrlC,
    terminate: windows::CtrlBreak,
    close: windows::CtrlClose,
    shutdown: windows::CtrlShutdown,
}

#[cfg(windows)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        Ok(Self {
            interrupt: windows::ctrl_c()?,
            terminate: windows::ctrl_break()?,
            close: windows::ctrl_close()?,
            shutdown: windows::ctrl_shutdown()?,
        })
    }

    async fn next(&mut self) -> Stop {
        tokio::select! {
            _ = self.interrupt.recv() => Stop::Interrupt,
            _ = self.terminate.recv() => Stop::Terminate,
            _ = self.close.recv() => Stop::HangUp,
            _ = self.shutdown.recv() => Stop::HangUp,
        }
    }
}
