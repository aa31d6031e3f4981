//! Labels with a value each, as one sorted text that is quick to search and small to keep.

use std::borrow::Borrow;

use crate::model::value::{
    name::DomainName,
    text::{Invalid, checked_text},
};

/// A loaded list with more labels is only counted where its zone is shown.
const MAX_SHOWN: usize = 10_000;

checked_text!(
    /// The part of a domain's name that stands before its zone.
    Label,
    |text| match DomainName::forgiving(&format!("{text}.example"))?.split_once('.') {
        Some((label, "example")) => Ok(label.to_owned()),
        _ => Err(Invalid::new("must be one label, without its zone")),
    }
);

impl Borrow<str> for Label {
    fn borrow(&self) -> &str {
        self
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct LabelList {
    /// A line for each label, with a tab before its value.
    text: String,
    starts: Vec<usize>,
    /// What it is stored under, if it was loaded from a file.
    digest: Option<String>,
}

fn row(line: &str) -> (&str, &str) {
    line.split_once('\t').unwrap_or((line, ""))
}

impl LabelList {
    /// From the [`Self::parts`] of another.
    pub fn stored(mut text: String, digest: String) -> Result<Self, Invalid> {
        let (mut starts, mut start, mut last) = (Vec::new(), 0, "");
        for line in text.split_inclusive('\n') {
            match line.strip_suffix('\n').and_then(|line| line.split_once('\t')) {
                Some((label, value)) if label > last && !value.contains(char::is_control) => last = label,
                _ => return Err(Invalid::new("must have its labels in order, each with its value")),
            }
            starts.push(start);
            start += line.len();
        }
        text.shrink_to_fit();
        Ok(Self { text, starts, digest: Some(digest) })
    }

    pub fn get(&self, label: &str) -> Option<&str> {
        let at = self.starts.binary_search_by(|start| row(&self.text[*start..]).0.cmp(label)).ok()?;
        row(&self.text[self.starts[at]..]).1.split('\n').next()
    }

    pub fn rows(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.lines().map(row)
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    pub fn digest(&self) -> Option<&str> {
        self.digest.as_deref()
    }

    pub fn is_too_long_to_show(&self) -> bool {
        self.digest.is_some() && self.count() > MAX_SHOWN
    }

    /// Its text, this many labels at a time.
    pub fn parts(&self, labels: usize) -> impl Iterator<Item = &str> {
        let starts = || self.starts.iter().copied().step_by(labels);
        starts().zip(starts().skip(1).chain([self.text.len()])).map(|(start, end)| &self.text[start..end])
    }
}

/// Takes labels in any order.
#[derive(Default)]
pub struct ListBuilder {
    text: String,
    /// Where each starts and ends in the text, and its line in a file.
    rows: Vec<(usize, usize, usize)>,
}

impl ListBuilder {
    /// The value has no control character.
    pub fn add(&mut self, label: &Label, value: &str, line: usize) {
        let start = self.text.len();
        self.text.extend([&**label, "\t", value, "\n"]);
        self.rows.push((start, self.text.len(), line));
    }

    /// A label that comes again with another value is given to `on_conflict`, with both of its lines.
    pub fn finish(mut self, mut on_conflict: impl FnMut(&str, usize, usize)) -> LabelList {
        let text_of = |(start, end, _): &(usize, usize, usize)| &self.text[*start..*end];
        self.rows.sort_unstable_by(|a, b| text_of(a).cmp(text_of(b)));
        let (mut list, mut last) = (LabelList::default(), None::<(&str, usize)>);
        list.text.reserve(self.text.len());
        for added in &self.rows {
            let (text, line) = (text_of(added), added.2);
            match last.filter(|(last, _)| row(last).0 == row(text).0) {
                Some((same, _)) if same == text => {}
                Some((_, other)) => on_conflict(row(text).0, other.min(line), other.max(line)),
                None => {
                    list.starts.push(list.text.len());
                    list.text += text;
                    last = Some((text, line));
                }
            }
        }
        list
    }
}

impl FromIterator<(Label, String)> for LabelList {
    /// Of two values for one label, one is kept.
    fn from_iter<I: IntoIterator<Item = (Label, String)>>(rows: I) -> Self {
        let mut builder = ListBuilder::default();
        rows.into_iter().for_each(|(label, value)| builder.add(&label, &value, 0));
        builder.finish(|_, _, _| {})
    }
}
