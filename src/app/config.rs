//! The keys of a configuration file: those of a server, and those of one registry.

use std::{
    collections::{BTreeMap, BTreeSet},
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Result, anyhow, bail};
use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, generate::SchemaSettings};
use serde::{Deserialize, Deserializer, de::Error as _};

use super::{
    addresses::{PlainAddress, PortRange},
    fixture_options::FixtureOptions,
    layer::Layer,
    layers::{Layers, Mistakes},
    presets,
    registry_name::RegistryName,
};
use crate::{
    epp::{Services, Switches, check_service_key, check_xml, is_built_in_prefix, is_built_in_uri},
    files::saved::{self, FileError},
    lab::{
        actions::{OperatorAction, actions},
        named::{ActionName, NamedAction, with_named},
    },
    model::{
        description::{
            check::{Mistake, Surroundings, mistakes},
            declarations::Description,
            extension::{Extension, Prefix},
            rules::{Notice, OwnCommand, RefusalRule, ResponseRule},
        },
        dialect::Dialect,
        draft::Fixtures,
        limits::Limits,
        policy::{Policy, RegistryPolicy},
        registrar::{NewRegistrar, Profile, ProfilePatch},
        value::{moment::Moment, name::Zone, text::Literal, time::Span},
        zone_policy::{NsForm, ZonePolicy},
    },
    store,
};

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, bound = "R: Default + Deserialize<'de>")]
#[schemars(title = "epp-sandbox configuration", rename = "Config", bound = "R: Default")]
pub struct Config<R = NoRegistries> {
    /// A built-in preset's name, or a file.
    pub preset: Option<String>,
    pub data_dir: PathBuf,
    /// SQLite in the data directory, if not given.
    pub database: Option<String>,
    pub database_connections: usize,
    pub transaction_pooler: bool,
    pub durable: bool,
    pub epp_listen: SocketAddr,
    /// A second listener, without TLS.
    pub epp_plain: Option<PlainAddress>,
    pub admin_listen: SocketAddr,
    pub admin_token: Option<String>,
    pub allow_default_passwords: bool,
    /// Serve RDAP on the admin listener, with no token.
    pub rdap: bool,
    /// With `false`, RDAP shows all of a contact that its own `disclose` does not hide.
    pub rdap_redaction: bool,
    pub demo: bool,
    /// What `demo` loads, in place of the usual objects.
    pub demo_data: Option<Fixtures>,
    pub fixtures: Option<PathBuf>,
    pub fixture_options: FixtureOptions,
    pub log_format: LogFormat,
    pub tls: Tls,
    pub clock: ClockSettings,
    pub limits: Limits,
    pub private_registries: PrivateRegistries,
    /// Several registries by their names, each with the keys that it sets for itself.
    #[schemars(schema_with = "tables_of_registries")]
    registries: R,
    pub registrars: Vec<NewRegistrar>,
    actions: BTreeMap<ActionName, NamedAction>,
    services: Switches,
    registry: RegistryPolicy,
    dialect: Dialect,
    profile: ProfilePatch,
    policy: ZonePolicy,
    zones: BTreeMap<Zone, ZonePolicy>,
    extensions: IndexMap<Prefix, Extension>,
    refusals: Vec<RefusalRule>,
    notices: Vec<Notice>,
    commands: Vec<OwnCommand>,
    responses: Vec<ResponseRule>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    #[default]
    Text,
    Json,
}

/// In the place of `[registries]`, where a file or a table describes a single registry.
#[derive(Clone, Default)]
pub struct NoRegistries;

impl<'de> Deserialize<'de> for NoRegistries {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(D::Error::custom("only the top of a configuration can list registries"))
    }
}

/// A whole file, as it is checked before it is split into its registries.
pub type Document = Config<IndexMap<RegistryName, Config>>;

/// The registries that `POST /registries` makes.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PrivateRegistries {
    /// Any free ones, if not given.
    pub ports: Option<PortRange>,
    /// How many can live at once.
    pub limit: usize,
    /// How long one lives, in real time, unless its call says otherwise.
    pub ttl: Span,
}

