//! What is wrong with a file, grouped by cause, so that its owner can mend everything in one go.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const LINES_KEPT: usize = 20;
pub const SKIP: &str = "--skip-bad-rows leaves such rows out";

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Flaw")]
pub struct FileProblem {
    /// Problems of one field with the same `kind` are one cause.
    pub kind: String,
    pub field: Option<String>,
    /// What is wrong on the first of the lines.
    pub why: String,
    /// The flag that mends it.
    pub remedy: Option<String>,
    /// The first 20 lines that have it. There are none if it is a problem of the whole file.
    pub lines: Vec<usize>,
    /// How many lines have it.
    pub count: usize,
    /// The result code that the same refusal has over EPP.
    pub epp_code: Option<u16>,
}

impl FileProblem {
    pub fn new(kind: &str, field: Option<&str>, why: impl Into<String>, remedy: impl Into<String>) -> Self {
        let (field, remedy) = (field.map(str::to_owned), Some(remedy.into()).filter(|it| !it.is_empty()));
        Self {
            kind: kind.into(),
            field,
            why: why.into(),
            remedy,
            lines: Vec::new(),
            count: 0,
            epp_code: None,
        }
    }

    pub fn on(self, line: Option<usize>) -> Self {
        Self { lines: line.into_iter().collect(), count: 1, ..self }
    }

    /// Leaving its rows out would load a file that was misread.
    pub fn is_fatal(&self) -> bool {
        self.count == 0 || self.kind == "date_order"
    }
}

impl fmt::Display for FileProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.lines.is_empty() {
            write!(f, "{}: ", Lines(&self.lines, self.count))?;
        }
        if let Some(field) = &self.field {
            write!(f, "{field}: ")?;
        }
        f.write_str(&self.why)?;
        self.remedy.iter().try_for_each(|remedy| write!(f, "; {remedy}"))
    }
}

/// Some line numbers, and how many there are in all.
pub struct Lines<'a>(pub &'a [usize], pub usize);

impl fmt::Display for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<String> = self.0.iter().take(LINES_KEPT).map(usize::to_string).collect();
        write!(f, "{} {}", if self.1 <= 1 { "line" } else { "lines" }, shown.join(", "))?;
        if self.1 > shown.len() { write!(f, " and {} more", self.1 - shown.len()) } else { Ok(()) }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct FileProblems(pub Vec<FileProblem>);

impl FileProblems {
    pub fn add(&mut self, problem: FileProblem) {
        match self
            .0
            .iter_mut()
            .find(|known| problem.count > 0 && (&known.kind, &known.field) == (&problem.kind, &problem.field))
        {
            // One row can have the same problem in several values.
            Some(known) if !problem.lines.is_empty() && known.lines.ends_with(&problem.lines) => {}
            Some(known) => {
                known.count += problem.count;
                known
                    .lines
                    .extend(problem.lines.into_iter().take(LINES_KEPT.saturating_sub(known.lines.len())));
            }
            None => self.0.push(problem),
        }
    }

    /// Whether they keep the whole file out.
    pub fn bar_load(&self, skips_bad_rows: bool) -> bool {
        self.0.iter().any(|problem| problem.is_fatal() || !skips_bad_rows)
    }

    /// One line for each cause.
    pub fn told_of(&self, file: &str) -> String {
        self.0.iter().map(|problem| format!("{file}: {problem}")).collect::<Vec<_>>().join("\n")
    }
}
