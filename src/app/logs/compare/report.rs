//! What a comparison found, by kind, as JSON, text and JUnit XML.

use std::{collections::BTreeMap, fmt::Write};

use indexmap::IndexMap;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use serde::Serialize;

use super::{
    differ::{Aspect, Finding},
    mend::{Mend, mends},
    player::Verdict,
    step::Step,
};
use crate::{
    epp::{
        self,
        xml::{self, Element},
    },
    files::log::{Frame, Tally},
    model::{
        policy::Policy,
        wire::{Style, Styles},
    },
};

/// Further kinds are counted as differences, and not listed.
const MAX_KINDS: usize = 500;
/// Of one kind, whose exchanges can each suggest others.
const MAX_MENDS: usize = 12;

#[derive(Serialize)]
pub struct Report {
    pub preset: Option<String>,
    pub server_version: &'static str,
    pub summary: Summary,
    /// The most frequent first.
    pub differences: Vec<Difference>,
    /// How many exchanges could not be judged, for each reason.
    pub unjudged: BTreeMap<&'static str, usize>,
    /// How many exchanges there were of each command.
    pub commands: BTreeMap<String, usize>,
    pub log: Tally,
    #[serde(skip)]
    by_id: IndexMap<String, Difference>,
}

#[derive(Default, Serialize)]
pub struct Summary {
    pub exchanges: usize,
    pub agreed: usize,
    pub differed: usize,
    pub unjudged: usize,
}

#[derive(Serialize)]
pub struct Difference {
    /// What `--known-failures` lists.
    pub id: String,
    pub aspect: Aspect,
    /// How many exchanges have it.
    pub count: usize,
    pub commands: Vec<String>,
    pub known_failure: bool,
    /// The key of a preset that would mend it, with its value if the log shows one.
    pub mend: Option<String>,
    /// Each that might, and how many exchanges suggest it.
    #[serde(skip)]
    pub mends: Vec<(Mend, usize)>,
    pub example: Example,
}

/// The first exchange that has a difference. Its secrets are masked.
#[derive(Serialize)]
pub struct Example {
    pub place: String,
    pub logged_value: String,
    pub preset_value: String,
    pub command: Option<String>,
    pub logged: String,
    pub preset: Option<String>,
}

fn shown(root: &Element) -> String {
    let text = xml::write(root, &Styles::of(&[Style::Indented]));
    epp::mask_frame(text.trim_start_matches(xml::DECLARATION).as_bytes())
}

impl Report {
    pub fn new(preset: Option<String>) -> Self {
        let (summary, differences, unjudged, commands, log, by_id) = Default::default();
        Self {
            preset,
            server_version: env!("CARGO_PKG_VERSION"),
            summary,
            differences,
            unjudged,
            commands,
            log,
            by_id,
        }
    }

    pub fn add(&mut self, step: &Step, verdict: Verdict, policy: &Policy) {
        self.summary.exchanges += 1;
        *self.commands.entry(step.label.clone()).or_default() += 1;
        match verdict {
            Verdict::Unjudged(why) => {
                self.summary.unjudged += 1;
                *self.unjudged.entry(why).or_default() += 1;
            }
            Verdict::Compared { findings, .. } if findings.is_empty() => self.summary.agreed += 1,
            Verdict::Compared { findings, ours } => {
                self.summary.differed += 1;
                let id = |it: &Finding| format!("{}/{}", it.aspect, it.place).replace([' ', '#'], "_");
                let kinds: IndexMap<String, Finding> =
                    findings.into_iter().rev().map(|it| (id(&it), it)).collect();
                for (id, finding) in kinds.into_iter().rev() {
                    self.count(id, finding, step, ours.as_ref(), policy);
                }
            }
        }
    }

    fn count(&mut self, id: String, finding: Finding, step: &Step, ours: Option<&Element>, policy: &Policy) {
        if self.by_id.len() == MAX_KINDS && !self.by_id.contains_key(&id) {
            return;
        }
        let (suggested, frame) = (mends(&finding, step, policy), |it: &Frame| shown(&it.root));
        let kind = self.by_id.entry(id.clone()).or_insert_with(|| Difference {
            id,
            aspect: finding.aspect,
            count: 0,
            commands: Vec::new(),
            known_failure: false,
            mend: suggested.first().map(ToString::to_string),
            mends: Vec::new(),
            example: Example {
                place: step.answer.as_ref().map(Frame::place).unwrap_or_default(),
                logged_value: finding.logged,
                preset_value: finding.preset,
                command: step.command.as_ref().map(frame),
                logged: step.answer.as_ref().map(frame).unwrap_or_default(),
                preset: ours.map(shown),
            },
        });
        kind.count += 1;
        if !kind.commands.contains(&step.label) {
            kind.commands.push(step.label.clone());
        }
        for mend in suggested {
            let has_room = kind.mends.len() < MAX_MENDS;
            match kind.mends.iter_mut().find(|(known, _)| *known == mend) {
                Some((_, count)) => *count += 1,
                None => kind.mends.extend(has_room.then_some((mend, 1))),
            }
        }
    }

