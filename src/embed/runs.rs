//! Conformance runs. Their server needs the feature `grader`.

use serde_json::{Value, json};

use super::{error::Error, sandbox::Sandbox};

impl Sandbox {
    /// The server's conformance runs.
    pub fn runs(&self) -> Result<Vec<Value>, Error> {
        self.route("GET /runs", &[]).field("items").answer()
    }

    /// Fills a registrar's empty queue with a suite, or with the cases whose ids contain one of `cases`.
    /// The answer has the run's `id`. A server in this process needs the feature `grader`.
    pub fn start_run(&self, registrar: &str, suite: &str, cases: &[&str]) -> Result<Value, Error> {
        self.route("POST /runs", &[]).send(&json!({"registrar": registrar, "suite": suite, "cases": cases}))
    }

    /// Says what the client understood of each message, and gives the report.
    pub fn answer_run(&self, id: &str, answers: &[Value]) -> Result<Value, Error> {
        self.route("POST /runs/{id}/answers", &[id]).send(&json!({"answers": answers}))
    }

    /// The verdicts so far.
    pub fn run_report(&self, id: &str) -> Result<Value, Error> {
        self.route("GET /runs/{id}", &[id]).answer()
    }

    /// The same report as `junit.xml` or as `index.html`.
    pub fn run_file(&self, id: &str, file: &str) -> Result<String, Error> {
        self.route("GET /runs/{id}/{file}", &[id, file]).text()
    }

    /// Takes back a run's messages, faults, objects and charges, and gives its report.
    pub fn end_run(&self, id: &str) -> Result<Value, Error> {
        self.route("DELETE /runs/{id}", &[id]).field("report").answer()
    }
}
