//! Captured responses. One is sent again octet for octet, but for its `trID`, and a poll message's code, id and count.

use std::{collections::BTreeSet, ops::Range};

use quick_xml::{
    Reader,
    escape::escape,
    events::{BytesStart, Event},
};

use super::{
    client::Polled,
    table::{SERVICES, parse},
    xml::{self, DECLARATION, Element, Malformed},
};
use crate::model::{poll::message::Captured, value::text::TrId};

const DEPTH: usize = 256;
const MAX_PREFIXES: usize = 256;

/// A well-formed frame as it is found in a ticket, without its declaration.
pub fn clean(found: &str) -> Result<String, String> {
    // The RFCs mark each line of a response so.
    let is_marked = found.lines().all(|line| line.trim().is_empty() || line.trim_start().starts_with("S:"));
    let unmarked = found.lines().map(|line| line.trim_start().strip_prefix("S:").unwrap_or_default());
    let found = if is_marked { &unmarked.collect::<Vec<_>>().join("\n") } else { found };
    let mut xml = found.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
    if xml.starts_with("<?xml") && xml[5..].starts_with(char::is_whitespace) {
        xml = xml.split_once("?>").map_or(xml, |(_, rest)| rest);
    }
    // What was dropped still counts in the line of an error.
    let dropped = found[..found.len() - xml.len()].matches('\n').count();
    xml::check_well_formed(&("\n".repeat(dropped) + xml), DEPTH).map_err(|why| why.to_string())?;
    Ok(xml.trim().to_owned())
}

/// Takes a poll response. Also gives the text of its `msgQ`.
pub fn capture(found: &str) -> Result<(Captured, String), String> {
    let xml = &*clean(found)?;
    if message_id(xml).is_none() {
        return Err("the XML is not a poll response, which has <msgQ> in <response>".into());
    }
    let polled = parse_loosely(xml).ok().as_ref().and_then(Polled::read).unwrap_or_default();
    let kind = polled.service.map(str::to_owned);
    Ok((Captured { xml: xml.to_owned(), kind, name: polled.name }, polled.text.unwrap_or_default()))
}

/// Parses a frame as `parse` does, but takes a prefix that was never declared for its usual namespace.
pub fn parse_loosely(xml: &str) -> Result<Element, Malformed> {
    let strict = match parse(xml, DEPTH) {
        Ok(root) => return Ok(root),
        Err(strict) => strict,
    };
    xml::check_well_formed(xml, DEPTH)?;
    let words = xml.split(|c: char| !(c.is_alphanumeric() || "-_.:".contains(c)));
    let is_used = |prefix: &&str| {
        !prefix.starts_with("xml") && (*prefix == "xsi" || xml.contains(&format!("<{prefix}:")))
    };
    let prefixes: BTreeSet<&str> = words.filter_map(|word| Some(word.split_once(':')?.0)).collect();
    let declare = |prefix: &str| {
        let known = SERVICES.iter().find(|it| it.ns.prefix() == Some(prefix));
        format!(" xmlns:{prefix}='{}'", known.map_or(prefix, |it| it.ns.uri()))
    };
    let declared: String = prefixes.into_iter().take(MAX_PREFIXES).filter(is_used).map(declare).collect();
    let outer = parse(&format!("<outer{declared}>{xml}</outer>"), DEPTH + 1).ok();
    outer.and_then(|mut outer| outer.children.pop()).ok_or(strict)
}

/// The id in a well-formed response's `msgQ`, whatever is wrong with the rest. It is empty if it has none.
pub fn message_id(xml: &str) -> Option<String> {
    Some(Parts::of(xml)?.queue?.attribute("id").unwrap_or_default())
}

/// A cleaned frame as the answer to a command, and its result code. A frame that is no response stays as it is.
pub fn answer_with(xml: &str, trid: &TrId) -> (String, Option<u16>) {
    let parts = Parts::of(xml);
    let code = parts.as_ref().and_then(|parts| parts.result.as_ref()?.attribute("code")?.trim().parse().ok());
    (edited(xml, parts.iter().map(|parts| parts.trid_edit(trid)).collect()), code)
}

