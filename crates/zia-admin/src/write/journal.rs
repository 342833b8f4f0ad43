//! Where a run's journal goes.

use std::io;

use zia_model::journal::Entry;

/// Receives a run's journal. The write that an entry announces is sent only after `append` returns.
pub trait JournalSink: Send {
    /// Stores `entry`, durably if the journal is to survive a crash.
    ///
    /// # Errors
    ///
    /// If it cannot be stored. A write whose entry fails is not sent.
    fn append(&mut self, entry: &Entry) -> io::Result<()>;
}

/// A journal in memory. Start it with [`Entry::start`].
impl JournalSink for Vec<Entry> {
    fn append(&mut self, entry: &Entry) -> io::Result<()> {
        self.push(entry.clone());
        Ok(())
    }
}
