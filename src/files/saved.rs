//! Files as people save them, and errors that say where in them to look.

use std::fmt;

use serde::de::DeserializeOwned;

use crate::model::value::complaint::Complaint;

/// UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page cannot be told from
/// another, so it is refused and not guessed at.
pub fn decode(bytes: &[u8]) -> Result<String, FileError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(FileError {
            line: None,
            field: None,
            why: "this is a workbook or an archive; save the sheet as CSV".into(),
        });
    }
    let encoding = match bytes {
        [first, 0, ..] if *first != 0 => encoding_rs::UTF_16LE,
        [0, second, ..] if *second != 0 => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_8,
    };
    let (text, _, is_damaged) = encoding.decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_damaged) {
        Some(at) => Err(FileError {
            line: Some(line_at(&text, at)),
            field: None,
            why: "this is not UTF-8 or UTF-16; save the file as UTF-8".into(),
        }),
        None => Ok(text),
    }
}

/// It never quotes the line, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub struct FileError {
    pub line: Option<usize>,
    pub field: Option<String>,
    pub why: String,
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
