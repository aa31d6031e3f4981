//! One configuration file, read as far as it can be, with the line of each key and all of its mistakes.

use std::{collections::BTreeMap, ops::Range, path::Path};

use serde::{Deserialize, de::DeserializeOwned};
use toml::{
    Spanned,
    de::{DeTable, DeValue, Deserializer},
};

use super::presets::NO_FILES;
use crate::{
    files::saved::{self, FileError, line_at},
    model::value::complaint::Complaint,
};

/// The lists of a description, to which each layer adds.
pub const ENTRY_LISTS: [&str; 4] = ["refusals", "notices", "commands", "responses"];
/// The keys of their entries that can be `{ file = "…" }`.
const TEMPLATES: [&str; 5] = ["reason", "msg", "msg_xml", "res_data", "extension"];
pub const REGISTRIES: &str = "registries";
const MAX_MISTAKES: usize = 50;

/// Keys from the top down, with a list's index as a number.
pub type Keys = Vec<String>;

#[derive(Clone, Default)]
pub struct Layer {
    /// How an error names it. It is empty for a text that has no file.
    pub name: String,
    /// Without what is mistaken.
    pub table: toml::Table,
    /// Each starts with the layer's name.
    pub mistakes: Vec<String>,
    /// The keys that were left out for their mistakes.
    pub dropped: Vec<Keys>,
    /// The file and line at which each value's text starts.
    places: BTreeMap<Keys, (Option<String>, usize)>,
}

impl Layer {
    /// A value that `T` refuses is left out, so that the mistakes after it are found too.
    /// Without a `folder`, it may name no template's file.
    pub fn read<T: DeserializeOwned>(name: String, text: &str, folder: Option<&Path>) -> Self {
        let mut layer = Self { name, ..Self::default() };
        let (mut document, errors) = DeTable::parse_recoverable(text);
        if let Some(error) = errors.iter().min_by_key(|error| error.span().map(|span| span.start)) {
            layer.report(text, error.span(), Complaint::new(None, &error.message().replace('\n', "; ")));
            return layer;
        }
        let mut files = layer.read_template_files(document.get_mut(), text, folder);
        if let Some(DeValue::Table(tables)) = document.get_mut().get_mut(REGISTRIES).map(Spanned::get_mut) {
            for (name, table) in tables.iter_mut() {
                let DeValue::Table(table) = table.get_mut() else { continue };
                let above = [REGISTRIES.to_owned(), name.get_ref().to_string()];
                let found = layer.read_template_files(table, text, folder);
                files.extend(found.into_iter().map(|(keys, file)| ([&above[..], &keys].concat(), file)));
            }
        }
        while let Err(error) = serde_path_to_error::deserialize::<_, T>(Deserializer::from(document.clone()))
        {
            let (span, message) = (error.inner().span(), error.inner().message().replace('\n', "; "));
            let is_lacking =
                |keys: &Keys| keys.last().is_some_and(|key| message == format!("missing field `{key}`"));
            if !layer.dropped.iter().any(is_lacking) {
                layer.report(text, span.clone(), Complaint::new(Some(error.path().clone()), &message));
            }
            match span.and_then(|span| drop_at(document.get_mut(), &span)) {
                Some(keys) if layer.mistakes.len() < MAX_MISTAKES => layer.dropped.push(keys),
                _ => return layer,
            }
        }
        let starts: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let line = |span: Range<usize>| {
            let skips_line = text
                .get(span.clone())
                .is_some_and(|it| it.starts_with("'''\n") || it.starts_with("\"\"\"\n"));
            1 + starts.partition_point(|at| *at < span.start) + usize::from(skips_line)
        };
        for (key, value) in document.get_ref() {
            layer.note_places(vec![key.get_ref().to_string()], value, &line);
        }
        layer.places.extend(files.into_iter().map(|(keys, file)| (keys, (Some(file), 1))));
        match toml::Table::deserialize(Deserializer::from(document)) {
            Ok(table) => layer.table = table,
            Err(error) => layer.report(text, error.span(), Complaint::new(None, error.message())),
        }
        layer
    }

    fn report(&mut self, text: &str, span: Option<Range<usize>>, Complaint { field, why }: Complaint) {
        let line = span.map(|span| line_at(text, span.start));
        self.mistakes.push(named(&self.name, FileError { line, field, why }));
    }

    fn note_places(&mut self, keys: Keys, value: &Spanned<DeValue>, line: &impl Fn(Range<usize>) -> usize) {
        let below = |key: String| [keys.clone(), vec![key]].concat();
        for (key, inner) in value.get_ref().as_table().into_iter().flatten() {
            self.note_places(below(key.get_ref().to_string()), inner, line);
        }
        for (index, inner) in value.get_ref().as_array().into_iter().flatten().enumerate() {
            self.note_places(below(index.to_string()), inner, line);
        }
        self.places.insert(keys, (None, line(value.span())));
    }

