//! Parsing a frame into a tree, within limits. quick-xml finds the pieces; what it leaves to its
//! caller (names, characters, namespaces, one root) is checked here.

use compact_str::CompactString;
use quick_xml::{
    Reader, XmlVersion,
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::{
    element::Element,
    namespace::{EPP_URI, Ns},
};
use crate::model::value::text::{Excerpt, all_bytes, is_xml_char, is_xml_space};

const MAX_ELEMENTS: usize = 10_000;
const MAX_ATTRIBUTES: usize = 64;
const USUAL_DEPTH: usize = 7;
const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The reason never quotes text or attribute values, which may be secrets.
#[derive(Debug, thiserror::Error)]
#[error("the XML is not well-formed at line {line}: {why}")]
pub struct Malformed {
    pub line: usize,
    pub why: String,
}

/// Gives the namespace that has a URI, if this program knows it.
type Known = fn(&str) -> Option<Ns>;

pub fn parse(text: &str, max_depth: usize, known: Known) -> Result<Element, Malformed> {
    read(text, max_depth, known, true)
}

/// By XML 1.0 alone, which asks for no prefix to be declared.
pub fn check_well_formed(text: &str, max_depth: usize) -> Result<(), Malformed> {
    read(text, max_depth, |_| None, false).map(drop)
}

fn read(text: &str, max_depth: usize, known: Known, needs_declarations: bool) -> Result<Element, Malformed> {
    let malformed = |at: usize, why: String| Malformed {
        line: 1 + text.bytes().take(at).filter(|byte| *byte == b'\n').count(),
        why,
    };
    if !is_xml_text(text)
        && let Some((at, c)) = text.char_indices().find(|(_, c)| !is_xml_char(*c))
    {
        return Err(malformed(at, format!("U+{:04X} is not an XML character", u32::from(c))));
    }
    let mut reader = Reader::from_str(text);
    reader.config_mut().check_comments = true;
    let mut tree = Tree {
        max_depth,
        known,
        needs_declarations,
        open: Vec::with_capacity(USUAL_DEPTH),
        bindings: Vec::new(),
        root: None,
        elements: 0,
    };
    loop {
        let at = usize::try_from(reader.buffer_position()).unwrap_or(usize::MAX);
        let step = match reader.read_event() {
            Ok(Event::Eof) if tree.open_secret().is_none() => {
                return tree.finish().map_err(|why| malformed(at, why));
            }
            Ok(Event::Eof) => Err(String::new()),
            Ok(event) => tree.take(event, at),
            Err(error) => Err(describe(&error)),
        };
        // What the parser took for markup there is part of the secret.
        let discreet = |secret: String| {
            format!("<{secret}> is not closed, or holds a bare < or &, which must be written &lt; or &amp;")
        };
        step.map_err(|why| malformed(at, tree.open_secret().map_or(why, discreet)))?;
    }
}

fn is_xml_text(text: &str) -> bool {
    all_bytes(text, |byte| matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r'))
        || text.chars().all(is_xml_char)
}

fn describe(error: &quick_xml::Error) -> String {
    use quick_xml::{Error, errors::IllFormedError};
    match error {
        Error::IllFormed(IllFormedError::MismatchedEndTag { expected, .. })
            if is_qualified_name(expected) =>
        {
            format!("<{}> is closed by another element's end tag", Excerpt(expected))
        }
        Error::IllFormed(IllFormedError::UnclosedReference) => "a bare & must be written &amp;".into(),
        Error::IllFormed(IllFormedError::DoubleHyphenInComment) => "a comment contains --".into(),
        Error::Syntax(syntax) => syntax.to_string(),
        _ => "the tags do not nest".into(),
    }
}

struct Tree {
    known: Known,
    needs_declarations: bool,
    max_depth: usize,
    /// Each open element, with the number of bindings that were in scope before it.
    open: Vec<(Element, usize)>,
    bindings: Vec<(CompactString, Ns)>,
    root: Option<Element>,
    elements: usize,
}

impl Tree {
    fn open_secret(&self) -> Option<String> {
        let (secret, _) = self.open.iter().find(|(element, _)| element.is_secret())?;
        Some(Excerpt(&secret.ns.qualify(&secret.name)).to_string())
    }

    fn take(&mut self, event: Event<'_>, at: usize) -> Result<(), String> {
        match event {
            Event::Start(tag) => self.start(&tag),
            Event::Empty(tag) => self.start(&tag).map(|()| self.end()),
            Event::End(_) => {
                self.end();
                Ok(())
            }
            Event::Text(text) => match text.xml10_content() {
                text if self.open.is_empty() && text.chars().all(is_xml_space) => Ok(()),
                text if text.contains('>') && text.contains("]]>") => {
                    Err("]]> must be written ]]&gt; in text".into())
                }
                text => self.text(&text),
            },
            Event::CData(data) => self.text(&data.xml10_content()),
            Event::GeneralRef(reference) => self.text(&resolve(&reference)?),
            Event::Decl(_) if at > 0 => {
                Err("the XML declaration must come first, before any white space".into())
            }
            Event::Decl(declaration) => check_declaration(&declaration),
            Event::PI(instruction) if instruction.target().eq_ignore_ascii_case("xml") => {
                Err("the XML declaration must start with <?xml in lower case".into())
            }
            Event::PI(instruction) if !is_qualified_name(instruction.target()) => {
                Err("a processing instruction has no name".into())
            }
            Event::DocType(_) => Err("a DOCTYPE is not allowed".into()),
            Event::Comment(_) | Event::PI(_) | Event::Eof => Ok(()),
        }
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        let (element, _) = self.open.last_mut().ok_or("there is text outside the root element")?;
        element.text.push_str(text);
        Ok(())
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<(), String> {
        self.elements += 1;
        if self.root.is_some() {
            return Err("there is a second root element".into());
        } else if self.open.len() >= self.max_depth {
            return Err(format!("elements are nested more than {} deep", self.max_depth));
        } else if self.elements > MAX_ELEMENTS {
            return Err(format!("there are more than {MAX_ELEMENTS} elements"));
        }
        let qualified = tag.name().0;
        if !is_qualified_name(qualified) {
            return Err("a tag's name is not an XML name; a bare < must be written &lt;".into());
        }
        let scope = self.bindings.len();
        let attrs = self.attributes(tag).map_err(|why| format!("in <{}>, {why}", Excerpt(qualified)))?;
        let (prefix, name) = qualified.split_once(':').unwrap_or(("", qualified));
        let mut element = self.resolve(prefix)?.named(name);
        for (name, value) in attrs {
            let is_hint = match name.split_once(':') {
                Some((prefix, _)) if element.is_secret() && self.resolve(prefix).is_err() => {
                    return Err(format!(
                        "in <{}>, an attribute's prefix is not declared",
                        Excerpt(qualified)
                    ));
                }
                Some((prefix, local)) => {
                    self.resolve(prefix)?.uri() == XSI
                        && matches!(local, "schemaLocation" | "noNamespaceSchemaLocation")
                }
                None => false,
            };
            if !is_hint {
                element.attrs.push((name, value));
            }
        }
        self.open.push((element, scope));
        Ok(())
    }

    /// Takes in the namespace declarations, and gives the other attributes.
    fn attributes(&mut self, tag: &BytesStart<'_>) -> Result<Vec<(CompactString, CompactString)>, String> {
        let mut attrs = Vec::new();
        if tag.attributes_raw().is_empty() {
            return Ok(attrs);
        }
        for (count, attribute) in tag.attributes().enumerate() {
            let attribute =
                attribute.map_err(|_| "an attribute is repeated, or is not of the form name=\"value\"")?;
            let name = attribute.key.0;
            if count >= MAX_ATTRIBUTES {
                return Err(format!("there are more than {MAX_ATTRIBUTES} attributes"));
            }
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok();
            let value = value.filter(|value| {
                is_qualified_name(name) && !attribute.value.contains('<') && is_xml_text(value)
            });
            let value = value.ok_or("an attribute has a bad name, or a bare < or & in its value")?;
            match name.strip_prefix("xmlns:") {
                Some(_) if value.is_empty() => return Err("a prefix is bound to no namespace".into()),
                Some(prefix) if prefix == "xmlns" || (prefix == "xml") != (value == XML) => {
                    return Err("a reserved prefix or namespace is bound anew".into());
                }
                Some(prefix) => self.bindings.push((prefix.into(), self.namespace(&value))),
                None if name == "xmlns" => self.bindings.push(("".into(), self.namespace(&value))),
                None => attrs.push((name.into(), value.into())),
            }
        }
        if attributes_are_spaced(tag.attributes_raw()) {
            Ok(attrs)
        } else {
            Err("attributes need white space between them".into())
        }
    }

    fn namespace(&self, uri: &str) -> Ns {
        if uri == EPP_URI { Ns::Epp } else { (self.known)(uri).unwrap_or_else(|| Ns::Foreign(uri.into())) }
    }

    fn resolve(&self, prefix: &str) -> Result<Ns, String> {
        match self.bindings.iter().rev().find(|(bound, _)| bound == prefix) {
            Some((_, ns)) => Ok(ns.clone()),
            None if prefix.is_empty() || !self.needs_declarations => Ok(self.namespace("")),
            None if prefix == "xml" => Ok(self.namespace(XML)),
            None => Err(format!("the prefix {} is not declared", Excerpt(prefix))),
        }
    }

    fn end(&mut self) {
        let Some((element, scope)) = self.open.pop() else { return };
        self.bindings.truncate(scope);
        match self.open.last_mut() {
            Some((parent, _)) => parent.children.push(element),
            None => self.root = Some(element),
        }
    }

    fn finish(mut self) -> Result<Element, String> {
        match self.open.pop() {
            Some((element, _)) => {
                Err(format!("<{}> is never closed", Excerpt(&element.ns.qualify(&element.name))))
            }
            None => self.root.ok_or_else(|| "there is no root element".into()),
        }
    }
}

/// XML 1.0 §2.8: a version, and then perhaps an encoding and `standalone`, in that order.
fn check_declaration(content: &str) -> Result<(), String> {
    let tag = BytesStart::from_content(content, "xml".len());
    let mut parts = tag.attributes().map(Result::ok).peekable();
    let mut take = |name: &str, fits: fn(&str) -> bool| {
        parts
            .next_if(|part| part.as_ref().is_some_and(|part| part.key.0 == name && fits(&part.value)))
            .is_some()
    };
    let has_version = take("version", |value| value.starts_with("1."));
    take("encoding", |value| !value.is_empty());
    take("standalone", |value| matches!(value, "yes" | "no"));
    match has_version && parts.next().is_none() && attributes_are_spaced(content) {
        true => Ok(()),
        false => Err(
            "the XML declaration must be like <?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>"
                .into(),
        ),
    }
}

fn resolve(reference: &BytesRef<'_>) -> Result<String, String> {
    match reference.resolve_char_ref() {
        Ok(Some(c)) if is_xml_char(c) => Ok(c.to_string()),
        Ok(None) => resolve_xml_entity(reference)
            .map(str::to_owned)
            .ok_or_else(|| "an entity is not defined; a bare & must be written &amp;".into()),
        _ => Err("a character reference is not to an XML character".into()),
    }
}

fn attributes_are_spaced(mut raw: &str) -> bool {
    while let Some(open) = memchr::memchr2(b'"', b'\'', raw.as_bytes())
        && let Some(length) = memchr::memchr(raw.as_bytes()[open], &raw.as_bytes()[open + 1..])
    {
        raw = &raw[open + length + 2..];
        if raw.starts_with(|c| !is_xml_space(c)) {
            return false;
        }
    }
    true
}

/// `QName` of Namespaces in XML, with the characters of XML 1.0 §2.3.
fn is_qualified_name(name: &str) -> bool {
    let starts = |c: char| {
        matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
            | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
            | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
            | '\u{10000}'..='\u{EFFFF}')
    };
    let continues = |c: char| {
        starts(c)
            || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
    };
    // Most names in EPP are letters alone.
    let is_letters = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_alphabetic);
    name.as_bytes().splitn(2, |byte| *byte == b':').all(is_letters)
        || name.splitn(2, ':').all(|part| part.starts_with(starts) && part.chars().all(continues))
}
