//! All that can be read and checked of some registries before a port or a store is touched.

use anyhow::{Context, Result, anyhow, ensure};
use tracing::Span;

use super::split::Zones;
use crate::{
    app::{
        config::Config,
        preset_change::{demo_name, provenance},
        registry_name::RegistryName,
        settings::Settings,
    },
    files::fixtures,
    model::{
        draft::FixtureFile,
        value::{name::Zone, text::Literal, time::Time},
    },
    registry::{LoadOptions, Seed},
    store::Location,
};

pub struct Plan {
    pub settings: Settings,
    /// One for each of the settings' registries.
    pub registries: Vec<Planned>,
}

pub struct Planned {
    /// Its name on the server. That of a private registry's part starts with the whole's.
    pub name: String,
    /// Whether metrics and the log name it. The one registry of a plain server goes unnamed.
    pub is_named: bool,
    pub seed: Seed,
    /// As it was written, and as it was read. Without one, it is SQLite in the data directory.
    pub database: Option<(String, Location)>,
}

/// What a registry's log lines are in. Its level keeps it on at every level of the log.
pub fn span_of(name: &str) -> Span {
    tracing::error_span!(parent: None, "in", registry = name)
}

impl Planned {
    pub fn span(&self) -> Span {
        if self.is_named { span_of(&self.name) } else { Span::none() }
    }
}

impl Plan {
    /// `private` is the name that the registries were asked for under, if they are private.
    pub fn new(settings: Settings, private: Option<&RegistryName>) -> Result<Self> {
        let (server, real, mut registries) = (&settings.server, Time::real(), Vec::new());
        for (registry, share) in settings.registries.iter().zip(share_out_fixtures(&settings)?) {
            let name = match private {
                Some(whole) if settings.registries.len() == 1 => whole.to_string(),
                Some(whole) => format!("{whole}.{}", registry.name),
                None => registry.name.to_string(),
            };
            let read = || {
                let config = &registry.config;
                let database = config.database.as_ref().or(server.database.as_ref());
                let location =
                    database.map(|it| it.parse().map_err(|why: String| anyhow!(why))).transpose()?;
                let seed = Seed {
                    provenance: provenance(config),
                    start: server.clock.start.map(|start| start.resolve(real)),
                    real,
                    going: None,
                    registrars: config.registrars.clone(),
                    fixtures: demo(config)?.into_iter().chain(share).chain(own_fixtures(config)?).collect(),
                };
                anyhow::Ok((seed, database.cloned().zip(location)))
            };
            let (seed, database) = naming(read(), &name, settings.is_listed)?;
            registries.push(Planned {
                name,
                is_named: settings.is_listed || private.is_some(),
                seed,
                database,
            });
        }
        Ok(Self { settings, registries })
    }
}

/// Says which registry an error is of, where there can be several.
pub fn naming<T>(outcome: Result<T>, name: &str, is_listed: bool) -> Result<T> {
    if is_listed { outcome.with_context(|| format!("registry {name}")) } else { outcome }
}

type File = Option<(FixtureFile, LoadOptions)>;

fn demo(config: &Config) -> Result<File> {
    if !config.demo {
        return Ok(None);
    }
    let policy = config.policy();
    let mut demo = match config.demo_data.clone() {
        Some(fixtures) => {
            let name = demo_name(config.preset.as_deref());
            FixtureFile { name, fixtures, sponsor: None, flaws: Default::default() }
        }
        None => {
            ensure!(
                ["example", "test"].map(Zone::literal).iter().all(|zone| policy.zones.contains_key(zone)),
                "demo: its domains are in the zones example and test, so `zones` must list both, or `demo_data` give others"
            );
            fixtures::demo()?
        }
    };
    demo.fixtures.keep_hosts_external(|host| matches!(policy.superordinate(host), Ok(Some(_))));
    Ok(Some((demo, LoadOptions::default())))
}

fn own_fixtures(config: &Config) -> Result<File> {
    let first = config.registrars.first().map(|it| &it.id);
    config.fixtures.as_ref().map(|path| config.fixture_options.read(path, first)).transpose()
}

/// Each registry's part of the server's fixture file.
fn share_out_fixtures(Settings { server, registries, .. }: &Settings) -> Result<Vec<File>> {
    let Some(path) = &server.fixtures else { return Ok(vec![None; registries.len()]) };
    let first = registries.iter().find_map(|it| it.config.registrars.first()).map(|it| &it.id);
    let (file, options) = server.fixture_options.read(path, first)?;
    if registries.len() == 1 {
        return Ok(vec![Some((file, options))]);
    }
    let zones = Zones(registries.iter().map(|it| (&*it.name, it.config.policy().into())).collect());
    let (name, (parts, flaws)) = (file.name.clone(), zones.split(file));
    ensure!(!flaws.bar_load(options.skip_bad_rows), "{}", flaws.told_of(&name));
    flaws.0.iter().for_each(|problem| tracing::info!(file = ?name, "Skipped {problem}."));
    Ok(parts.into_iter().map(|part| Some((part, options))).collect())
}