    pub fn finish(mut self, log: Tally) -> Self {
        self.differences = std::mem::take(&mut self.by_id).into_values().collect();
        self.differences.sort_by_key(|it| std::cmp::Reverse(it.count));
        Self { log, ..self }
    }

    /// With `with_frames`, each kind has its example side by side.
    pub fn text(&self, with_frames: bool) -> String {
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        for it in &self.differences {
            let known = if it.known_failure { " (known failure)" } else { "" };
            let _ = writeln!(text, "{:6} × {}{known}\n         {}", it.count, it.id, it.told());
            let _ = writeln!(text, "         First at {}.", it.example.place);
            let _ = it.mend.iter().try_for_each(|mend| writeln!(text, "         Key: {mend}"));
            if with_frames && !it.known_failure {
                text += &side_by_side(&it.example.logged, it.example.preset.as_deref().unwrap_or("(none)"));
            }
            text.push('\n');
        }
        for why in &self.log.damage {
            let _ = writeln!(text, "Passed over: {why}");
        }
        for (why, count) in &self.unjudged {
            let _ = writeln!(text, "Not judged, since {why}: {count}");
        }
        format!("{text}{}", self.summary)
    }

    pub fn junit(&self) -> String {
        let (mut suite, mut report) =
            (TestSuite::new("compare"), quick_junit::Report::new("epp-sandbox compare"));
        let case = |name: &str, status| {
            let mut case = TestCase::new(name, status);
            case.set_classname("compare");
            case
        };
        for it in &self.differences {
            let mut status = if it.known_failure {
                TestCaseStatus::skipped()
            } else {
                TestCaseStatus::non_success(NonSuccessKind::Failure)
            };
            let mend = it.mend.as_ref().map(|mend| format!("Key: {mend}\n")).unwrap_or_default();
            status.set_message(format!("{} × {}", it.count, it.told()));
            let frames = side_by_side(&it.example.logged, it.example.preset.as_deref().unwrap_or_default());
            status.set_description(format!("First at {}.\n{mend}{frames}", it.example.place));
            suite.add_test_case(case(&it.id, status));
        }
        let agreeing =
            self.commands.keys().filter(|name| self.differences.iter().all(|it| !it.commands.contains(name)));
        suite.add_test_cases(agreeing.map(|name| case(name, TestCaseStatus::success())));
        suite.add_test_cases(self.unjudged.keys().map(|why| case(why, TestCaseStatus::skipped())));
        report.add_test_suite(suite);
        // Writing to memory cannot fail.
        report.to_string().unwrap_or_default()
    }
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { exchanges, agreed, differed, unjudged } = self;
        write!(
            f,
            "Of {exchanges} exchanges, {agreed} agreed, {differed} differed and {unjudged} could not be judged."
        )
    }
}

impl Difference {
    pub fn told(&self) -> String {
        let Example { logged_value: logged, preset_value: preset, .. } = &self.example;
        let what = match self.aspect {
            Aspect::Missing => "the log has it, and the preset's answer does not".into(),
            Aspect::Extra => "the preset's answer has it, and the log does not".into(),
            Aspect::UnknownMessage => "the preset sends no message of this kind".into(),
            Aspect::ExtraMessage => "the preset sends this message where the log's queue is empty".into(),
            _ => format!("the log has “{logged}”, and the preset “{preset}”"),
        };
        format!("In {}, {what}.", self.commands.join(", "))
    }
}

/// Whether the other frame lacks a line. The server's transaction ids must differ, and are not marked.
pub fn is_marked(line: &str, other: &str) -> bool {
    !line.contains("svTRID>") && other.lines().all(|it| it != line)
}

fn side_by_side(logged: &str, preset: &str) -> String {
    const WIDTH: usize = 72;
    let cells = |own: &str, other: &str| -> Vec<String> {
        let cut = |line: &str| {
            let mark = if is_marked(line, other) { '*' } else { ' ' };
            let signs: Vec<char> = line.chars().collect();
            signs.chunks(WIDTH).map(|part| format!("{mark} {}", String::from_iter(part))).collect::<Vec<_>>()
        };
        own.lines().flat_map(cut).collect()
    };
    let (left, right, width) = (cells(logged, preset), cells(preset, logged), WIDTH + 2);
    let cell = |side: &[String], at: usize| side.get(at).cloned().unwrap_or_default();
    let rows = (0..left.len().max(right.len()))
        .map(|at| format!("{:width$} │{}\n", cell(&left, at), cell(&right, at)));
    format!("\n{:width$} │  The preset\n{}", "  The log", rows.collect::<String>())
}
