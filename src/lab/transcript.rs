//! The latest EPP frames of this server, in bounded memory.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::value::{text::ClientId, time::Time};

/// A frame is cut here, so that one long frame cannot push all the others out.
const MAX_FRAME: usize = 128 << 10;
const MAX_TAP: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Sender {
    Client,
    Server,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "TranscriptEntry")]
pub struct Entry {
    pub id: i64,
    pub time: Time,
    pub connection: u64,
    pub registrar: Option<ClientId>,
    pub from: Sender,
    /// Such as `login`, `poll:ack` or `domain:create`, on a command and on its response.
    pub command: Option<String>,
    pub code: Option<u16>,
    /// Why the command was refused.
    pub reason: Option<String>,
    /// The frame, with its secrets masked. Empty where a fault closed the connection instead.
    pub xml: String,
    /// The faults that the lenient profile forgave, and those that the server caused on purpose.
    pub notes: Vec<String>,
}

impl Entry {
    pub fn new(time: Time, connection: u64, registrar: Option<ClientId>) -> Self {
        let (command, code, reason, xml, notes) = Default::default();
        Self { id: 0, time, connection, registrar, from: Sender::Server, command, code, reason, xml, notes }
    }

    fn size(&self) -> usize {
        size_of::<Self>()
            + self.xml.len()
            + self.notes.iter().chain(&self.reason).map(String::len).sum::<usize>()
    }
}

#[derive(Default)]
struct Ring {
    entries: VecDeque<Entry>,
    bytes: usize,
}

impl Ring {
    fn push(&mut self, entry: Entry, max_bytes: usize) {
        self.bytes += entry.size();
        self.entries.push_back(entry);
        while self.bytes > max_bytes
            && let Some(oldest) = self.entries.pop_front()
        {
            self.bytes -= oldest.size();
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One registrar's frames from the moment that it was opened, whatever others send meanwhile.
pub struct Tap {
    registrar: ClientId,
    ring: Mutex<Ring>,
}

impl Tap {
    pub fn entries(&self) -> Vec<Entry> {
        locked(&self.ring).entries.iter().cloned().collect()
    }
}

pub struct Transcript {
    max_bytes: usize,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    ring: Ring,
    last_id: i64,
    taps: Vec<Weak<Tap>>,
}

impl Transcript {
    pub fn new(max_bytes: usize) -> Self {
        Self { max_bytes, kept: Mutex::default() }
    }

    pub fn tap(&self, registrar: ClientId) -> Arc<Tap> {
        let (tap, taps) = (Arc::new(Tap { registrar, ring: Mutex::default() }), &mut locked(&self.kept).taps);
        taps.retain(|tap| tap.strong_count() > 0);
        taps.push(Arc::downgrade(&tap));
        tap
    }

    /// Gives the entry its id and its frame, and drops the oldest entries to make room.
    pub fn push(&self, mut entry: Entry, xml: impl FnOnce() -> String) {
        if self.max_bytes == 0 && locked(&self.kept).taps.is_empty() {
            return;
        }
        entry.xml = xml();
        entry.xml.truncate(entry.xml.floor_char_boundary(MAX_FRAME));
        entry.xml.shrink_to_fit();
        let mut kept = locked(&self.kept);
        kept.last_id += 1;
        entry.id = kept.last_id;
        for tap in kept
            .taps
            .iter()
            .filter_map(Weak::upgrade)
            .filter(|tap| entry.registrar.as_ref() == Some(&tap.registrar))
        {
            locked(&tap.ring).push(entry.clone(), MAX_TAP);
        }
        kept.ring.push(entry, self.max_bytes);
    }

    /// The first `limit` entries after an id, or with `latest`, the last.
    pub fn read(&self, registrar: Option<&ClientId>, after: i64, limit: usize, latest: bool) -> Vec<Entry> {
        let kept = locked(&self.kept);
        let wanted = |entry: &&Entry| {
            entry.id > after && registrar.is_none_or(|id| entry.registrar.as_ref() == Some(id))
        };
        let entries = kept.ring.entries.iter().filter(wanted);
        let skipped = if latest { entries.clone().count().saturating_sub(limit) } else { 0 };
        entries.skip(skipped).take(limit).cloned().collect()
    }

    pub fn clear(&self, registrar: Option<&ClientId>) {
        let ring = &mut locked(&self.kept).ring;
        ring.entries.retain(|entry| registrar.is_some() && entry.registrar.as_ref() != registrar);
        ring.bytes = ring.entries.iter().map(Entry::size).sum();
    }
}
