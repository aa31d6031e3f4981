//! How far the latest long piece of work has come, such as a load, a bulk action or an advance of the clock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Progress {
    /// Records done, and records in all.
    pub fn read(&self) -> (usize, usize) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }

    /// With a `total` of 0, no one knows how many there are.
    pub fn set(&self, done: usize, total: usize) {
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub(super) fn start(&self, total: usize) {
        self.set(0, total);
    }

    pub(super) fn step(&self) {
        let done = self.done.fetch_add(1, Relaxed) + 1;
        if done.is_multiple_of(100_000) {
            tracing::info!("{done} of {} records are done", self.total.load(Relaxed));
        }
    }
}
