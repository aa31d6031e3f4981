//! Files as people save them, and errors that say where in them to look.

use std::fmt;

use encoding_rs::Encoding;
use serde::de::DeserializeOwned;

use crate::model::value::complaint::Complaint;

pub const WESTERN: &str = "Windows-1252";

/// UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, FileError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(FileError::new("this is a workbook or an archive, and not text"));
    }
    let (text, _, is_damaged) = unicode_form(bytes).decode(bytes);
    let text = with_line_feeds(&text);
    match text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged) {
        Some(at) => Err(FileError {
            line: Some(line_at(&text, at)),
            ..FileError::new("this is not UTF-8 or UTF-16; save the file as UTF-8")
        }),
        None => Ok(text),
    }
}

/// As [`decode`], and also Windows-1252, in which Excel saves CSV. Gives the encoding's name too.
pub fn decode_table(bytes: &[u8]) -> Result<(String, &'static str), FileError> {
    match decode(bytes) {
        Ok(text) => Ok((text, unicode_form(bytes).name())),
        Err(error) => Ok((as_western(bytes).ok_or(error)?, WESTERN)),
    }
}

fn unicode_form(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (_, [first, 0, ..]) if *first != 0 => encoding_rs::UTF_16LE,
        (_, [0, second, ..]) if *second != 0 => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    }
}

/// Any bytes can be read as Windows-1252, so this looks for signs that they are something else.
fn as_western(bytes: &[u8]) -> Option<String> {
    let has_some_utf8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let is_binary = bytes.iter().any(|byte| *byte < b'\t');
    if has_some_utf8 || is_binary || unicode_form(bytes) != encoding_rs::UTF_8 {
        return None;
    }
    let text = with_line_feeds(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0);
    // A name in another script turns into a run of accented letters.
    let is_other_script = |word: &str| {
        word.trim_matches('.').contains('.')
            && word.split(|c: char| c.is_ascii()).any(|run| run.chars().count() > 3)
    };
    let has_other_script = text.split(|c: char| c.is_whitespace() || ",;|".contains(c)).any(is_other_script);
    (!has_other_script).then_some(text)
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// It never quotes the line, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub struct FileError {
    pub line: Option<usize>,
    pub field: Option<String>,
    pub why: String,
}

impl FileError {
    /// An error of the whole file.
    pub fn new(why: impl Into<String>) -> Self {
        Self { line: None, field: None, why: why.into() }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if let Some(field) = &self.field {
            write!(f, "{field}: ")?;
        }
        f.write_str(&self.why)
    }
}

pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, FileError> {
    let error = |error: &toml::de::Error, path| {
        let Complaint { field, why } = Complaint::new(path, &error.message().replace('\n', "; "));
        FileError { line: error.span().map(|span| line_at(text, span.start)), field, why }
    };
    let document = toml::Deserializer::parse(text).map_err(|it| error(&it, None))?;
    serde_path_to_error::deserialize(document).map_err(|it| error(it.inner(), Some(it.path().clone())))
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, FileError> {
    let error = |error: &serde_json::Error, path| {
        let Complaint { field, why } = Complaint::of_json(path, error);
        FileError { line: Some(error.line()), field, why }
    };
    let mut document = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut document);
    let value = value.map_err(|it| error(it.inner(), Some(it.path().clone())))?;
    document.end().map_err(|it| error(&it, None))?;
    Ok(value)
}

/// JSON if it starts as JSON does, and TOML otherwise.
pub fn from_toml_or_json<T: DeserializeOwned>(text: &str) -> Result<T, FileError> {
    if is_json(text) { from_json(text) } else { from_toml(text) }
}

pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// The lines of a list of known failures, without comments.
pub fn listed_ids(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.split('#').next()).map(str::trim).filter(|id| !id.is_empty())
}
