//! Letting many small transactions in memory share one of SQLite's.
//!
//! SQLite copies each page before a transaction first changes it, which costs a small transaction a third
//! of its time. A store in memory has one connection and no disk, so nothing waits for its `COMMIT`. It is
//! put off, and the writes are listed here. A rollback then undoes them too, and runs them again.

use crate::store::statement::Write;

/// This many take a few milliseconds to run again. With fewer, a large store would feel its commits, since
/// one can walk through all pages.
const MAX_WRITES: usize = 1024;
const MAX_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(super) struct RedoLog {
    writes: Vec<Write>,
    /// How many of them are from transactions that have been committed.
    committed: usize,
    bytes: usize,
    /// How many rows the others have changed.
    rows: u64,
    /// The open transaction has done something that is not listed.
    has_gap: bool,
}

impl RedoLog {
    pub fn push(&mut self, write: Write, rows: u64) {
        self.bytes += write.text_bytes();
        self.has_gap |= self.writes.len() >= MAX_WRITES || self.bytes > MAX_BYTES;
        if !self.has_gap {
            self.writes.push(write);
            self.rows += rows;
        }
    }

    pub fn note_savepoint(&mut self) {
        self.has_gap = true;
    }

    /// Whether it lists all that the open transaction has done, which has changed this many rows.
    pub fn accounts_for(&self, rows: u64) -> bool {
        !self.has_gap && self.rows == rows
    }

    pub fn commit(&mut self) {
        (self.committed, self.rows) = (self.writes.len(), 0);
    }

    /// Empties it, for when SQLite's own transaction ends. Gives the committed writes.
    pub fn take(&mut self) -> Vec<Write> {
        let Self { mut writes, committed, .. } = std::mem::take(self);
        writes.truncate(committed);
        writes
    }
}
