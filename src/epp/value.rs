//! Reading typed values from elements, and saying which element is wrong when that fails.

use std::{fmt::Display, str::FromStr};

use compact_str::ToCompactString;

use super::xml::Element;
use crate::model::value::{
    complaint::names_a_secret,
    refusal::{Code, Refusal, Rule},
    text::{Excerpt, collapse, is_xml_space},
    time::Time,
};

/// The longest name that the schemas allow.
const MAX_QUOTED: usize = 255;

/// A refusal, with the client's element that `<extValue>` quotes.
#[derive(Debug)]
pub struct Rejection {
    pub refusal: Box<Refusal>,
    pub element: Option<Box<Element>>,
    /// Further errors of the same command, each with an `<extValue>` of its own.
    pub others: Vec<Rejection>,
}

pub type Result<T> = std::result::Result<T, Rejection>;

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        Self { refusal: refusal.into(), element: None, others: Vec::new() }
    }
}

impl Rejection {
    pub fn under(mut self, rule: Rule) -> Self {
        self.refusal.rule = Some(rule);
        self
    }
}

impl Element {
    /// The element's name for a reason, such as `<domain:name>`.
    pub fn label(&self) -> String {
        format!("<{}>", Excerpt(&self.ns.qualify(&self.name)))
    }

    /// The element with nothing in it.
    fn bare(&self) -> Self {
        Self { name: self.name.clone(), ..self.ns.element("") }
    }

    /// A copy that is safe to send back: no children, no secrets and no great length.
    fn quoted(&self) -> Self {
        let mut copy = self.bare();
        let shown = |text: &str| match text.chars().nth(MAX_QUOTED) {
            Some(_) => Excerpt(text).to_compact_string(),
            None => text.into(),
        };
        if !self.is_secret() {
            let plain = self.attrs.iter().filter(|(name, _)| !name.contains(':') && !names_a_secret(name));
            copy.attrs = plain.map(|(name, value)| (name.clone(), shown(value))).collect();
            copy.text = if self.children.is_empty() { shown(&self.token()) } else { "".into() };
        }
        copy
    }

    /// As [`Self::quoted`], with what is inside, for an element that has passed its schema.
    pub fn quoted_whole(&self) -> Self {
        if self.is_secret() {
            return self.bare().maybe_attr("roid", self.attribute("roid"));
        }
        self.quoted()
            .children(self.children.iter().filter(|child| child.ns == self.ns).map(Self::quoted_whole))
    }

    pub fn reject(&self, code: Code, why: impl Display) -> Rejection {
        Rejection {
            element: Some(self.quoted().into()),
            ..code.because(format!("{} {why}", self.label())).into()
        }
    }

    /// For an element that is not understood, and so could hold anything.
    pub fn reject_unread(&self, code: Code, reason: String) -> Rejection {
        // No prefix but `xml` can be declared for the XML namespace, so it cannot be quoted.
        let quotable = !self.ns.uri().starts_with("http://www.w3.org/");
        Rejection { element: quotable.then(|| self.bare().into()), ..code.because(reason).into() }
    }

    /// A child that the schema requires.
    pub fn need(&self, name: &str) -> Result<&Self> {
        self.get(name)
            .ok_or_else(|| self.reject(Code::Syntax, format_args!("lacks <{}>", self.ns.qualify(name))))
    }

    fn convert<T: FromStr<Err: Display>>(&self, text: &str) -> Result<T> {
        text.parse().map_err(|why| self.reject(Code::ValueSyntax, why))
    }

    /// The text as a `token`.
    pub fn value<T: FromStr<Err: Display>>(&self) -> Result<T> {
        self.convert(&collapse(&self.text))
    }

    /// The text as a `normalizedString`, trimmed.
    pub fn line(&self) -> String {
        self.text.trim_matches(is_xml_space).replace(is_xml_space, " ")
    }

    pub fn line_value<T: FromStr<Err: Display>>(&self) -> Result<T> {
        self.convert(&self.line())
    }

    /// As [`Self::line_value`], but an empty element stands for no value.
    pub fn optional_line<T: FromStr<Err: Display>>(&self) -> Result<Option<T>> {
        (!self.is_blank()).then(|| self.line_value()).transpose()
    }

    /// The text as a `dateTime`, which is UTC if it has no zone. One out of our range is the nearest in it.
    pub fn time(&self) -> Time {
        let text = self.token();
        let earliest = text.as_str() < "1971";
        text.parse().or_else(|_| format!("{text}Z").parse()).unwrap_or(Time::from_millis(if earliest {
            0
        } else {
            i64::MAX
        }))
    }

    pub fn attribute_value<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        self.attribute(name).filter(|value| !value.is_empty()).map(|value| self.convert(&value)).transpose()
    }

    /// Reads the child of this name, if there is one.
    pub fn maybe<T>(&self, name: &str, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    pub fn each<T>(&self, name: &str, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        self.all(name).map(read).collect()
    }
}

pub fn is_true(text: &str) -> bool {
    matches!(text, "1" | "true")
}
