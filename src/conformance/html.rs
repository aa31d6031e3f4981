//! Reports as HTML pages that need no other file and no script.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::report::{CaseReport, Comparison, Report, Verdict, all_rules};
use crate::lab::transcript::{Entry, Sender};

/// `report.json` has each frame whole.
const SHOWN_OF_FRAME: usize = 6000;

pub fn page(title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { h1 { (title) } (body) }
        }
    };
    page.into_string()
}

fn badge(verdict: Verdict) -> Markup {
    html! { span class={ "badge " (verdict) } { (verdict) } }
}

fn frame(entry: &Entry) -> Markup {
    let (xml, half) = (&entry.xml, SHOWN_OF_FRAME / 2);
    html! {
        p.from {
            @if entry.from == Sender::Client { "Client" } @else { "Server" }
            ", connection " (entry.connection)
            @for note in entry.notes.iter().chain(&entry.reason) { " — " (note) }
        }
        pre {
            @if xml.len() <= SHOWN_OF_FRAME { (xml) } @else {
                (xml[..xml.floor_char_boundary(half)]) "\n[… " (xml.len()) " octets in all …]\n" (xml[xml.ceil_char_boundary(xml.len() - half)..])
            }
        }
    }
}

fn case(case: &CaseReport) -> Markup {
    let rule = &case.rule;
    html! {
        details id=(rule.id) open[case.fails_run()] {
            summary { (badge(case.verdict)) " " code { (rule.id) } " " (rule.title) @if case.known_failure { " (known failure)" } }
            p { strong { (rule.level) } ", " (rule.section) ". " (rule.fix) }
            ul { @for finding in &case.findings { li { (finding) } } }
            @if !case.messages.is_empty() {
                details {
                    summary { "Expected and reported" }
                    @for message in &case.messages {
                        table {
                            tr { th { "Message " (message.id) } th { "Expected" } th { "Reported" } }
                            @for field in &message.fields {
                                tr class=(field.comparison) {
                                    td { (field.key) }
                                    td { (field.expected) }
                                    td { @if field.comparison == Comparison::NotReported { "not reported" } @else { (serde_json::json!(field.reported)) } }
                                }
                            }
                        }
                    }
                }
            }
            details { summary { "Transcript (" (case.transcript.len()) " frames)" } @for entry in &case.transcript { (frame(entry)) } }
            @if !case.stderr.is_empty() { details { summary { "Standard error" } pre { (case.stderr) } } }
        }
    }
}

impl Report {
    pub fn html(&self) -> String {
        let body = html! {
            p { (self.summary) ". Seed " (self.seed) ", epp-sandbox " (self.server_version) "." }
            @for report in &self.cases { (case(report)) }
        };
        page(&format!("EPP conformance: {}", self.client), &body)
    }
}

pub fn matrix_html(reports: &[Report]) -> String {
    let table = html! {
        table {
            tr { th { "Case" } @for report in reports { th { (report.client) } } }
            @for rule in all_rules(reports) {
                tr {
                    td title=(rule.title) { code { (rule.id) } }
                    @for report in reports {
                        @match report.verdict(&rule.id) {
                            Some(case) => td title=(case.findings.join("\n")) { (badge(case.verdict)) },
                            None => td {},
                        }
                    }
                }
            }
            tr { th { "In all" } @for report in reports { td { (report.summary) } } }
        }
    };
    page("EPP conformance by client", &table)
}
