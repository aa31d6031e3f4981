//! What a registry is called among the others of its server.

use std::path::Path;

use super::presets::IN_FOLDER;
use crate::model::value::text::{Invalid, Literal, checked_text};

const MAX_LENGTH: usize = 40;

checked_text!(
    /// It stands in URLs, file names and schema names, so it is in lower case.
    RegistryName,
    |text| {
        let starts_well = text.starts_with(|c: char| c.is_ascii_alphanumeric());
        match starts_well && text.len() <= MAX_LENGTH && text.chars().all(is_allowed) {
            true => Ok(text.to_ascii_lowercase()),
            false => Err(Invalid::new(
                "must be 1 to 40 letters, digits, hyphens and underscores, and start with a letter or digit",
            )),
        }
    }
);

fn is_allowed(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

impl RegistryName {
    /// A built-in preset's name, or that of a preset's file or folder.
    pub fn after(preset: Option<&str>) -> Self {
        let path = Path::new(preset.unwrap_or_default());
        let path = path.parent().filter(|_| path.ends_with(IN_FOLDER)).unwrap_or(path);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().replace(|c| !is_allowed(c), "-");
        let name = stem.trim_matches(['-', '_']);
        name[..name.len().min(MAX_LENGTH)].parse().unwrap_or_else(|_| Self::literal("default"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_registry_is_named_after_its_preset() {
        let presets =
            ["Verisign", "./my/acme.toml", "acme/", "acme/preset.toml", "Äcme v2.toml", ".", "日本"];

        let names = presets.map(|preset| RegistryName::after(Some(preset)).to_string());

        assert_eq!(names, ["verisign", "acme", "acme", "acme", "cme-v2", "default", "default"]);
    }
}
