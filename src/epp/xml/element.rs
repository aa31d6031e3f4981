//! An element, and how to build and search a tree of them.

use std::fmt::Display;

use compact_str::{CompactString, ToCompactString};

use super::namespace::Ns;
use crate::model::value::{
    complaint::names_a_secret,
    text::{collapse, is_xml_space},
};

impl Ns {
    pub fn element(&self, name: &'static str) -> Element {
        Element {
            ns: self.clone(),
            name: CompactString::const_new(name),
            attrs: Vec::new(),
            text: CompactString::default(),
            children: Vec::new(),
        }
    }

    /// As [`Self::element`], for a name that the configuration gives.
    pub fn named(&self, name: &str) -> Element {
        Element { name: name.into(), ..self.element("") }
    }

    pub fn leaf(&self, name: &'static str, text: impl Display) -> Element {
        Element { text: text.to_compact_string(), ..self.element(name) }
    }

    /// An element for each value, of which an `Option` has one or none.
    pub fn leaves<T: Display>(
        &self,
        name: &'static str,
        values: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = Element> {
        values.into_iter().map(move |value| self.leaf(name, value))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub ns: Ns,
    pub name: CompactString,
    /// An attribute in a namespace keeps its prefix.
    pub attrs: Vec<(CompactString, CompactString)>,
    /// All the text directly inside, joined.
    pub text: CompactString,
    pub children: Vec<Element>,
}

impl Element {
    /// A whole document that is known to be well-formed, and is written as it is.
    pub fn verbatim(document: String) -> Self {
        Self { text: document.into(), ..Ns::Epp.element("") }
    }

    pub fn attr(mut self, name: &'static str, value: impl Display) -> Self {
        self.attrs.push((CompactString::const_new(name), value.to_compact_string()));
        self
    }

    pub fn maybe_attr(self, name: &'static str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |element, value| element.attr(name, value))
    }

    pub fn flag(self, name: &'static str, value: bool) -> Self {
        self.attr(name, u8::from(value))
    }

    pub fn child(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// `None` in place of an element with no children.
    pub fn unless_empty(self) -> Option<Self> {
        (!self.children.is_empty()).then_some(self)
    }

    pub fn is(&self, ns: &Ns, name: &str) -> bool {
        self.ns == *ns && self.name == name
    }

    /// The children of this name in the element's own namespace.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.is(&self.ns, name))
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(&self.ns, name))
    }

    /// The first element, this one or below it, that `wanted` picks.
    pub fn find(&self, wanted: &impl Fn(&Self) -> bool) -> Option<&Self> {
        if wanted(self) { Some(self) } else { self.children.iter().find_map(|child| child.find(wanted)) }
    }

    /// The text as a schema `token`.
    pub fn token(&self) -> String {
        collapse(&self.text).into_owned()
    }

    /// An attribute as a schema `token`.
    pub fn attribute(&self, name: &str) -> Option<String> {
        self.attrs.iter().find(|(key, _)| key == name).map(|(_, value)| collapse(value).into_owned())
    }

    pub fn is_secret(&self) -> bool {
        names_a_secret(&self.name)
            || self.ns.known().is_some_and(|known| known.secrets.contains(&&*self.name))
    }

    pub fn is_blank(&self) -> bool {
        self.children.is_empty() && self.text.chars().all(is_xml_space)
    }
}
