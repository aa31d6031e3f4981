//! Settings that are accepted, but that the other settings leave with no effect.

use super::{config::Config, presets::PRESETS, registry_name::RegistryName, trust::certificates};
use crate::store::{Location, Settings};

/// A warning for each, with what to do about it.
pub fn of_server(config: &Config) -> Vec<String> {
    let (tls, mut warnings) = (&config.tls, Vec::new());
    match (&tls.cert, &tls.ca) {
        (None, Some(_)) => warnings.push(
            "tls.ca is ignored without tls.cert and tls.key; clients must trust ca.pem in the data directory"
                .into(),
        ),
        (Some(_), Some(ca)) => warnings
            .extend(certificates(ca).err().map(|why| format!("tls.ca is of no use to clients: {why:#}"))),
        (_, None) => {}
    }
    if tls.cert.is_some() && !tls.names.is_empty() {
        warnings.push("tls.names is ignored with tls.cert; put the names in that certificate".into());
    }
    warnings
}

pub fn of_registry(name: &RegistryName, config: &Config, location: &Location) -> Vec<String> {
    let mut warnings = Vec::new();
    if config.preset.is_none() && PRESETS.iter().any(|(preset, _)| *preset == &**name) {
        warnings.push(format!("{name} is only this registry's name; to imitate it, set preset = \"{name}\""));
    }
    let for_postgres = [
        ("transaction_pooler", config.transaction_pooler),
        ("database_connections", config.database_connections != Settings::default().connections),
    ];
    for (key, is_set) in for_postgres {
        if is_set && !matches!(location, Location::Postgres(..)) {
            warnings.push(format!("{key} is ignored, since the database is not Postgres"));
        }
    }
    warnings
}
