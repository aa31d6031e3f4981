//! Writing a tree as XML. Whatever the text holds, the result is well-formed.

use std::fmt::Write;

use super::{element::Element, namespace::Ns, read::XSI};
use crate::model::{
    value::text::{all_bytes, is_xml_char},
    wire::{Style, Styles},
};

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n";
const FILLER: &str = "\n<!-- This response is long on purpose, to span many reads and records. -->";

/// With no styles, the result is compact and has the conventional prefixes.
pub fn write(root: &Element, styles: &Styles) -> String {
    if root.name.is_empty() {
        return root.text.to_string();
    }
    let mut writer = Writer { out: String::with_capacity(1024), styles, scope: Vec::new() };
    writer.out.extend(styles.has(Style::ByteOrderMark).then_some('\u{FEFF}'));
    writer.out.push_str(DECLARATION);
    writer.element(root, 0);
    writer.out
}

struct Writer<'a> {
    out: String,
    styles: &'a Styles,
    scope: Vec<(&'a str, &'a Ns)>,
}

impl<'a> Writer<'a> {
    fn element(&mut self, element: &'a Element, depth: usize) {
        let (outer, prefix) = (self.scope.len(), self.prefix(&element.ns));
        self.out.push('<');
        self.name(prefix, &element.name);
        if self.styles.has(Style::AttributesFirst) {
            self.attributes(element);
        }
        self.declare(prefix, &element.ns);
        if depth == 0 && self.styles.has(Style::RootNamespaces) {
            self.declare_below(element);
        }
        if !self.styles.has(Style::AttributesFirst) {
            self.attributes(element);
        }
        if element.children.is_empty() && element.text.is_empty() {
            self.out.push_str("/>");
        } else {
            self.out.push('>');
            self.content(element, depth);
            self.out.push_str("</");
            self.name(prefix, &element.name);
            self.out.push('>');
        }
        self.scope.truncate(outer);
    }

    fn attributes(&mut self, element: &Element) {
        // A tree keeps no declarations, and `xsi` is the one prefix that our own attributes have.
        if element.attrs.iter().any(|(name, _)| name.starts_with("xsi:")) {
            self.out.push_str(" xmlns:xsi");
            self.value(XSI);
        }
        for (name, value) in &element.attrs {
            self.out.push(' ');
            self.out.push_str(name);
            self.value(value);
        }
    }

    fn prefix(&self, ns: &'a Ns) -> &'a str {
        match ns {
            _ if self.styles.has(Style::DefaultNamespaces) => "",
            Ns::Epp if self.styles.has(Style::OtherPrefixes) => "e",
            Ns::Known(known) if self.styles.has(Style::OtherPrefixes) => known.alias,
            Ns::Known(known) => known.prefix,
            Ns::Declared { .. } if self.styles.has(Style::OtherPrefixes) => "ns8",
            Ns::Declared { prefix, .. } => prefix,
            Ns::Epp | Ns::Foreign(_) => "",
        }
    }

    fn declare_below(&mut self, element: &'a Element) {
        for child in &element.children {
            let prefix = self.prefix(&child.ns);
            if !prefix.is_empty() && self.scope.iter().all(|(bound, _)| *bound != prefix) {
                self.declare(prefix, &child.ns);
            }
            self.declare_below(child);
        }
    }

    fn text(&mut self, text: &str) {
        if self.styles.has(Style::Cdata) && text.chars().all(|c| is_xml_char(c) && c != '\r') {
            self.out.extend(["<![CDATA[", &text.replace("]]>", "]]]]><![CDATA[>"), "]]>"]);
        } else {
            self.escape(text, false);
        }
    }

    fn content(&mut self, element: &'a Element, depth: usize) {
        if element.children.is_empty() {
            return self.text(&element.text);
        }
        for child in &element.children {
            self.gap(depth + 1);
            self.element(child, depth + 1);
            if child.name == "result" && self.styles.has(Style::Large) {
                // From 20 to 90 KB, varied by the content, and ahead of all that a client must read.
                let lines = 270 + self.out.len() * 31 % 900 + element.children.len() * 7;
                self.out.extend(std::iter::repeat_n(FILLER, lines));
            }
        }
        self.gap(depth);
    }

    fn gap(&mut self, depth: usize) {
        if self.styles.has(Style::Comments) {
            self.out.push_str("<!-- a comment, with <markup> & all -->");
        }
        if self.styles.has(Style::Indented) {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", depth));
        }
    }

    fn name(&mut self, prefix: &str, name: &str) {
        if !prefix.is_empty() {
            self.out.push_str(prefix);
            self.out.push(':');
        }
        self.out.push_str(name);
    }

    fn declare(&mut self, prefix: &'a str, ns: &'a Ns) {
        if self.scope.iter().rev().find(|(bound, _)| *bound == prefix).is_none_or(|(_, bound)| *bound != ns) {
            self.scope.push((prefix, ns));
            self.out.push_str(if prefix.is_empty() { " xmlns" } else { " xmlns:" });
            self.out.push_str(prefix);
            self.value(ns.uri());
        }
    }

    fn value(&mut self, value: &str) {
        self.out.push_str("=\"");
        self.escape(value, true);
        self.out.push('"');
    }

    fn escape(&mut self, text: &str, in_attribute: bool) {
        let is_plain = |byte: u8| matches!(byte, b' '..=b'~') & !matches!(byte, b'<' | b'>' | b'&' | b'"');
        if all_bytes(text, is_plain) && !self.styles.has(Style::CharacterReferences) {
            return self.out.push_str(text);
        }
        for c in text.chars() {
            match c {
                c if self.styles.has(Style::CharacterReferences) && !in_attribute && is_xml_char(c) => {
                    self.reference(c)
                }
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '&' => self.out.push_str("&amp;"),
                '"' if in_attribute => self.out.push_str("&quot;"),
                '\r' => self.reference(c),
                '\n' | '\t' if in_attribute => self.reference(c),
                c if is_xml_char(c) => self.out.push(c),
                _ => self.out.push(char::REPLACEMENT_CHARACTER),
            }
        }
    }

    fn reference(&mut self, c: char) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.out, "&#x{:X};", u32::from(c));
    }
}
