//! Counting long reads, for a caller that shows progress.

use std::sync::Arc;

use super::Reader;

/// Is told what is being done, how much of it is done, and of how much.
pub(crate) type Observer = Arc<dyn Fn(&str, usize, usize) + Send + Sync>;

/// However it ends, its observer is told that it is over.
pub(super) struct Tally {
    observer: Option<Observer>,
    what: &'static str,
    done: usize,
    total: usize,
}

impl Reader {
    pub(super) fn tally(&self, what: &'static str, total: usize) -> Tally {
        let tally = Tally { observer: self.observer.clone().filter(|_| total > 1), what, done: 0, total };
        tally.tell();
        tally
    }
}

impl Tally {
    pub(super) fn advance(&mut self) {
        self.done += 1;
        self.tell();
    }

    fn tell(&self) {
        if let Some(observer) = &self.observer {
            observer(self.what, self.done, self.total);
        }
    }
}

impl Drop for Tally {
    fn drop(&mut self) {
        self.done = self.total;
        self.tell();
    }
}
