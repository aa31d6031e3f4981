//! The files that a log is in, and opening one whatever its compression and Unicode form.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use bytes::Bytes;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

#[derive(Clone)]
pub struct Source {
    /// How a report names it.
    pub name: Arc<str>,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    File(PathBuf),
    StandardInput,
    Upload(Bytes),
}

/// A hidden file, or a capture that was renamed, as `a.xml.bak` was. `a.xml.1` and `a.xml.gz` are rotated logs.
fn is_set_aside(name: &str) -> bool {
    let name = name.to_lowercase();
    let ending = name.rsplit_once(".xml").map_or("", |(_, ending)| ending);
    let is_rotated = |ending: &str| !ending.contains(|c: char| c.is_alphabetic() || c == '~');
    let rest = [".gz", ".log", ".txt"].into_iter().fold(ending.to_owned(), |rest, it| rest.replace(it, ""));
    name.starts_with('.') || !is_rotated(&rest)
}

impl Source {
    /// A folder stands for its files in the order of their names, but for those set aside. `-` is standard input.
    pub fn list(paths: &[PathBuf]) -> io::Result<Vec<Self>> {
        let mut sources = Vec::new();
        for path in paths {
            let naming = |error: io::Error| {
                io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()))
            };
            if path.as_os_str() == "-" {
                sources.push(Self { name: "standard input".into(), content: Content::StandardInput });
            } else if path.metadata().map_err(naming)?.is_dir() {
                let entries = path.read_dir().map_err(naming)?.map(|entry| Ok(entry?.path()));
                let mut files: Vec<PathBuf> = entries.collect::<io::Result<_>>().map_err(naming)?;
                files.retain(|file| {
                    file.is_file() && !is_set_aside(&file.file_name().unwrap_or_default().to_string_lossy())
                });
                files.sort();
                sources.extend(files.iter().map(|file| Self::file(file)));
            } else {
                sources.push(Self::file(path));
            }
        }
        Ok(sources)
    }

    fn file(path: &Path) -> Self {
        Self { name: path.display().to_string().into(), content: Content::File(path.to_owned()) }
    }

    /// Its octets, or UTF-8 if it is in UTF-16.
    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        let raw: Box<dyn Read + Send> = match &self.content {
            Content::File(path) => Box::new(File::open(path)?),
            Content::StandardInput => Box::new(io::stdin()),
            Content::Upload(bytes) => Box::new(io::Cursor::new(bytes.clone())),
        };
        let mut raw = BufReader::new(raw);
        let mut plain: BufReader<Box<dyn Read + Send>> = match raw.fill_buf()? {
            [0x1F, 0x8B, ..] => BufReader::new(Box::new(MultiGzDecoder::new(raw))),
            _ => raw,
        };
        // A length header also has zeros, but not in every other place.
        let form = match plain.fill_buf()? {
            [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, 1..=255, 0, ..] => encoding_rs::UTF_16LE,
            [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, 0, 1..=255, ..] => encoding_rs::UTF_16BE,
            _ => return Ok(Box::new(plain)),
        };
        Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(form)).build(plain)))
    }
}
