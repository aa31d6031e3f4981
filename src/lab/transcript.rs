//! The latest EPP frames of this server, in bounded memory.

use std::{
    collections::VecDeque,
    fmt,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
};

use memchr::memmem;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::interest::Interests;
use crate::{
    epp,
    model::value::{text::ClientId, time::Time},
};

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
    /// The bare name or id that the command, or the poll message, is about.
    #[serde(default)]
    pub object: Option<String>,
    #[serde(default)]
    pub cl_trid: Option<String>,
    /// The message that a poll request got, or that an ack names.
    #[serde(default)]
    pub msg_id: Option<String>,
    /// The frame is a captured message, sent again.
    #[serde(default)]
    pub replayed: bool,
    /// The code of the exchange, on the command too once it has been answered.
    #[serde(skip)]
    pub outcome: Option<u16>,
    /// On a response, its command's id.
    #[serde(default)]
    pub answers: Option<i64>,
    /// Why the command was refused.
    pub reason: Option<String>,
    /// The frame, with its secrets masked. Empty where a fault closed the connection instead.
    pub xml: String,
    /// Masking takes time and most frames are never read, so a kept entry has its frame here, and no `xml`.
    #[serde(skip)]
    pub frame: Unmasked,
    /// The mistakes that the lenient profile forgave, and the faults that the server caused on purpose.
    pub notes: Vec<String>,
}

/// Only [`Entry::masked`] gives its text out.
#[derive(Clone, Default)]
pub struct Unmasked(Vec<u8>);

impl fmt::Debug for Unmasked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} octets", self.0.len())
    }
}

impl Unmasked {
    /// Whether it is the same command again, which differs only in its `clTRID`.
    pub fn repeats(&self, other: &Self) -> bool {
        fn around_cl_trid(xml: &[u8]) -> (&[u8], &[u8]) {
            let (first, last) = (memmem::find(xml, b"clTRID"), memmem::rfind(xml, b"clTRID"));
            (&xml[..first.unwrap_or(xml.len())], &xml[last.unwrap_or(xml.len())..])
        }
        around_cl_trid(&self.0) == around_cl_trid(&other.0)
    }
}

impl Entry {
    /// A kept entry as it is shown.
    pub fn masked(&self) -> Self {
        let Unmasked(frame) = &self.frame;
        let mut xml = match self.from {
            Sender::Client => epp::mask_frame(frame),
            Sender::Server => epp::mask_secrets(&String::from_utf8_lossy(frame)),
        };
        xml.truncate(xml.floor_char_boundary(MAX_FRAME));
        Self { xml, frame: Unmasked::default(), ..self.clone() }
    }

    pub fn new(time: Time, connection: u64, registrar: Option<ClientId>) -> Self {
        let (command, code, reason, xml, notes) = Default::default();
        let (object, cl_trid, msg_id, replayed, outcome, answers) = Default::default();
        Self {
            id: 0,
            time,
            connection,
            registrar,
            from: Sender::Server,
            command,
            code,
            object,
            cl_trid,
            msg_id,
            replayed,
            outcome,
            answers,
            reason,
            xml,
            frame: Unmasked::default(),
            notes,
        }
    }

    pub fn is_refused(&self) -> bool {
        self.outcome.is_some_and(|code| code >= 2000)
    }

    fn size(&self) -> usize {
        size_of::<Self>()
            + self.frame.0.len()
            + self.notes.iter().chain(&self.reason).chain(&self.cl_trid).map(String::len).sum::<usize>()
    }
}

#[derive(Default)]
struct Ring {
    entries: VecDeque<Entry>,
    bytes: usize,
}

impl Ring {
    /// Hands the oldest entries to `dropped`, as far as that is needed to make room.
    fn push(&mut self, entry: Entry, max_bytes: usize, mut dropped: impl FnMut(Entry)) {
        self.bytes += entry.size();
        self.entries.push_back(entry);
        while self.bytes > max_bytes
            && let Some(oldest) = self.entries.pop_front()
        {
            self.bytes -= oldest.size();
            dropped(oldest);
        }
    }

    /// Gives a response's command what only the response knows.
    fn complete(&mut self, response: &Entry) {
        let Some(id) = response.answers else { return };
        if let Some(command) = self.entries.iter_mut().rfind(|entry| entry.id <= id).filter(|it| it.id == id)
        {
            (command.outcome, command.object, command.msg_id) =
                (response.outcome, response.object.clone(), response.msg_id.clone());
        }
    }

