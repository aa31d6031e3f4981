//! From a frame as a logger wrote it to its XML: line prefixes, escapes and the encoding.

use encoding_rs::Encoding;
use memchr::memmem;

use super::scan::Found;

/// JSON inside JSON is common, and a third level is not unknown.
const MAX_ESCAPES: usize = 3;

pub fn xml(found: &Found) -> Result<String, String> {
    let mut bytes = without_prefixes(found);
    for level in 0..MAX_ESCAPES {
        if !is_backslashed(&bytes, (level == 0).then_some(&found.lead)) {
            break;
        }
        bytes = without_backslashes(&bytes);
    }
    let mut text = decode(bytes, &found.lead)?;
    if text.starts_with("&lt;") {
        text = quick_xml::escape::unescape(&text).map_err(|_| "its escapes cannot be read")?.into_owned();
    }
    // A CSV export doubles each quote, and syslog numbers each line break and tab.
    if root_tag(text.as_bytes()).windows(4).any(|it| it == b"=\"\"u") {
        text = text.replace("\"\"", "\"");
    }
    if text.contains(">#012") || text.contains(">#015") {
        text = text.replace("#012", "\n").replace("#015", "\r").replace("#011", "\t");
    }
    Ok(text)
}

fn has(text: &[u8], part: &[u8]) -> bool {
    memmem::find(text, part).is_some()
}

fn root_tag(xml: &[u8]) -> &[u8] {
    xml.split(|byte| *byte == b'>').next().unwrap_or_default()
}

/// What stands before a frame on its line, less the frame's own declaration.
fn line_prefix(lead: &[u8]) -> &[u8] {
    let line = lead.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    let declared =
        [&b"<?xml"[..], b"\\u003c?xml", b"&lt;?xml"].into_iter().find_map(|it| memmem::rfind(line, it));
    line[..declared.unwrap_or(line.len())].trim_ascii()
}

/// Runs of letters and digits, and each other sign by itself. White space only parts them.
fn tokens(text: &[u8]) -> impl Iterator<Item = (&[u8], usize)> {
    let mut end = 0;
    let runs = text.chunk_by(|one, next| one.is_ascii_alphanumeric() && next.is_ascii_alphanumeric());
    runs.filter_map(move |run| {
        end += run.len();
        (!run.trim_ascii().is_empty()).then_some((run, end))
    })
}

/// How many of the prefix's tokens the line starts with, and where they end. Times and ids may differ.
fn shared_start(prefix: &[u8], line: &[u8], at_most: usize) -> (usize, usize) {
    let varies = |token: &[u8]| token.iter().any(u8::is_ascii_digit);
    let is_alike = |one: &[u8], other: &[u8]| {
        one == other
            || one[0].is_ascii_alphanumeric()
                && other[0].is_ascii_alphanumeric()
                && (varies(one) || varies(other))
    };
    let alike = tokens(prefix)
        .zip(tokens(line))
        .take(at_most)
        .take_while(|((one, _), (other, _))| is_alike(one, other));
    alike.fold((0, 0), |(count, _), (_, (_, end))| (count + 1, end))
}

/// If the last line has the first one's prefix, every line of the frame has it, and a line without it is
/// another thread's.
fn without_prefixes(Found { lead, raw, .. }: &Found) -> Vec<u8> {
    let (prefix, mut lines) = (line_prefix(lead), raw.split(|byte| *byte == b'\n'));
    let (first, last) = (lines.next().unwrap_or_default(), lines.clone().next_back().unwrap_or_default());
    let (count, end) = shared_start(prefix, last, usize::MAX);
    let starts_a_tag = last[end..].trim_ascii_start().first().is_some_and(|next| b"<\\&".contains(next));
    if count == 0 || !(starts_a_tag || count == tokens(prefix).count() && prefix != b"<") {
        return raw.clone();
    }
    let own = lines.filter_map(|line| match shared_start(prefix, line, count) {
        (shared, end) if shared == count => Some(line[end..].strip_prefix(b" ").unwrap_or(&line[end..])),
        _ => None,
    });
    let own = [first].into_iter().chain(own);
    match prefix.ends_with(b"\"") {
        // Each line is a string in a JSON record of its own.
        true => own.flat_map(until_quote).copied().collect(),
        false => own.collect::<Vec<_>>().join(&b'\n'),
    }
}

fn until_quote(text: &[u8]) -> &[u8] {
    let mut is_escaped = false;
    let ends = |byte: &u8| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = *byte == b'\\' && !was_escaped;
        *byte == b'"' && !was_escaped
    };
    &text[..text.iter().position(ends).unwrap_or(text.len())]
}

/// A backslash in a frame's own text must stay, so it takes a sign in the markup, or a string around it all.
fn is_backslashed(xml: &[u8], lead: Option<&Vec<u8>>) -> bool {
    let is_in_string = || {
        let (before, is_one_line) = (lead.map_or(&[][..], |lead| line_prefix(lead)), !xml.contains(&b'\n'));
        is_one_line && (before.ends_with(b"b'") || has(before, b"\":") && until_quote(xml).len() == xml.len())
    };
    let signs = [&b">\\n<"[..], b">\\n ", b">\\r\\n", b">\\n\\t", b"<\\/"];
    xml.contains(&b'\\')
        && (root_tag(xml).contains(&b'\\') || signs.iter().any(|sign| has(xml, sign)) || is_in_string())
}

/// JSON's escapes, and those of Python's and C's strings.
fn without_backslashes(mut rest: &[u8]) -> Vec<u8> {
    let number = |digits: Option<&[u8]>| u16::from_str_radix(str::from_utf8(digits?).ok()?, 16).ok();
    let mut plain = Vec::with_capacity(rest.len());
    while let Some(at) = memchr::memchr(b'\\', rest) {
        plain.extend(&rest[..at]);
        rest = &rest[at..];
        let mut units = Vec::new();
        while let Some(unit) = rest.strip_prefix(b"\\u").and_then(|it| number(it.get(..4))) {
            units.push(unit);
            rest = &rest[6..];
        }
        let (byte, length) = match (rest, number(rest.get(2..4))) {
            _ if !units.is_empty() => {
                plain.extend(String::from_utf16_lossy(&units).bytes());
                continue;
            }
            ([_, b'n', ..], _) => (b'\n', 2),
            ([_, b'r', ..], _) => (b'\r', 2),
            ([_, b't', ..], _) => (b'\t', 2),
            ([_, same @ (b'"' | b'\'' | b'/' | b'\\'), ..], _) => (*same, 2),
            ([_, b'x', ..], Some(octet)) => (octet.to_le_bytes()[0], 4),
            _ => (b'\\', 1),
        };
        plain.push(byte);
        rest = &rest[length..];
    }
    plain.extend(rest);
    plain
}

/// Valid UTF-8 is taken as that, since a logger that writes text has converted the frame and kept its declaration.
fn decode(bytes: Vec<u8>, lead: &[u8]) -> Result<String, String> {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error.into_bytes(),
    };
    let declaration = memmem::rfind(lead, b"?xml").map_or(&[][..], |at| &lead[at..]);
    let value = memmem::find(declaration, b"encoding").map_or(&[][..], |at| &declaration[at + 8..]);
    let label =
        value.split(|byte| !(byte.is_ascii_alphanumeric() || b"-_".contains(byte))).find(|it| !it.is_empty());
    let encoding = label
        .and_then(Encoding::for_label)
        .filter(|it| it.is_ascii_compatible())
        .unwrap_or(encoding_rs::UTF_8);
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
    text.map(Into::into).ok_or_else(|| format!("it is not valid {}", encoding.name()))
}
