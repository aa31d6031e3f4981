//! Finding where each frame starts and ends in a stream, in bounded memory.

use std::io::{self, Read};

use memchr::{memchr_iter, memmem::Finder};

/// A longer frame is taken to be cut short.
const MAX_FRAME: usize = 8 << 20;
/// How much of the text before a frame is kept with it.
const LEAD: usize = 1024;
/// The most that a root tag has before its name: an escaped `</` and a prefix.
const BEFORE_NAME: usize = 64;
/// The most that an end tag has from its name on.
const FROM_NAME: usize = 32;
const READ_SIZE: u64 = 256 << 10;

/// The ways to write `<` and `>`: plainly, in JSON, and in XML or HTML.
const BRACKETS: [(&[u8], &[u8]); 3] = [(b"<", b">"), (b"\\u003c", b"\\u003e"), (b"&lt;", b"&gt;")];

/// The octets from one `<epp` to its end tag, as they stand in the log.
#[derive(Debug, PartialEq)]
pub struct Found {
    pub line: usize,
    /// What stands before it, since the frame before.
    pub lead: Vec<u8>,
    pub raw: Vec<u8>,
    /// If not, `raw` ends at the next frame or at the end of the log.
    pub is_whole: bool,
}

#[derive(Clone, Copy)]
struct RootTag {
    start: usize,
    /// Just after an end tag, or after the name in a start tag.
    end: usize,
    brackets: usize,
    is_end: bool,
}

pub struct Scanner<R> {
    reader: R,
    read_size: u64,
    finder: Finder<'static>,
    buffer: Vec<u8>,
    /// What is before this has been given out or passed over.
    used: usize,
    /// The line that `used` is on.
    line: usize,
    /// No root tag has its name before this.
    searched: usize,
    is_ended: bool,
}

impl<R: Read> Scanner<R> {
    pub fn new(reader: R) -> Self {
        Self::reading(reader, READ_SIZE)
    }

    pub fn reading(reader: R, read_size: u64) -> Self {
        let finder = Finder::new(b"epp");
        Self { reader, read_size, finder, buffer: Vec::new(), used: 0, line: 1, searched: 0, is_ended: false }
    }

    pub fn next_frame(&mut self) -> io::Result<Option<Found>> {
        let (mut open, mut depth) = (None::<RootTag>, 0);
        loop {
            let Some(tag) = self.next_tag() else {
                match open {
                    Some(open) if self.is_ended || self.searched - open.start > MAX_FRAME => {
                        return Ok(Some(self.take(open.start, self.searched, false)));
                    }
                    None if self.is_ended => return Ok(None),
                    None => self.pass_over(self.searched.saturating_sub(LEAD + BEFORE_NAME)),
                    Some(_) => {}
                }
                let dropped = self.refill()?;
                open = open.map(|open| RootTag { start: open.start - dropped, ..open });
                continue;
            };
            match open {
                None => open = Some(tag).filter(|tag| !tag.is_end),
                // A frame may quote another in its text, where the brackets are escaped.
                Some(open) if tag.brackets != open.brackets && tag.brackets == 2 => {}
                Some(open) if tag.is_end && depth == 0 => {
                    return Ok(Some(self.take(open.start, tag.end, true)));
                }
                Some(_) if tag.is_end => depth -= 1,
                Some(_) if self.is_quoted(tag) => depth += 1,
                Some(open) => {
                    // The next frame keeps its own declaration and the start of its line.
                    let before = &self.buffer[open.start..tag.start];
                    let declared = memchr::memmem::rfind(before, b"?xml").unwrap_or(before.len());
                    let end = open.start + memchr::memrchr(b'\n', &before[..declared]).unwrap_or(declared);
                    self.searched = tag.start;
                    return Ok(Some(self.take(open.start, end, false)));
                }
            }
        }
    }

    /// A refusal may quote the whole command.
    fn is_quoted(&self, tag: RootTag) -> bool {
        let before = self.buffer[self.used..tag.start].trim_ascii_end();
        [&b"<value>"[..], b":value>", b"<![CDATA["].iter().any(|opening| before.ends_with(opening))
    }