/// The whole frame, under this server's own numbers.
pub fn replay(Captured { xml, .. }: &Captured, id: &str, count: &str, trid: &TrId) -> String {
    let Some(parts) = Parts::of(xml) else { return xml.clone() };
    let mut edits = vec![parts.trid_edit(trid)];
    edits.extend(parts.queue.map(|tag| tag.with(&[("count", count), ("id", id)])));
    edits.extend(parts.result.map(|tag| tag.with(&[("code", "1301")])));
    edited(xml, edits)
}

fn edited(xml: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    let mut frame = xml.to_owned();
    edits.into_iter().for_each(|(span, text)| frame.replace_range(span, &text));
    frame.insert_str(0, DECLARATION);
    frame
}

/// A start tag, and where it stands.
struct Tag<'a> {
    span: Range<usize>,
    tag: BytesStart<'a>,
    is_empty: bool,
}

impl Tag<'_> {
    fn attribute(&self, name: &str) -> Option<String> {
        Some(self.tag.attributes().flatten().find(|it| it.key.0 == name)?.value.to_string())
    }

    /// The same tag with these attributes set, each in its old place if it had one.
    fn with(self, values: &[(&str, &str)]) -> (Range<usize>, String) {
        let (mut text, mut rest) = (format!("<{}", self.tag.name().0), values.to_vec());
        for attribute in self.tag.attributes().flatten() {
            let name = attribute.key.0;
            let own = rest.extract_if(.., |(key, _)| *key == name).next();
            let value = own.map_or(&*attribute.value, |(_, value)| value);
            text += &format!(" {name}=\"{}\"", value.replace('"', "&quot;"));
        }
        text.extend(rest.iter().map(|(name, value)| format!(" {name}=\"{value}\"")));
        (self.span, text + if self.is_empty { "/>" } else { ">" })
    }
}

/// The places in a response that a replay writes to.
struct Parts<'a> {
    /// That of `<response>`, with its colon.
    prefix: String,
    result: Option<Tag<'a>>,
    queue: Option<Tag<'a>>,
    /// Empty, and at the end of the response, if the capture has no `trID`.
    trid: Range<usize>,
}

impl<'a> Parts<'a> {
    fn trid_edit(&self, trid: &TrId) -> (Range<usize>, String) {
        let leaf = |name: &str, text: &str| format!("<{0}{name}>{text}</{0}{name}>", self.prefix);
        let client = trid.cl_trid.as_deref().map(|id| leaf("clTRID", &escape(id))).unwrap_or_default();
        (self.trid.clone(), leaf("trID", &(client + &leaf("svTRID", &trid.sv_trid))))
    }

    fn of(xml: &'a str) -> Option<Self> {
        let mut reader = Reader::from_str(xml);
        let here = |reader: &Reader<&[u8]>| usize::try_from(reader.buffer_position()).ok();
        let prefix = loop {
            match reader.read_event().ok()? {
                Event::Start(tag) if local(&tag) == "response" => {
                    break tag.name().0.strip_suffix("response")?.to_owned();
                }
                Event::Eof => return None,
                _ => {}
            }
        };
        let (mut result, mut queue, mut trid) = (None, None, None);
        loop {
            let start = here(&reader)?;
            let (tag, is_empty) = match reader.read_event().ok()? {
                Event::Start(tag) => (tag, false),
                Event::Empty(tag) => (tag, true),
                Event::End(_) => {
                    return Some(Self { prefix, result, queue, trid: trid.unwrap_or(start..start) });
                }
                Event::Eof => return None,
                _ => continue,
            };
            let span = start..here(&reader)?;
            if !is_empty {
                reader.read_to_end(tag.name()).ok()?;
            }
            match local(&tag) {
                "result" if result.is_none() => result = Some(Tag { span, tag, is_empty }),
                "msgQ" if queue.is_none() => queue = Some(Tag { span, tag, is_empty }),
                "trID" => trid = Some(start..here(&reader)?),
                _ => {}
            }
        }
    }
}

fn local<'t>(tag: &'t BytesStart<'_>) -> &'t str {
    tag.name().0.rsplit(':').next().unwrap_or_default()
}