    fn retain(&mut self, keep: impl FnMut(&Entry) -> bool) {
        self.entries.retain(keep);
        self.bytes = self.entries.iter().map(Entry::size).sum();
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One registrar's frames from the moment that it was opened, whatever others send meanwhile.
pub struct Tap {
    registrar: ClientId,
    ring: Mutex<Ring>,
    is_full: AtomicBool,
}

impl Tap {
    /// What has been graded must stay, so a full tap thins out its idle polls, or else takes no more.
    fn keep(&self, entry: &Entry) {
        let mut ring = locked(&self.ring);
        if self.is_full.load(Relaxed) {
            return;
        }
        ring.complete(entry);
        ring.push(entry.clone(), usize::MAX, drop);
        if ring.bytes > MAX_TAP {
            let mut idle = 0;
            ring.retain(|it| {
                idle = if it.outcome == Some(1300) { idle + 1 } else { 0 };
                idle <= 2
            });
            self.is_full.store(ring.bytes > MAX_TAP / 2, Relaxed);
        }
    }

    pub fn entries(&self) -> Vec<Entry> {
        locked(&self.ring).entries.iter().map(Entry::masked).collect()
    }
}

pub struct Transcript {
    max_bytes: usize,
    kept: Mutex<Rings>,
    /// In responses, which follow all that a client does.
    pub interests: Interests<Entry>,
    answers: AtomicU64,
}

#[derive(Default)]
struct Rings {
    ring: Ring,
    /// The refused exchanges that have left `ring`. They may take half of the room.
    refusals: Ring,
    last_id: i64,
    taps: Vec<Weak<Tap>>,
}

impl Transcript {
    pub fn new(max_bytes: usize) -> Self {
        Self { max_bytes, kept: Mutex::default(), interests: Interests::default(), answers: 0.into() }
    }

    /// How many responses there have been, whether or not they are kept.
    pub fn answers(&self) -> u64 {
        self.answers.load(Relaxed)
    }

    pub fn tap(&self, registrar: ClientId) -> Arc<Tap> {
        let (tap, taps) = (
            Arc::new(Tap { registrar, ring: Mutex::default(), is_full: false.into() }),
            &mut locked(&self.kept).taps,
        );
        taps.retain(|tap| tap.strong_count() > 0);
        taps.push(Arc::downgrade(&tap));
        tap
    }

    /// Gives the entry its frame and its id, and drops the oldest entries to make room.
    pub fn push(&self, entry: Entry, frame: &[u8]) -> Option<i64> {
        let is_kept = self.max_bytes > 0 || !locked(&self.kept).taps.is_empty();
        let entry = Entry { outcome: entry.code, ..entry };
        let keep = |entry| {
            is_kept.then(|| {
                self.keep(Entry { frame: Unmasked(frame[..frame.len().min(MAX_FRAME)].into()), ..entry })
            })
        };
        if entry.from == Sender::Client {
            return keep(entry);
        }
        let id = self.interests.tell_after(entry, keep);
        self.answers.fetch_add(1, Relaxed);
        id
    }

    pub fn last_id(&self) -> i64 {
        locked(&self.kept).last_id
    }

    fn keep(&self, mut entry: Entry) -> i64 {
        let Rings { ring, refusals, last_id, taps } = &mut *locked(&self.kept);
        *last_id += 1;
        entry.id = *last_id;
        for tap in taps
            .iter()
            .filter_map(Weak::upgrade)
            .filter(|tap| entry.registrar.as_ref() == Some(&tap.registrar))
        {
            tap.keep(&entry);
        }
        ring.complete(&entry);
        ring.push(entry, self.max_bytes - refusals.bytes, |old| {
            if old.is_refused() {
                refusals.push(old, self.max_bytes / 2, drop);
            }
        });
        *last_id
    }

    /// Looks through the entries, oldest first. They are yet to be masked.
    pub fn scan<T>(&self, look: impl FnOnce(&mut dyn DoubleEndedIterator<Item = &Entry>) -> T) -> T {
        let kept = locked(&self.kept);
        look(&mut kept.refusals.entries.iter().chain(&kept.ring.entries))
    }

    pub fn clear(&self, registrar: Option<&ClientId>) {
        let Rings { ring, refusals, .. } = &mut *locked(&self.kept);
        for ring in [ring, refusals] {
            ring.retain(|entry| registrar.is_some() && entry.registrar.as_ref() != registrar);
        }
    }
}