    fn next_tag(&mut self) -> Option<RootTag> {
        let limit = self.buffer.len().saturating_sub(if self.is_ended { 0 } else { FROM_NAME });
        while let Some(name) = self
            .finder
            .find(&self.buffer[self.searched..])
            .map(|at| self.searched + at)
            .filter(|at| *at < limit)
        {
            self.searched = name + 3;
            if let Some(tag) = self.tag_at(name) {
                self.searched = tag.end;
                return Some(tag);
            }
        }
        self.searched = self.searched.max(limit);
        None
    }

    fn tag_at(&self, name: usize) -> Option<RootTag> {
        let from = name.saturating_sub(BEFORE_NAME).max(self.used);
        let (before, after) = (self.buffer.get(from..name)?, &self.buffer[name + 3..]);
        let after = &after[..after.len().min(FROM_NAME - 3)];
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
        let longest =
            before.strip_suffix(b":").map_or(0, |rest| 1 + rest.iter().rev().take_while(is_in_name).count());
        // `\u003c` ends in what could be a part of the prefix.
        (longest.min(2)..=longest).rev().find_map(|prefix| {
            let before = &before[..before.len() - prefix];
            let slashed = before.strip_suffix(b"/").map(without_backslashes);
            let (before, is_end) = (slashed.unwrap_or(before), slashed.is_some());
            let brackets = BRACKETS.iter().position(|(opening, _)| ends_with(before, opening))?;
            let start = from + before.len() - BRACKETS[brackets].0.len();
            let blanks = after.iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            // What has escaped `<` may have left `>` alone, and JSON in JSON has more backslashes.
            let extra = after[blanks..].iter().take_while(|byte| **byte == b'\\').count().saturating_sub(1);
            let rest = &after[blanks + extra..];
            let closing = [BRACKETS[brackets].1, b">"]
                .into_iter()
                .find(|it| rest.get(..it.len()).is_some_and(|rest| rest.eq_ignore_ascii_case(it)));
            let end = match closing {
                Some(closing) if is_end => blanks + extra + closing.len(),
                _ if is_end => return None,
                // `<epp>` alone is also a logger's tag in a line's prefix.
                Some(closing)
                    if rest[closing.len()..]
                        .trim_ascii_start()
                        .first()
                        .is_some_and(|next| b"<\\&".contains(next)) =>
                {
                    0
                }
                None if blanks > 0 || after.starts_with(b"\\") => 0,
                _ => return None,
            };
            let start = if brackets == 1 {
                from + without_backslashes(&self.buffer[from..start]).len()
            } else {
                start
            };
            Some(RootTag { start, end: name + 3 + end, brackets, is_end })
        })
    }

    fn take(&mut self, start: usize, end: usize, is_whole: bool) -> Found {
        let lead = self.buffer[start.saturating_sub(LEAD).max(self.used)..start].to_vec();
        self.pass_over(start);
        let found = Found { line: self.line, lead, raw: self.buffer[start..end].to_vec(), is_whole };
        self.pass_over(end);
        found
    }

    fn pass_over(&mut self, until: usize) {
        let until = until.max(self.used);
        self.line += memchr_iter(b'\n', &self.buffer[self.used..until]).count();
        self.used = until;
    }

    /// Gives the number of octets that were dropped from the front.
    fn refill(&mut self) -> io::Result<usize> {
        let dropped = std::mem::take(&mut self.used);
        self.buffer.drain(..dropped);
        self.searched -= dropped;
        self.is_ended = match self.reader.by_ref().take(self.read_size).read_to_end(&mut self.buffer) {
            // A gzip file that is still being written has no end yet.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => true,
            read => read? == 0,
        };
        Ok(dropped)
    }
}

fn ends_with(text: &[u8], ending: &[u8]) -> bool {
    text.len().checked_sub(ending.len()).is_some_and(|at| text[at..].eq_ignore_ascii_case(ending))
}

fn without_backslashes(text: &[u8]) -> &[u8] {
    &text[..text.len() - text.iter().rev().take_while(|byte| **byte == b'\\').count()]
}
