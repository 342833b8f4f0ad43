//! Counting long reads, for a caller that shows progress.

use std::sync::Arc;

use super::Reader;

pub(crate) type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// A read that can take long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Reading accounts by id.
    Accounts,
    /// Reading people's entitlements in ZIdentity.
    Entitlements,
    /// Getting a review's audit report, which replaces the tenant's previous one.
    AuditReport,
}

/// How far a [`Task`] has come. It is told first with nothing done, and last with all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    task: Task,
    done: usize,
    total: usize,
}

impl Progress {
    /// What is being read.
    pub fn task(self) -> Task {
        self.task
    }

    /// How many of its parts are done.
    pub fn done(self) -> usize {
        self.done
    }

    /// How many parts it has.
    pub fn total(self) -> usize {
        self.total
    }
}

/// However it ends, its observer is told that it is over.
pub(crate) struct Tally {
    observer: Option<Observer>,
    progress: Progress,
}

impl Reader {
    pub(crate) fn tally(&self, task: Task, total: usize) -> Tally {
        let observer = if total > 0 { self.observer.clone() } else { None };
        let tally = Tally { observer, progress: Progress { task, done: 0, total } };
        tally.tell();
        tally
    }
}

impl Tally {
    pub(super) fn advance(&mut self) {
        self.progress.done += 1;
        self.tell();
    }

    fn tell(&self) {
        if let Some(observer) = &self.observer {
            observer(self.progress);
        }
    }
}

impl Drop for Tally {
    fn drop(&mut self) {
        if self.progress.done < self.progress.total {
            self.progress.done = self.progress.total;
            self.tell();
        }
    }
}
