//! A comparison as a page that needs no other file and no script.

use maud::{Markup, html};

use super::report::{Difference, Report, is_marked};
use crate::conformance::page;

fn frame(own: &str, other: &str) -> Markup {
    html! {
        pre { @for line in own.lines() { @if is_marked(line, other) { mark { (line) } } @else { (line) } "\n" } }
    }
}

fn difference(it: &Difference, is_first: bool) -> Markup {
    let (logged, preset) = (&it.example.logged, it.example.preset.as_deref().unwrap_or_default());
    html! {
        details id=(it.id) open[is_first] {
            summary {
                span class={ "badge " (if it.known_failure { "skip" } else { "fail" }) } { (it.count) } " " code { (it.id) }
                @if it.known_failure { " (known failure)" }
            }
            p { (it.told()) " First at " (it.example.place) "." }
            @if let Some(mend) = &it.mend { p { "Key: " code { (mend) } } }
            table {
                tr { th { "The log" } th { "The preset" } }
                tr style="vertical-align: top" { td { (frame(logged, preset)) } td { (frame(preset, logged)) } }
            }
            @if let Some(command) = &it.example.command { details { summary { "The command" } pre { (command) } } }
        }
    }
}

impl Report {
    pub fn html(&self) -> String {
        let body = html! {
            p { (self.summary) " epp-sandbox " (self.server_version) "." }
            ul {
                @for (why, count) in &self.unjudged { li { "Not judged, since " (why) ": " (count) } }
                @for why in &self.log.damage { li { "Passed over: " (why) } }
            }
            @for (place, it) in self.differences.iter().enumerate() { (difference(it, place == 0)) }
        };
        page(&format!("A log against {}", self.preset.as_deref().unwrap_or("plain EPP")), &body)
    }
}
