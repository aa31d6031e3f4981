//! Presets: configuration files that the user's own overrides.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::Table;

use crate::files::saved;

macro_rules! built_in {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../config/presets/", $name, ".toml")))),*] };
}

/// Each one's name and text. The first line of the text says what it imitates.
pub const PRESETS: &[(&str, &str)] = built_in!(
    "verisign",
    "switch",
    "google",
    "centralnic",
    "eurid",
    "sidn",
    "iis",
    "fury",
    "godaddy",
    "identity-digital",
    "nominet"
);

/// The file that makes a folder a preset.
pub const IN_FOLDER: &str = "preset.toml";

pub struct Preset {
    /// A built-in one's name, or the file as it was given.
    pub name: String,
    pub text: String,
    /// What its own paths are taken from.
    pub folder: PathBuf,
}

pub const NO_FILES: &str = "a private registry cannot name a file of the server; put the text in its config";

/// A built-in preset, a file, or a folder. Without a `folder` to start from, it must be built in.
pub fn read(preset: &str, folder: Option<&Path>) -> Result<Preset> {
    if let Some((_, text)) = PRESETS.iter().find(|(name, _)| name.eq_ignore_ascii_case(preset)) {
        return Ok(Preset { name: preset.into(), text: (*text).to_owned(), folder: PathBuf::new() });
    }
    let names = || PRESETS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    let folder =
        folder.with_context(|| format!("it is not a built-in preset ({}), and {NO_FILES}", names()))?;
    let given = if folder.join(preset).is_dir() { Path::new(preset).join(IN_FOLDER) } else { preset.into() };
    let path = folder.join(&given);
    let bytes = std::fs::read(&path).with_context(|| {
        format!("it is neither a built-in preset ({}) nor a file that can be read", names())
    })?;
    let folder = path.parent().unwrap_or(folder).into();
    Ok(Preset { name: given.display().to_string(), text: saved::decode(&bytes)?, folder })
}

/// Tables are merged key by key. Any other value, a list too, replaces the one under it.
pub fn lay_over(base: &mut Table, over: Table) {
    for (key, value) in over {
        match (base.get_mut(&key), value) {
            (Some(toml::Value::Table(base)), toml::Value::Table(over)) => lay_over(base, over),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}
