//! What the EPP listener and the admin API both work on.

use std::sync::Arc;

use super::{actions::Action, cues::Cues, faults::Faults, metrics::Metrics, transcript::Transcript};
use crate::registry::Registry;

pub struct Engine {
    pub registry: Registry,
    pub actions: Vec<Arc<Action>>,
    pub transcript: Transcript,
    pub faults: Faults,
    pub cues: Cues,
    pub metrics: Metrics,
}

impl Engine {
    pub fn new(registry: Registry, actions: Vec<Arc<Action>>, transcript_bytes: usize) -> Self {
        let (faults, cues) = Default::default();
        Self {
            registry,
            actions,
            transcript: Transcript::new(transcript_bytes),
            faults,
            cues,
            metrics: Metrics::new(),
        }
    }
}
