//! Grading a registrar's client: suites of cases, what the server saw, and what the client said.

mod advice;
mod case;
mod compare;
mod exchange;
mod grade;
mod ground;
mod html;
mod launch;
mod report;
mod runs;
mod script;
mod stage;
mod suites;

pub use self::{
    case::{Case, Suite},
    html::matrix_html,
    launch::Launch,
    report::{CaseReport, Report, Verdict, matrix_markdown},
    runs::{RunPlan, Runs},
    suites::{MESSAGE_SERVICES, select},
};
