//! Letting many small transactions in memory share one of SQLite's.
//!
//! SQLite copies each page before a transaction first changes it, which costs a small transaction a third
//! of its time. A store in memory has one connection and no disk, so nothing waits for its `COMMIT`. It is
//! put off, and the writes are listed here. A rollback undoes all of them, so it then runs the committed
//! ones again.

use crate::store::statement::Write;

/// This many take a few milliseconds to run again. With fewer, a large store would be slowed by SQLite's
/// commits, each of which can walk through all of its pages.
const MAX_WRITES: usize = 1024;
const MAX_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(super) struct RedoLog {
    writes: Vec<Write>,
    /// How many of them are from transactions that have been committed.
    committed: usize,
    bytes: usize,
    /// How many rows the open transaction's writes have changed.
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

    /// For a savepoint or a rollback.
    pub fn note_gap(&mut self) {
        self.has_gap = true;
    }

    /// Whether it lists all that the open transaction has done, which has changed this many rows.
    pub fn accounts_for(&self, rows: u64) -> bool {
        !self.has_gap && self.rows == rows
    }

    pub fn commit(&mut self) {
        (self.committed, self.rows) = (self.writes.len(), 0);
    }

    pub fn committed(&self) -> &[Write] {
        &self.writes[..self.committed]
    }
}
