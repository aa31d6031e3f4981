//! The HTTP side: the admin API, its OpenAPI description and the web console.

mod action;
mod body;
mod call;
pub mod client;
mod console;
mod http;
mod https;
mod listener;
mod openapi;
mod problem;
mod route;
mod routes;

pub use self::{
    action::actions,
    http::{Access, serve},
};
use crate::{
    conformance::{Ground, Runs},
    lab::{cues::Cues, faults::Faults, metrics::Metrics, transcript::Transcript},
    registry::Registry,
};

/// What the EPP listener and the admin API both work on.
pub struct Engine {
    pub registry: Registry,
    pub transcript: Transcript,
    pub faults: Faults,
    pub cues: Cues,
    pub runs: Runs,
    pub metrics: Metrics,
}

impl Engine {
    pub fn new(registry: Registry, transcript_bytes: usize) -> Self {
        let (faults, cues, runs) = Default::default();
        Self {
            registry,
            transcript: Transcript::new(transcript_bytes),
            faults,
            cues,
            runs,
            metrics: Metrics::new(),
        }
    }

    pub fn ground(&self) -> Ground<'_> {
        Ground {
            registry: &self.registry,
            transcript: &self.transcript,
            faults: &self.faults,
            cues: &self.cues,
        }
    }
}
