//! Captured poll responses. One is sent again octet for octet, but for its code, id, count and `trID`.

use std::ops::Range;

use quick_xml::{
    Reader,
    escape::escape,
    events::{BytesStart, Event},
};

use super::{
    client::Polled,
    table::parse,
    xml::{self, DECLARATION},
};
use crate::model::{poll::message::Captured, value::text::TrId};

const DEPTH: usize = 256;

/// Takes a response as it is found in a log or a ticket. Also gives the text of its `msgQ`.
pub fn capture(found: &str) -> Result<(Captured, String), String> {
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
    let xml = xml.trim();
    if Parts::of(xml).is_none() {
        return Err("the XML is not a poll response, which has <msgQ> in <response>".into());
    }
    let polled = parse(xml, DEPTH).ok().as_ref().and_then(Polled::read).unwrap_or_default();
    let kind = polled.service.map(str::to_owned);
    Ok((Captured { xml: xml.to_owned(), kind, name: polled.name }, polled.text.unwrap_or_default()))
}

/// The whole frame, under this server's own numbers.
pub fn replay(Captured { xml, .. }: &Captured, id: &str, count: &str, trid: &TrId) -> String {
    let Some(Parts { prefix, result, queue, trid: place }) = Parts::of(xml) else { return xml.clone() };
    let leaf = |name: &str, text: &str| format!("<{prefix}{name}>{text}</{prefix}{name}>");
    let client = trid.cl_trid.as_deref().map(|id| leaf("clTRID", &escape(id))).unwrap_or_default();
    let mut edits = vec![
        queue.with(&[("count", count), ("id", id)]),
        (place, leaf("trID", &(client + &leaf("svTRID", &trid.sv_trid)))),
    ];
    edits.extend(result.map(|tag| tag.with(&[("code", "1301")])));
    edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    let mut frame = xml.clone();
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
    queue: Tag<'a>,
    /// Empty, and at the end of the response, if the capture has no `trID`.
    trid: Range<usize>,
}

impl<'a> Parts<'a> {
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
                    return Some(Self { prefix, result, queue: queue?, trid: trid.unwrap_or(start..start) });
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
