//! The settings of one server, and the TOML file that they can come from.

use std::{
    collections::{BTreeMap, BTreeSet},
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail};
use serde::Deserialize;

use crate::{
    epp::{Services, Switches, check_service_key},
    files::saved,
    model::{
        dialect::Dialect,
        limits::Limits,
        policy::{Policy, RegistryPolicy},
        registrar::{NewRegistrar, Profile, ProfilePatch},
        value::{moment::Moment, name::Zone, text::Literal},
        zone_policy::{NsForm, ZonePolicy},
    },
    store,
};

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub data_dir: PathBuf,
    /// SQLite in the data directory, if not given.
    pub database: Option<String>,
    pub database_connections: usize,
    pub transaction_pooler: bool,
    pub durable: bool,
    pub epp_listen: SocketAddr,
    pub admin_listen: SocketAddr,
    pub admin_token: Option<String>,
    pub allow_default_passwords: bool,
    pub demo: bool,
    pub fixtures: Option<PathBuf>,
    pub log_format: LogFormat,
    pub tls: Tls,
    pub clock: ClockSettings,
    pub limits: Limits,
    pub registrars: Vec<NewRegistrar>,
    services: Switches,
    registry: RegistryPolicy,
    dialect: Dialect,
    profile: ProfilePatch,
    policy: ZonePolicy,
    zones: BTreeMap<Zone, ZonePolicy>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tls {
    pub cert: Option<PathBuf>,
    pub key: Option<PathBuf>,
    /// What clients should trust to verify `cert`.
    pub ca: Option<PathBuf>,
    /// Further names for the generated certificate.
    pub names: Vec<String>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ClockSettings {
    pub start: Option<Moment>,
    pub frozen: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            data_dir: ".epp-sandbox".into(),
            database: None,
            database_connections: store::Settings::default().connections,
            transaction_pooler: false,
            durable: true,
            epp_listen: (Ipv4Addr::LOCALHOST, 7700).into(),
            admin_listen: (Ipv4Addr::LOCALHOST, 8700).into(),
            admin_token: None,
            allow_default_passwords: false,
            demo: false,
            fixtures: None,
            log_format: LogFormat::Text,
            tls: Tls::default(),
            clock: ClockSettings::default(),
            limits: Limits::default(),
            registrars: NewRegistrar::defaults(),
            services: Switches::default(),
            registry: RegistryPolicy::default(),
            dialect: Dialect::default(),
            profile: ProfilePatch::default(),
            policy: ZonePolicy::default(),
            zones: ["example", "test", "com"].map(|zone| (Zone::literal(zone), ZonePolicy::default())).into(),
        }
    }
}

impl Config {
    /// A relative path in the file is taken from the file's own folder.
    pub fn load(path: &Path) -> Result<Self> {
        let read = || Self::parse(&saved::decode(&std::fs::read(path)?)?, path.parent().unwrap_or(path));
        read().with_context(|| format!("configuration {}", path.display()))
    }

    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let mut config: Self = saved::from_toml(text)?;
        let written: toml::Table = saved::from_toml(text)?;
        // A zone has the settings of `[policy]`, but for those that it writes itself.
        let table =
            |value: Option<&toml::Value>| value.and_then(toml::Value::as_table).cloned().unwrap_or_default();
        config.zones.values_mut().for_each(|zone| *zone = config.policy.clone());
        for (name, own) in table(written.get("zones")) {
            let merged: toml::Table =
                table(written.get("policy")).into_iter().chain(table(Some(&own))).collect();
            config.zones.insert(Zone::forgiving(&name)?, merged.try_into()?);
        }
        let data_dir = written.contains_key("data_dir").then_some(&mut config.data_dir);
        let Tls { cert, key, ca, .. } = &mut config.tls;
        for path in [cert, key, ca, &mut config.fixtures].into_iter().flatten().chain(data_dir) {
            *path = folder.join(&*path);
        }
        config.check()?;
        Ok(config)
    }

    pub fn check(&self) -> Result<()> {
        let limits = &self.limits;
        let times =
            [limits.handshake_timeout, limits.idle_timeout, limits.read_timeout, limits.write_timeout];
        self.zones.values().try_for_each(ZonePolicy::check)?;
        self.dialect.check().map_err(|why| anyhow!("dialect.refusals: {why}"))?;
        let mut implied = self.registry.implied_services.iter();
        implied
            .try_for_each(|key| check_service_key(key))
            .map_err(|why| anyhow!("registry.implied_services: {why}"))?;
        if self.zones.is_empty() {
            bail!("zones: there must be at least one");
        } else if !self.offered().iter().any(|service| service.is_object && !service.commands.is_empty()) {
            bail!("services: at least one object service must stay on");
        } else if self.tls.cert.is_some() != self.tls.key.is_some() {
            bail!("tls: cert and key must be given together");
        } else if !(2..=1000).contains(&self.database_connections) {
            bail!("database_connections: must be from 2 to 1000");
        } else if !(8..=256).contains(&limits.depth) {
            bail!("limits.depth: must be from 8 to 256");
        } else if times.iter().any(|span| span.is_zero()) {
            bail!("limits: a time-out must be longer than zero");
        } else if self.services.get("secure-auth-info") == Some(true) && !self.registry.secure_auth_info {
            bail!("services.secure-auth-info: it is offered only with registry.secure_auth_info = true");
        }
        match (1..)
            .zip(&self.registrars)
            .find(|(next, one)| self.registrars.iter().skip(*next).any(|other| other.id == one.id))
        {
            Some((_, twice)) => bail!("registrars: {} is listed twice", twice.id),
            None => Ok(()),
        }
    }

    /// The same settings for a server in memory, on free ports, with its files in `dir`.
    pub fn throwaway(self, dir: &Path) -> Self {
        let any_port = (Ipv4Addr::LOCALHOST, 0).into();
        Self {
            data_dir: dir.into(),
            database: Some("memory".into()),
            epp_listen: any_port,
            admin_listen: any_port,
            ..self
        }
    }

    pub fn add_zone(&mut self, zone: Zone) {
        self.zones.entry(zone).or_insert_with(|| self.policy.clone());
    }

    pub fn store(&self) -> store::Settings {
        store::Settings {
            durable: self.durable,
            connections: self.database_connections,
            is_pooled: self.transaction_pooler,
        }
    }

    pub fn policy(&self) -> Policy {
        let mut zones = self.zones.clone();
        // RFC 5731 §1.1: a server that offers no host objects must take host attributes.
        if self.services.get("host") == Some(false) {
            zones.values_mut().for_each(|zone| zone.name_servers = NsForm::Attributes);
        }
        let mut policy = Policy {
            registry: self.registry.clone(),
            dialect: self.dialect.clone(),
            profile: Profile::default().patched(&self.profile),
            services: BTreeSet::new(),
            defaults: self.policy.clone(),
            zones,
        };
        policy.services = self.services.offered(&policy).iter().map(|service| service.key).collect();
        policy
    }

    pub fn offered(&self) -> Services {
        self.services.offered(&self.policy())
    }
}
