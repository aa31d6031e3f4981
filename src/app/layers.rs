//! A configuration over its presets, and the file and line that each of its values came from.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::{
    layer::{ENTRY_LISTS, Layer, named},
    presets,
};
use crate::model::description::check::Mistake;

const MAX_LAYERS: usize = 9;

/// Each names its file and line.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct Mistakes(pub Vec<String>);

pub struct Layers {
    /// The user's own comes first, and then each one's preset.
    layers: Vec<Layer>,
    /// For each entry of a merged list, its layer and its index there.
    origins: BTreeMap<&'static str, Vec<(usize, usize)>>,
    pub merged: Table,
    pub mistakes: Vec<String>,
}

impl Layers {
    /// Each path is taken from the folder of the file that has it. `flag` beats the `preset` of `own`.
    pub fn over_presets<T: DeserializeOwned>(
        own: Vec<Layer>,
        folder: Option<&Path>,
        flag: Option<&str>,
    ) -> Self {
        let (mut layers, mut mistakes) = (own, Vec::new());
        for layer in &mut layers {
            mistakes.append(&mut layer.mistakes);
            place_paths(&mut layer.table, folder);
        }
        if let Some((first, flag)) = layers.first_mut().zip(flag) {
            first.table.insert("preset".into(), flag.into());
        }
        let mut folder = folder.map(|folder| if flag.is_some() { PathBuf::new() } else { folder.to_owned() });
        let mut next = layers.iter().find_map(preset_of);
        while let Some((above, preset)) = next.take() {
            match presets::read(&preset, folder.as_deref()) {
                _ if layers.len() == MAX_LAYERS => {
                    mistakes.push(named(&above, "preset: the presets name each other in a circle"))
                }
                Ok(found) => {
                    folder = folder.and(Some(found.folder));
                    let name = named(&above, format_args!("preset {}", found.name));
                    let mut layer = Layer::read::<T>(name, &found.text, folder.as_deref());
                    mistakes.append(&mut layer.mistakes);
                    place_paths(&mut layer.table, folder.as_deref());
                    next = preset_of(&layer);
                    layers.push(layer);
                }
                Err(why) => mistakes.push(named(&above, format_args!("preset {preset}: {why:#}"))),
            }
        }
        let (mut merged, mut origins) = (Table::new(), BTreeMap::<_, Vec<_>>::new());
        for (place, layer) in layers.iter_mut().enumerate().rev() {
            for list in ENTRY_LISTS {
                let Some(Value::Array(own)) = layer.table.remove(list) else { continue };
                let Value::Array(all) = merged.entry(list).or_insert(Value::Array(Vec::new())) else {
                    continue;
                };
                let origins = origins.entry(list).or_default();
                for (index, entry) in own.into_iter().enumerate() {
                    match all.iter().position(|it| it.get("id").is_some() && it.get("id") == entry.get("id"))
                    {
                        Some(same) => (all[same], origins[same]) = (entry, (place, index)),
                        None => {
                            all.push(entry);
                            origins.push((place, index));
                        }
                    }
                }
            }
            presets::lay_over(&mut merged, std::mem::take(&mut layer.table));
        }
        Self { layers, origins, merged, mistakes }
    }

    /// Adds a mistake of the merged description, unless it only follows from one that is reported.
    pub fn report(&mut self, Mistake { mut path, line, why }: Mistake) {
        let mut layer = self.layers.iter().rev().max_by_key(|layer| layer.depth_of(&path));
        if let [list, index, ..] = &mut *path
            && let Some(&(place, own)) =
                index.parse().ok().and_then(|index: usize| self.origins.get(&**list)?.get(index))
        {
            (layer, *index) = (self.layers.get(place), own.to_string());
        }
        let is_dropped = |layer: &&Layer| layer.dropped.contains(&path);
        if let Some(layer) = layer.filter(|layer| !is_dropped(layer)) {
            let step = |key: &String| {
                if key.parse::<usize>().is_ok() { format!("[{key}]") } else { format!(".{key}") }
            };
            let field = path.iter().map(step).collect::<String>().trim_start_matches('.').to_owned();
            self.mistakes.push(layer.locate(&path, line, Some(field), why));
        }
    }

    /// Adds a mistake whose text starts with its key, as `limits.depth: must be…` does.
    pub fn report_text(&mut self, why: String) {
        let keys: Vec<String> =
            why.split([':', ' ']).next().unwrap_or_default().split('.').map(Into::into).collect();
        let located = self
            .layers
            .iter()
            .find_map(|layer| Some(layer.locate(layer.find_ending(&keys)?, 1, None, why.clone())));
        self.mistakes
            .push(located.unwrap_or_else(|| named(self.layers.first().map_or("", |it| &it.name), why)));
    }
}

/// The layer's name, and the preset that it names.
fn preset_of(layer: &Layer) -> Option<(String, String)> {
    Some((layer.name.clone(), layer.table.get("preset")?.as_str()?.to_owned()))
}

fn place_paths(written: &mut Table, folder: Option<&Path>) {
    let Some(folder) = folder else { return };
    let place = |value: Option<&mut Value>| {
        if let Some(Value::String(path)) = value {
            *path = folder.join(&*path).to_string_lossy().into_owned();
        }
    };
    ["data_dir", "fixtures"].into_iter().for_each(|key| place(written.get_mut(key)));
    ["cert", "key", "ca"]
        .into_iter()
        .for_each(|key| place(written.get_mut("tls").and_then(|tls| tls.get_mut(key))));
}
