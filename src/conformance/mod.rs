//! Grading a registrar's client: suites of cases, what the server saw, and what the client said.

mod advice;
mod case;
mod compare;
mod exchange;
mod grade;
mod html;
mod launch;
mod report;
mod runs;
mod script;
mod stage;
mod suites;

pub use self::{
    case::{Case, Suite, select},
    html::matrix_html,
    launch::Launch,
    report::{CaseReport, Report, Verdict, matrix_markdown},
    runs::{RunPlan, Runs},
};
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
