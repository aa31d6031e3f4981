//! What a run of cases stands on.

use crate::{
    lab::{Engine, cues::Cues, faults::Faults, transcript::Transcript},
    registry::Registry,
};

/// The parts of a running server that cases are set up on.
#[derive(Clone, Copy)]
pub struct Ground<'a> {
    pub registry: &'a Registry,
    pub transcript: &'a Transcript,
    pub faults: &'a Faults,
    pub cues: &'a Cues,
}

impl<'a> From<&'a Engine> for Ground<'a> {
    fn from(Engine { registry, transcript, faults, cues, .. }: &'a Engine) -> Self {
        Self { registry, transcript, faults, cues }
    }
}
