//! How long to wait, who hears about it, and how to stop.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use crate::{ErrorKind, TransportError};

/// Waits this short are not announced, and are not worth interrupting.
pub(crate) const MOMENT: Duration = Duration::from_millis(1_500);

/// A request to stop, such as Ctrl-C. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<watch::Sender<bool>>);

impl Interrupt {
    /// Asks everything that holds it to stop at the next safe point.
    pub fn trigger(&self) {
        self.0.send_replace(true);
    }

    /// Whether it has been triggered.
    pub fn is_triggered(&self) -> bool {
        *self.0.borrow()
    }

    /// Completes once it has been triggered.
    pub async fn triggered(&self) {
        // This cannot fail while `self` holds the sender.
        let _ = self.0.subscribe().wait_for(|triggered| *triggered).await;
    }
}

/// A wait of more than a moment that is about to begin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    duration: Duration,
    reason: String,
}

impl Wait {
    /// How long it will last, at most.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// Why it is needed.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "waiting {}: {}", in_words(self.duration), self.reason)
    }
}

type Observer = Arc<dyn Fn(&Wait) + Send + Sync>;

/// The terms on which pacing, retry and polling may wait. By default a wait may last five minutes.
#[derive(Clone)]
pub struct Patience {
    max_wait: Duration,
    observer: Option<Observer>,
    interrupt: Interrupt,
}

impl Default for Patience {
    fn default() -> Self {
        Self { max_wait: Duration::from_secs(300), observer: None, interrupt: Interrupt::default() }
    }
}

impl Patience {
    /// Sets the longest single wait. A longer one fails at once.
    #[must_use]
    pub fn with_max_wait(mut self, max_wait: Duration) -> Self {
        self.max_wait = max_wait;
        self
    }

    /// Tells `observer` of every wait of more than a moment.
    #[must_use]
    pub fn with_observer(mut self, observer: impl Fn(&Wait) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Lets `interrupt` end waits.
    #[must_use]
    pub fn with_interrupt(mut self, interrupt: Interrupt) -> Self {
        self.interrupt = interrupt;
        self
    }

    /// The longest single wait.
    pub fn max_wait(&self) -> Duration {
        self.max_wait
    }

    /// What can end its waits.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// Waits by choice, as between tries, cutting the wait to the longest allowed.
    ///
    /// # Errors
    ///
    /// If the wait is interrupted.
    pub async fn pause(&self, duration: Duration, reason: &str) -> Result<(), TransportError> {
        self.wait(duration.min(self.max_wait), reason).await
    }

    /// Waits because the service demands it, so the wait cannot be cut.
    pub(crate) async fn wait(&self, duration: Duration, reason: &str) -> Result<(), TransportError> {
        if duration > self.max_wait {
            let message = format!(
                "{reason}; going on means waiting {}, and the limit is {}",
                in_words(duration),
                in_words(self.max_wait)
            );
            return Err(TransportError::new(ErrorKind::WaitTooLong, message));
        }
        if duration <= MOMENT {
            tokio::time::sleep(duration).await;
            return Ok(());
        }
        self.announce(duration, reason);
        tokio::select! {
            () = tokio::time::sleep(duration) => Ok(()),
            () = self.interrupt.triggered() => Err(TransportError::new(ErrorKind::Interrupted, "interrupted while waiting")),
        }
    }

    /// Tells the observer of a wait that the caller makes itself.
    pub fn announce(&self, duration: Duration, reason: &str) {
        if let Some(observer) = &self.observer {
            observer(&Wait { duration, reason: reason.to_owned() });
        }
    }
}

impl fmt::Debug for Patience {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Patience").field("max_wait", &self.max_wait).finish_non_exhaustive()
    }
}

fn in_words(duration: Duration) -> String {
    match duration.as_secs_f64().round() as u64 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds => format!("{seconds} s ({} min)", seconds.div_ceil(60)),
    }
}
