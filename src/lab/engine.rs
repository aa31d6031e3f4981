//! What the EPP listener and the admin API both work on.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::{
    actions::OperatorAction, faults::Faults, metrics::Metrics, poll_overrides::PollOverrides,
    streams::Traffic, transcript::Transcript,
};
use crate::registry::Registry;

pub struct Engine {
    pub registry: Registry,
    pub actions: Vec<Arc<OperatorAction>>,
    pub transcript: Transcript,
    pub faults: Faults,
    pub poll_overrides: PollOverrides,
    pub metrics: Arc<Metrics>,
    pub traffic: Traffic,
    /// Notified when another server signals, or traffic ends.
    pub signalled: Notify,
    pub stopping: CancellationToken,
    calls: AtomicU64,
}

impl Engine {
    pub fn new(
        registry: Registry,
        actions: Vec<Arc<OperatorAction>>,
        transcript_bytes: usize,
        metrics: Metrics,
        stopping: CancellationToken,
    ) -> Self {
        let (faults, poll_overrides, traffic, signalled) = Default::default();
        Self {
            registry,
            actions,
            transcript: Transcript::new(transcript_bytes),
            faults,
            poll_overrides,
            metrics: metrics.into(),
            traffic,
            signalled,
            stopping,
            calls: 0.into(),
        }
    }

    /// An admin call has ended that may have changed something.
    pub fn note_call(&self) {
        self.calls.fetch_add(1, Relaxed);
    }

    /// It differs whenever something that the admin API shows may, but for the time. It asks no store.
    pub fn version(&self) -> u64 {
        let (mut hasher, faults) =
            (DefaultHasher::new(), self.faults.list(self.registry.recent_time()).len());
        let streams: Vec<_> = self.traffic.list().iter().map(|it| (it.running, it.made)).collect();
        (
            self.calls.load(Relaxed),
            self.transcript.answers(),
            self.registry.recent_version(),
            faults,
            streams,
        )
            .hash(&mut hasher);
        hasher.finish()
    }
}
