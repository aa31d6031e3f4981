//! What the EPP listener and the admin API both work on.

use std::sync::Arc;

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
        }
    }
}
