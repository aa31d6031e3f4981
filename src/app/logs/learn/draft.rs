//! A preset as it is being learned: each key with its evidence.

use std::{fmt::Write, path::Path};

use indexmap::IndexMap;
use serde_json::Value;

use crate::app::{config::Config, layer::Layer, layers::Mistakes};

#[derive(Clone)]
pub struct Entry {
    /// From the top of the file down. That of an entry of `notices` or another list ends in its `id`.
    pub key: Vec<String>,
    pub value: Value,
    pub evidence: String,
}

impl Entry {
    pub fn new(key: &[&str], value: impl Into<Value>, evidence: impl Into<String>) -> Self {
        Self {
            key: key.iter().map(ToString::to_string).collect(),
            value: value.into(),
            evidence: evidence.into(),
        }
    }
}

const LISTS: [&str; 3] = ["notices", "commands", "responses"];

#[derive(Clone, Default)]
pub struct Draft {
    entries: Vec<Entry>,
}

impl Draft {
    pub fn get(&self, key: &[String]) -> Option<&Value> {
        self.entries.iter().find(|it| it.key == key).map(|it| &it.value)
    }

    /// A key inside an entry's value is added to that entry.
    pub fn set(&mut self, entry: Entry) {
        match self.entries.iter_mut().find(|it| entry.key.starts_with(&it.key)) {
            Some(same) if same.key == entry.key => *same = entry,
            Some(outer) => {
                *entry.key[outer.key.len()..].iter().fold(&mut outer.value, |value, key| &mut value[key]) =
                    entry.value;
                outer.evidence += &format!("; {}", entry.evidence);
            }
            None => self.entries.push(entry),
        }
    }

    pub fn config(&self) -> Result<Config, Mistakes> {
        let folder = Some(Path::new(""));
        Config::from_layers(vec![Layer::read::<Config>(String::new(), &self.toml(), folder)], folder, None)
    }

    pub fn toml(&self) -> String {
        let mut tables = IndexMap::<&[String], Vec<&Entry>>::from([(&[][..], Vec::new())]);
        for entry in &self.entries {
            let depth = match &*entry.key[0] {
                "extensions" => (entry.key.len() - 1).min(3),
                list if LISTS.contains(&list) => 2,
                _ => (entry.key.len() - 1).min(1),
            };
            tables.entry(&entry.key[..depth]).or_default().push(entry);
        }
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        for (table, entries) in tables {
            let is_listed = table.first().is_some_and(|it| LISTS.contains(&&**it));
            if !table.is_empty() && !is_listed {
                let _ = writeln!(text, "\n[{}]", dotted(table));
            }
            for Entry { key, value, evidence } in entries {
                let evidence = evidence.replace(char::is_control, " ");
                let Some(fields) = value.as_object().filter(|_| is_listed) else {
                    let _ =
                        writeln!(text, "{} = {}  # {evidence}", dotted(&key[table.len()..]), inline(value));
                    continue;
                };
                let _ = writeln!(
                    text,
                    "\n[[{}]]  # {evidence}\nid = {}",
                    key[0],
                    inline(&key[1].as_str().into())
                );
                let _ =
                    fields.iter().try_for_each(|(name, value)| writeln!(text, "{name} = {}", inline(value)));
            }
        }
        text
    }
}

fn dotted(keys: &[String]) -> String {
    let is_bare =
        |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    keys.iter()
        .map(|key| if is_bare(key) { key.clone() } else { inline(&key.as_str().into()) })
        .collect::<Vec<_>>()
        .join(".")
}

fn inline(value: &Value) -> String {
    toml::Value::try_from(value).map_or_else(|_| "\"\"".into(), |value| value.to_string())
}