impl Default for PrivateRegistries {
    fn default() -> Self {
        Self { ports: None, limit: 256, ttl: Span::seconds(3600) }
    }
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Tls {
    pub cert: Option<PathBuf>,
    pub key: Option<PathBuf>,
    /// What clients should trust to verify `cert`.
    pub ca: Option<PathBuf>,
    /// Further names for the generated certificate.
    pub names: Vec<String>,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ClockSettings {
    pub start: Option<Moment>,
    pub frozen: bool,
}

impl<R: Default> Default for Config<R> {
    fn default() -> Self {
        Self {
            preset: None,
            data_dir: ".epp-sandbox".into(),
            database: None,
            database_connections: store::Settings::default().connections,
            transaction_pooler: false,
            durable: true,
            epp_listen: (Ipv4Addr::LOCALHOST, 7700).into(),
            admin_listen: (Ipv4Addr::LOCALHOST, 8700).into(),
            epp_plain: None,
            admin_token: None,
            allow_default_passwords: false,
            rdap: false,
            rdap_redaction: true,
            demo: false,
            demo_data: None,
            actions: BTreeMap::new(),
            fixtures: None,
            fixture_options: FixtureOptions::default(),
            log_format: LogFormat::Text,
            tls: Tls::default(),
            clock: ClockSettings::default(),
            limits: Limits::default(),
            private_registries: PrivateRegistries::default(),
            registries: R::default(),
            registrars: NewRegistrar::defaults(),
            services: Switches::default(),
            registry: RegistryPolicy::default(),
            dialect: Dialect::default(),
            profile: ProfilePatch::default(),
            policy: ZonePolicy::default(),
            extensions: IndexMap::new(),
            refusals: Vec::new(),
            notices: Vec::new(),
            commands: Vec::new(),
            responses: Vec::new(),
            zones: ["example", "test", "com"].map(|zone| (Zone::literal(zone), ZonePolicy::default())).into(),
        }
    }
}

impl Config {
    /// The defaults, under a preset if one is named.
    pub fn of_preset(preset: Option<&str>) -> Result<Self> {
        Ok(Self::from_layers(vec![Layer::default()], Some(Path::new("")), preset)?)
    }

    /// The first layer beats the later ones, and all beat their preset. `flag` names another preset.
    /// Without a `folder`, no file is read.
    pub(super) fn from_layers(
        own: Vec<Layer>,
        folder: Option<&Path>,
        flag: Option<&str>,
    ) -> Result<Self, Mistakes> {
        let mut layers = Layers::over_presets::<Self>(own, folder, flag);
        match Self::from_table(std::mem::take(&mut layers.merged)) {
            Ok(config) => {
                let is_whole = layers.mistakes.is_empty();
                config.description_mistakes().into_iter().for_each(|mistake| layers.report(mistake));
                // What is left out for a mistake could make other values look wrong.
                if is_whole && let Err(why) = config.check() {
                    layers.report_text(format!("{why:#}"));
                }
                if layers.mistakes.is_empty() {
                    return Ok(config);
                }
            }
            Err(why) => layers.report_text(why.to_string()),
        }
        Err(Mistakes(layers.mistakes))
    }

    fn from_table(mut written: toml::Table) -> Result<Self> {
        const LISTS: [&str; 3] = ["premium", "reserved", "claims"];
        // A zone has the settings of `[policy]`, but for those that it writes itself.
        let mut policy = match written.remove("policy") {
            Some(toml::Value::Table(policy)) => policy,
            _ => toml::Table::new(),
        };
        let lists = LISTS.map(|key| policy.remove(key));
        let zones = written.get_mut("zones").and_then(toml::Value::as_table_mut);
        let (lists_zones, mut has_own) = (zones.is_some(), BTreeMap::new());
        for (zone, own) in
            zones.into_iter().flatten().filter_map(|(zone, own)| Some((zone, own.as_table_mut()?)))
        {
            let keys = std::mem::replace(own, policy.clone());
            // A list can be long, so one that the zone leaves alone is not copied, and is shared below.
            let copied = LISTS.iter().zip(&lists).filter(|(key, _)| keys.contains_key(**key));
            own.extend(copied.filter_map(|(key, list)| Some((key.to_string(), list.clone()?))));
            has_own.extend(Zone::forgiving(zone).map(|zone| (zone, LISTS.map(|key| keys.contains_key(key)))));
            presets::lay_over(own, keys);
        }
        policy.extend(LISTS.into_iter().zip(lists).filter_map(|(key, list)| Some((key.into(), list?))));
        written.insert("policy".into(), policy.into());
        // Each layer has been read by itself, so a line number here would be of no file.
        let mut config: Self =
            saved::from_toml(&written.to_string()).map_err(|error| FileError { line: None, ..error })?;
        for (zone, [premium, reserved, claims]) in has_own {
            let (Some(own), common) = (config.zones.get_mut(&zone), &config.policy) else { continue };
            own.premium = if premium { &own.premium } else { &common.premium }.clone();
            own.reserved = if reserved { &own.reserved } else { &common.reserved }.clone();
            own.claims = if claims { &own.claims } else { &common.claims }.clone();
        }
        if !lists_zones {
            config.zones.values_mut().for_each(|zone| *zone = config.policy.clone());
        }
        Ok(config)
    }

    fn description_mistakes(&self) -> Vec<Mistake> {
        let (description, built_in) = (self.description(), actions());
        let built_in = built_in.iter().map(|action| format!("{}:{}", action.kind, action.name));
        let named = self.actions.iter().map(|(name, action)| format!("{}:{name}", action.kind()));
        let surroundings = Surroundings {
            actions: built_in.chain(named).collect(),
            is_built_in_uri,
            is_built_in_prefix,
            check_xml: &|xml, needs_services| check_xml(xml, needs_services, &description),
        };
        mistakes(&description, self.registry.contact_id.as_ref(), &surroundings)
    }

    pub fn check(&self) -> Result<()> {
        let limits = &self.limits;
        let times =
            [limits.handshake_timeout, limits.idle_timeout, limits.read_timeout, limits.write_timeout];
        self.zones.values().try_for_each(ZonePolicy::check)?;
        let policy = self.policy();
        self.zones.values().try_for_each(|zone| policy.permit_zone(zone))?;
        self.actions()?;
        self.dialect.check().map_err(|why| anyhow!("dialect.{why}"))?;
        let mut implied = self.registry.implied_services.iter().chain(&self.registry.unlisted_services);
        implied
            .try_for_each(|key| check_service_key(key))
            .map_err(|why| anyhow!("registry: a service is named by an {why}"))?;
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
        } else if self.private_registries.ttl.is_zero() {
            bail!("private_registries.ttl: must be longer than zero");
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

    pub fn schema() -> serde_json::Value {
        let mut schema = SchemaSettings::draft07().into_generator().into_root_schema_for::<Self>().to_value();
        without_nulls(&mut schema);
        schema
    }

    pub fn actions(&self) -> Result<Vec<Arc<OperatorAction>>> {
        with_named(&self.actions).map_err(|why| anyhow!(why))
    }

    pub fn switch_on(&mut self, service: &str) {
        self.services.switch_on(service);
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

    fn description(&self) -> Description {
        Description {
            extensions: self.extensions.clone(),
            refusals: self.refusals.clone(),
            notices: self.notices.clone(),
            commands: self.commands.clone(),
            responses: self.responses.clone(),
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
            description: self.description().into(),
            profile: Profile::default().patched(&self.profile),
            services: BTreeSet::new(),
            defaults: self.policy.clone(),
            zones: zones.into_iter().map(|(zone, rules)| (zone, rules.into())).collect(),
            changes: Arc::default(),
        };
        policy.services =
            self.services.offered(&policy).iter().map(|service| service.key.to_string()).collect();
        policy
    }

    pub fn offered(&self) -> Services {
        self.services.offered(&self.policy())
    }
}

fn tables_of_registries(_: &mut SchemaGenerator) -> Schema {
    schemars::json_schema!({"type": "object", "additionalProperties": {"$ref": "#"}})
}

/// TOML has no null, and an editor would offer it as a default.
fn without_nulls(schema: &mut serde_json::Value) {
    if let Some(keys) = schema.as_object_mut() {
        keys.retain(|_, value| !value.is_null());
        keys.values_mut().for_each(without_nulls);
    }
}
