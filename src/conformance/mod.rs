//! Grading a registrar's client: suites of cases, what the server saw, and what the client said.

mod advice;
mod case;
mod compare;
mod exchange;
mod grade;
mod html;
mod report;
mod runner;
mod runs;
mod script;
mod stage;
mod suites;
mod test_bed;

pub use self::{
    case::{Case, Suite},
    html::{matrix_html, page},
    report::{CaseReport, Report, Tally, Verdict, matrix_markdown},
    runner::Launch,
    runs::{RunPlan, Runs},
    suites::{MESSAGE_SERVICES, notice_cases, select},
};