    /// Puts each file's text in the place of its name.
    fn read_template_files(
        &mut self,
        document: &mut DeTable,
        text: &str,
        folder: Option<&Path>,
    ) -> Vec<(Keys, String)> {
        let mut files = Vec::new();
        for (list, entries) in document.iter_mut().filter(|(key, _)| ENTRY_LISTS.contains(&&**key.get_ref()))
        {
            let DeValue::Array(entries) = entries.get_mut() else { continue };
            for (index, entry) in entries.iter_mut().enumerate() {
                let DeValue::Table(entry) = entry.get_mut() else { continue };
                for (key, value) in entry.iter_mut().filter(|(key, _)| TEMPLATES.contains(&&**key.get_ref()))
                {
                    let only = value
                        .get_ref()
                        .as_table()
                        .filter(|table| table.len() == 1)
                        .and_then(|table| table.get("file"));
                    let Some(file) = only.and_then(|file| file.get_ref().as_str()) else { continue };
                    let path = folder.unwrap_or(Path::new("")).join(file);
                    let read = folder.ok_or_else(|| NO_FILES.to_owned()).and_then(|_| {
                        let bytes = std::fs::read(&path).map_err(|it| it.to_string())?;
                        saved::decode(&bytes).map_err(|it| it.to_string())
                    });
                    if let Err(why) = &read {
                        let why = format!("cannot read {}: {why}", path.display());
                        self.report(
                            text,
                            Some(value.span()),
                            Complaint { field: Some(key.get_ref().to_string()), why },
                        );
                    }
                    *value.get_mut() = DeValue::String(read.unwrap_or_default().into());
                    let keys = [list.get_ref().to_string(), index.to_string(), key.get_ref().to_string()];
                    files.push((keys.into(), path.display().to_string()));
                }
            }
        }
        files
    }

    /// Takes out each `[registries.NAME]`, as a layer of its own.
    pub fn take_registries(&mut self) -> Vec<(String, Self)> {
        let Some(toml::Value::Table(tables)) = self.table.remove(REGISTRIES) else { return Vec::new() };
        let part = |(name, table): (String, toml::Value)| {
            let above = [REGISTRIES.to_owned(), name.clone()];
            let below = |keys: &Keys| Some(keys.strip_prefix(&above)?.to_vec());
            let part = Self {
                name: named(&self.name, above.join(".")),
                table: table.as_table().cloned().unwrap_or_default(),
                mistakes: Vec::new(),
                dropped: self.dropped.iter().filter_map(below).collect(),
                places: self
                    .places
                    .iter()
                    .filter_map(|(keys, at)| Some((below(keys)?, at.clone())))
                    .collect(),
            };
            (name, part)
        };
        let parts = tables.into_iter().map(part).collect();
        self.places.retain(|keys, _| keys.first().is_none_or(|first| first != REGISTRIES));
        parts
    }

    /// Takes out each of these keys as a mistake.
    pub fn forbid(&mut self, keys: &[&str], why: &str) {
        for key in keys.iter().map(ToString::to_string) {
            if self.table.remove(&key).is_some() {
                self.mistakes.push(self.locate(std::slice::from_ref(&key), 1, Some(key.clone()), why.into()));
            }
        }
    }

    /// How many of the keys lead to a value of this file.
    pub fn depth_of(&self, keys: &[String]) -> usize {
        (1..=keys.len()).rfind(|depth| self.places.contains_key(&keys[..*depth])).unwrap_or(0)
    }

    /// The keys of a value whose own last keys are these.
    pub fn find_ending(&self, keys: &[String]) -> Option<&Keys> {
        self.places.keys().filter(|found| found.ends_with(keys)).min_by_key(|found| found.len())
    }

    /// Words a mistake with its file and line. `line` counts from the start of the value.
    pub fn locate(&self, keys: &[String], line: usize, field: Option<String>, why: String) -> String {
        let place = self.places.get(&keys[..self.depth_of(keys)]);
        let error = FileError { line: place.map(|(_, start)| start + line - 1), field, why };
        named(place.and_then(|(file, _)| file.as_deref()).unwrap_or(&self.name), error)
    }
}

pub fn named(name: &str, what: impl std::fmt::Display) -> String {
    if name.is_empty() { what.to_string() } else { format!("{name}: {what}") }
}

/// Takes out the innermost key that is at this place in the text.
fn drop_at(table: &mut DeTable, span: &Range<usize>) -> Option<Keys> {
    let holds = |outer: Range<usize>| outer.start <= span.start && span.end <= outer.end;
    for (key, value) in table.iter_mut() {
        let below = match value.get_mut() {
            DeValue::Table(inner) if key.span() != *span => drop_at(inner, span),
            DeValue::Array(entries) if key.span() != *span => {
                entries.iter_mut().enumerate().find_map(|(index, entry)| {
                    let DeValue::Table(inner) = entry.get_mut() else { return None };
                    Some([vec![index.to_string()], drop_at(inner, span)?].concat())
                })
            }
            _ => None,
        };
        if let Some(below) = below {
            return Some([vec![key.get_ref().to_string()], below].concat());
        }
    }
    let is_at = |value: &Spanned<DeValue>| {
        holds(value.span())
            || value.get_ref().as_array().is_some_and(|it| it.iter().any(|entry| holds(entry.span())))
    };
    let key = table.iter().find(|(key, value)| holds(key.span()) || is_at(value))?.0.get_ref().to_string();
    table.remove(&*key);
    Some(vec![key])
}
