//! What the EPP listener and the admin API both work on.

use super::{cues::Cues, faults::Faults, metrics::Metrics, transcript::Transcript};
use crate::registry::Registry;

pub struct Engine {
    pub registry: Registry,
    pub transcript: Transcript,
    pub faults: Faults,
    pub cues: Cues,
    pub metrics: Metrics,
}

impl Engine {
    pub fn new(registry: Registry, transcript_bytes: usize) -> Self {
        let (faults, cues) = Default::default();
        Self {
            registry,
            transcript: Transcript::new(transcript_bytes),
            faults,
            cues,
            metrics: Metrics::new(),
        }
    }
}
