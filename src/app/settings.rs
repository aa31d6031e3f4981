//! What a server is to serve: its own settings, and those of each of its registries.

use std::{
    net::{Ipv4Addr, SocketAddr},
    path::Path,
};

use anyhow::{Context, Result, bail};
use indexmap::IndexSet;

use super::{
    addresses::PlainAddress,
    config::{Config, Document},
    layer::Layer,
    layers::Mistakes,
    registry_name::RegistryName,
};
use crate::files::saved;

/// What only the server as a whole can set.
const SERVER_KEYS: [&str; 8] = [
    "data_dir",
    "admin_listen",
    "admin_token",
    "allow_default_passwords",
    "log_format",
    "tls",
    "private_registries",
    "clock",
];
/// What the server shares out among its registries, but for those that set their own.
const SHARED_OUT_KEYS: [&str; 5] = ["database", "epp_listen", "epp_plain", "fixtures", "fixture_options"];
const STORE_KEYS: [&str; 3] = ["database_connections", "transaction_pooler", "durable"];
/// What makes no sense for several registries at once.
const REGISTRY_KEYS: [&str; 2] = ["zones", "demo_data"];

#[derive(Clone)]
pub struct Settings {
    /// Its `database`, addresses and `fixtures` are shared out among the registries.
    pub server: Config,
    /// There is at least one.
    pub registries: Vec<RegistrySettings>,
    /// The registries were listed as such. Otherwise there is one, which need not go by its name.
    pub is_listed: bool,
}

#[derive(Clone)]
pub struct RegistrySettings {
    pub name: RegistryName,
    /// It has a `database`, an `epp_plain` and `fixtures` only if they are its own.
    pub config: Config,
    pub own_address: Option<SocketAddr>,
}

impl From<Config> for Settings {
    fn from(server: Config) -> Self {
        let mut config = server.clone();
        (config.database, config.epp_plain, config.fixtures) = (None, None, None);
        let name = RegistryName::after(config.preset.as_deref());
        Self {
            server,
            registries: vec![RegistrySettings { name, config, own_address: None }],
            is_listed: false,
        }
    }
}

impl Settings {
    /// A relative path in the file is taken from the file's own folder. `presets` beat the file's.
    pub fn load(path: Option<&Path>, presets: &[String]) -> Result<Self> {
        let Some(path) = path else { return Self::parse("", presets) };
        let name = format!("configuration {}", path.display());
        let read = || anyhow::Ok(saved::decode(&std::fs::read(path)?)?);
        let (text, folder) = (read().context(name.clone())?, Some(path.parent().unwrap_or(path)));
        let mut top = Layer::read::<Document>(name, &text, folder);
        let tables = top.take_registries();
        Self::from_layers(top, tables, folder, presets)
    }

    pub fn parse(text: &str, presets: &[String]) -> Result<Self> {
        let folder = Some(Path::new(""));
        let mut top = Layer::read::<Document>(String::new(), text, folder);
        let tables = top.take_registries();
        Self::from_layers(top, tables, folder, presets)
    }

    /// For a text from over the network, which must not reach the server's files, databases or addresses.
    pub fn parse_private(text: &str, presets: &[String]) -> Result<Self> {
        let mut top = Layer::read::<Document>(String::new(), text, None);
        let mut tables = top.take_registries();
        let server_keys = SERVER_KEYS.into_iter().filter(|key| *key != "clock");
        let keys: Vec<&str> = server_keys.chain(SHARED_OUT_KEYS).chain(STORE_KEYS).collect();
        let why = "a private registry cannot name a file, a database or an address, or set up the server";
        for layer in tables.iter_mut().map(|(_, table)| table).chain([&mut top]) {
            layer.forbid(&keys, why);
        }
        Self::from_layers(top, tables, None, presets)
    }

    fn from_layers(
        mut top: Layer,
        tables: Vec<(String, Layer)>,
        folder: Option<&Path>,
        presets: &[String],
    ) -> Result<Self> {
        if tables.is_empty() && presets.len() <= 1 {
            return Ok(Config::from_layers(vec![top], folder, presets.first().map(String::as_str))?.into());
        }
        let listed = list(tables, presets)?;
        if listed.len() > 1 {
            top.forbid(&REGISTRY_KEYS, "with several registries, this goes under [registries.NAME]");
        }
        let mut of_server = top.clone();
        of_server
            .table
            .retain(|key, _| key == "limits" || SERVER_KEYS.contains(&key) || SHARED_OUT_KEYS.contains(&key));
        top.table.retain(|key, _| !SERVER_KEYS.contains(&key) && !SHARED_OUT_KEYS.contains(&key));
        let mut mistakes = IndexSet::new();
        let mut read = |own, flag| Config::from_layers(own, folder, flag).map_err(|it| mistakes.extend(it.0));
        let (server, mut registries) = (read(vec![of_server], None), Vec::new());
        for (name, mut table, flag) in listed {
            table.forbid(&SERVER_KEYS, "all the registries share this, so it goes at the top of the file");
            let has_address = table.table.contains_key("epp_listen");
            if let Ok(config) = read(vec![table, top.clone()], flag) {
                let own_address = has_address.then_some(config.epp_listen);
                registries.push(RegistrySettings { name, config, own_address });
            }
        }
        match server {
            Ok(server) if mistakes.is_empty() => Ok(Self { server, registries, is_listed: true }),
            _ => Err(Mistakes(mistakes.into_iter().collect()).into()),
        }
    }

    pub fn configs(&mut self) -> impl Iterator<Item = &mut Config> {
        self.registries.iter_mut().map(|it| &mut it.config).chain([&mut self.server])
    }

    /// The same settings for a server in memory, on free ports, with its files in `dir`.
    pub fn throwaway(mut self, dir: &Path) -> Self {
        let any_port = (Ipv4Addr::LOCALHOST, 0).into();
        for config in self.configs() {
            (config.database, config.epp_listen, config.admin_listen) = (None, any_port, any_port);
            config.epp_plain = config.epp_plain.map(|_| PlainAddress(any_port));
        }
        self.registries.iter_mut().for_each(|registry| registry.own_address = None);
        (self.server.data_dir, self.server.database) = (dir.into(), Some("memory".into()));
        self
    }
}

type Listed<'a> = (RegistryName, Layer, Option<&'a str>);

/// Each registry's name, its table, and the preset that a flag gives it.
fn list(tables: Vec<(String, Layer)>, presets: &[String]) -> Result<Vec<Listed<'_>>> {
    let mut listed: Vec<Listed> = Vec::new();
    for (name, table) in tables {
        let name: RegistryName = name.parse()?;
        if listed.iter().any(|(other, ..)| *other == name) {
            bail!("registries: {name} is listed twice, since letter case does not tell names apart");
        }
        listed.push((name, table, None));
    }
    for preset in presets {
        let name = RegistryName::after(Some(preset));
        match listed.iter_mut().find(|(other, ..)| *other == name) {
            Some((.., Some(_))) => bail!(
                "two registries would be named {name}; to have a preset twice, give each a [registries.NAME] table"
            ),
            Some((.., flag)) => *flag = Some(preset),
            None => listed.push((name, Layer::default(), Some(preset))),
        }
    }
    Ok(listed)
}
