//! Starting on a database whose contents were made under another preset.

use anyhow::{Result, anyhow};

use super::{config::Config, presets::PRESETS};
use crate::{
    files::fixtures,
    model::value::refusal::Code,
    registry::{Error, Provenance},
    store::{Conn, Location, Store},
};

/// What a database knows a preset's own demo by.
pub fn demo_name(preset: Option<&str>) -> String {
    format!("the demo of {}", preset.unwrap_or("the configuration"))
}

pub fn provenance(config: &Config) -> Provenance {
    let zones = config.policy().zones.keys().map(ToString::to_string).collect();
    Provenance { preset: config.preset.clone(), zones }
}

pub async fn stored_provenance(conn: &mut Conn) -> Result<Option<Provenance>> {
    let built_in = PRESETS.iter().map(|(name, _)| (demo_name(Some(name)), Some(*name)));
    let demos: Vec<_> = built_in.chain([(fixtures::demo()?.name, None)]).collect();
    Ok(Provenance::of(conn, &demos).await?)
}

pub struct PresetChange {
    before: Provenance,
    now: Provenance,
    database: String,
    /// The flag that picks another database.
    flag: &'static str,
}

impl PresetChange {
    /// `is_given` says that the settings name the database.
    pub async fn find(
        store: &Store,
        location: &Location,
        config: &Config,
        is_given: bool,
    ) -> Result<Option<Self>> {
        let before = stored_provenance(&mut store.read().await?).await?;
        Ok(before.filter(|before| before.preset != config.preset).map(|before| Self {
            before,
            now: provenance(config),
            database: location.to_string(),
            flag: if is_given { "--database" } else { "--data-dir" },
        }))
    }

    /// Logs a warning, unless the two names are spellings of one.
    pub fn warn(&self) {
        let spelling =
            |it: &Provenance| it.preset.as_deref().map(|name| name.trim_start_matches("./").to_lowercase());
        if spelling(&self.before) != spelling(&self.now) {
            tracing::warn!(
                "{}; its objects and messages stay as they were made; to start afresh, \
                run `epp-sandbox reset`, which deletes them, or pass another {}",
                self.difference(),
                self.flag
            );
        }
    }

    /// Says why the registry did not open, if the change is the cause.
    pub fn explain(&self, error: Error) -> anyhow::Error {
        if !matches!(&error, Error::Refused(refusal) if refusal.code == Code::Exists) {
            self.warn();
            return error.into();
        }
        anyhow!(
            "{}; it already has objects that the demo or the fixtures would create; pass another {}, \
            or start with {} again",
            self.difference(),
            self.flag,
            named(&self.before)
        )
    }

    fn difference(&self) -> String {
        let Self { before, now, database, .. } = self;
        let mut text = format!(
            "the database ({database}) was set up with {}, and this start has {}",
            named(before),
            named(now)
        );
        let gone: Vec<&str> =
            before.zones.iter().filter(|zone| !now.zones.contains(zone)).map(String::as_str).collect();
        if !gone.is_empty() {
            text += &format!(" (zones no longer served: {})", gone.join(", "));
        }
        text
    }
}

fn named(provenance: &Provenance) -> String {
    provenance.preset.as_ref().map_or_else(|| "no preset".into(), |name| format!("the preset {name}"))
}
