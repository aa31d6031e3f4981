//! How many sessions each registrar has open on this server.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use crate::model::value::text::ClientId;

#[derive(Default)]
pub struct Seats(Mutex<HashMap<ClientId, Arc<()>>>);

/// Frees its place when dropped.
pub struct Seat {
    _share: Arc<()>,
}

impl Seats {
    pub fn take(&self, registrar: &ClientId, limit: usize) -> Option<Seat> {
        let mut seats = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let shared = seats.entry(registrar.clone()).or_default();
        // The map holds one reference itself.
        (Arc::strong_count(shared) <= limit).then(|| Seat { _share: shared.clone() })
    }
}
