//! One frame of a log, and what can be told of it alone.

use std::sync::{Arc, LazyLock};

use regex_lite::Regex;

use super::{scan::Found, unwrap};
use crate::{
    epp::{self, xml::Element},
    model::value::time::Time,
};

#[derive(Clone)]
pub struct Frame {
    pub file: Arc<str>,
    pub line: usize,
    /// The log's own text before it, such as a banner or a line's prefix.
    pub lead: String,
    /// Without its declaration.
    pub xml: String,
    pub root: Element,
}

impl Frame {
    /// The error names the line.
    pub fn read(file: &Arc<str>, found: &Found) -> Result<Self, String> {
        let damaged = |line: usize, why: &str| format!("{file}: line {line}: {why}");
        if !found.is_whole {
            return Err(damaged(found.line, "the frame that starts here is cut short"));
        }
        let xml = unwrap::xml(found)
            .map_err(|why| damaged(found.line, &format!("the frame cannot be read: {why}")))?;
        let root = epp::parse_loosely(&xml).map_err(|it| {
            let below = if found.raw.contains(&b'\n') { it.line.saturating_sub(1) } else { 0 };
            damaged(found.line + below, &format!("the frame is not well-formed: {}", it.why))
        })?;
        Ok(Self {
            file: file.clone(),
            line: found.line,
            lead: String::from_utf8_lossy(&found.lead).into(),
            xml,
            root,
        })
    }

    pub fn place(&self) -> String {
        format!("{}, line {}", self.file, self.line)
    }

    pub fn response(&self) -> Option<&Element> {
        self.root.get("response")
    }

    pub fn is_answer(&self) -> bool {
        self.response().or(self.root.get("greeting")).is_some()
    }

    pub fn code(&self) -> Option<u16> {
        self.response()?.get("result")?.attribute("code")?.parse().ok()
    }

    /// A command's verb, such as `<create>`, or `<hello>`.
    pub fn verb(&self) -> Option<&Element> {
        self.root.get("hello").or_else(|| self.root.get("command")?.children.first())
    }

    pub fn cl_trid(&self) -> Option<String> {
        let holder = match self.response() {
            Some(response) => response.get("trID")?,
            None => self.root.get("command").or_else(|| self.root.get("extension")?.children.first())?,
        };
        holder.get("clTRID").map(Element::token).filter(|id| !id.is_empty())
    }

    /// The last time in the text before it. One with no offset is read as UTC.
    pub fn stamp(&self) -> Option<Time> {
        static STAMP: LazyLock<Option<Regex>> = LazyLock::new(|| {
            Regex::new(r"(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-]\d\d:\d\d)?")
                .ok()
        });
        let found = STAMP.as_ref()?.captures_iter(&self.lead).last()?;
        let part = |at, usual| found.get(at).map_or(usual, |it| it.as_str());
        format!("{}-{}-{}T{}.{}{}", &found[1], &found[2], &found[3], &found[4], part(5, "0"), part(6, "Z"))
            .parse()
            .ok()
    }
}
