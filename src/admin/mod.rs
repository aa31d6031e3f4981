//! The HTTP side: the admin API, its OpenAPI description and the web console.

mod action;
mod body;
mod bulk;
mod call;
pub mod client;
mod clock;
mod console;
mod faults;
mod http;
mod https;
mod listener;
mod load;
mod objects;
mod openapi;
mod problem;
mod registrars;
mod requests;
mod route;
mod runs;
mod scenarios;
mod state;
mod zones;

use self::route::Route;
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

/// Every route under `/api/v1` that needs the token. The router and OpenAPI are both made from it.
fn routes() -> Vec<Route> {
    let groups = [
        objects::routes,
        bulk::routes,
        registrars::routes,
        zones::routes,
        clock::routes,
        requests::routes,
        faults::routes,
        state::routes,
        load::routes,
        scenarios::routes,
        runs::routes,
    ];
    groups.into_iter().flat_map(|group| group()).collect()
}
