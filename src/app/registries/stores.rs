//! Which store each registry gets.
//!
//! The database that the settings name is one store. It belongs to one registry at most, whose name it
//! records. Every other registry has a store beside it, under its own name.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::{
    app::{
        preset_change::{provenance, stored_provenance},
        registry_name::RegistryName,
        settings::RegistrySettings,
    },
    registry::{Provenance, added_zones, has_started},
    store::{Conn, DocumentTable, Location, Store},
};

const SETTING: &str = "registries";

#[derive(Default, Serialize, Deserialize)]
struct Record {
    owner: Option<RegistryName>,
    /// Those that have had a store beside this one, and so never get this one.
    beside: BTreeSet<RegistryName>,
}

/// What is known of a registry that could own a store.
#[derive(Clone)]
struct Candidate {
    name: RegistryName,
    provenance: Provenance,
}

/// Opens a store for each of the registries that have this database.
pub async fn open(
    database: &Location,
    registries: &[&RegistrySettings],
    is_listed: bool,
) -> Result<Vec<(Store, Location)>> {
    let Some(first) = registries.first() else { return Ok(Vec::new()) };
    let named = open_one(database, first).await?;
    let owner = match database {
        Location::Memory => Some(first.name.clone()),
        _ => assign(&named, database, registries, is_listed).await?,
    };
    let mut stores = Vec::new();
    match owner.as_ref() == Some(&first.name) {
        true => stores.push((named, database.clone())),
        false => named.close().await,
    }
    for registry in &registries[stores.len()..] {
        let is_owner = owner.as_ref() == Some(&registry.name);
        let location = if is_owner { database.clone() } else { database.beside(&registry.name) };
        stores.push((open_one(&location, registry).await?, location));
    }
    Ok(stores)
}

async fn open_one(location: &Location, registry: &RegistrySettings) -> Result<Store> {
    let opened = Store::open(location, registry.config.store()).await;
    opened.with_context(|| format!("cannot open the database ({location})"))
}

/// Gives the store's owner. It is one transaction, so servers that start together agree.
async fn assign(
    store: &Store,
    database: &Location,
    registries: &[&RegistrySettings],
    is_listed: bool,
) -> Result<Option<RegistryName>> {
    let candidate =
        |it: &&RegistrySettings| Candidate { name: it.name.clone(), provenance: provenance(&it.config) };
    let (mut candidates, database): (Vec<_>, _) =
        (registries.iter().map(candidate).collect(), database.to_string());
    let assigned = store.write(move |tx| {
        Box::pin(async move {
            let mut record: Record =
                tx.named_document(DocumentTable::Settings, SETTING).await?.unwrap_or_default();
            candidates.retain(|it| !record.beside.contains(&it.name));
            let Some(first) = candidates.first().map(|it| it.name.clone()) else { return Ok(record.owner) };
            match record.owner {
                Some(_) => {}
                // A server of one registry takes the store whatever its preset, and leaves no name on it.
                None if !is_listed => return Ok(Some(first)),
                None if !has_started(tx).await? => record.owner = Some(first),
                None => record.owner = by_contents(tx, &candidates, &database).await?,
            }
            let names = candidates.into_iter().map(|it| it.name);
            record.beside.extend(names.filter(|name| Some(name) != record.owner.as_ref()));
            tx.put_named_document(DocumentTable::Settings, SETTING, &record).await?;
            Ok(record.owner)
        })
    });
    assigned.await
}

/// The owner of a store that a server of one registry has filled.
async fn by_contents(
    conn: &mut Conn,
    candidates: &[Candidate],
    database: &str,
) -> Result<Option<RegistryName>> {
    let (in_use, added, stored) =
        (conn.zones_in_use().await?, added_zones(conn).await?, stored_provenance(conn).await?);
    let mut configured = in_use.clone();
    configured.retain(|zone| added.keys().all(|added| **added != **zone));
    let serves = |it: &Candidate, zones: &[String]| {
        !zones.is_empty() && zones.iter().all(|zone| it.provenance.zones.contains(zone))
    };
    let has_its_preset = |it: &Candidate| {
        let name = |of: &Provenance| RegistryName::after(of.preset.as_deref());
        stored.as_ref().is_some_and(|stored| name(stored) == name(&it.provenance))
    };
    let matches = |it: &&Candidate| match configured.is_empty() {
        true => {
            serves(it, &in_use) || stored.as_ref().is_some_and(|stored| stored.zones == it.provenance.zones)
        }
        // A zone that a flag once added does not part a registry from its store.
        false => {
            serves(it, &configured)
                || has_its_preset(it) && configured.iter().any(|zone| it.provenance.zones.contains(zone))
        }
    };
    let mut found: Vec<&Candidate> = candidates.iter().filter(matches).collect();
    let is_namesake = |it: &Candidate| it.name == RegistryName::after(it.provenance.preset.as_deref());
    for is_closer in [&has_its_preset as &dyn Fn(&Candidate) -> bool, &is_namesake] {
        if found.iter().any(|it| is_closer(it)) {
            found.retain(|it| is_closer(it));
        }
    }
    let names: Vec<&str> = found.iter().map(|it| &*it.name).collect();
    match found[..] {
        [owner] => tracing::info!("the database ({database}) now belongs to the registry {}", owner.name),
        [] => tracing::warn!(
            "the database ({database}) matches none of these registries, so it is left as it is, and each has \
            a store beside it; the zones of its domains: {}",
            if in_use.is_empty() { "none".into() } else { in_use.join(", ") }
        ),
        _ => bail!(
            "the database ({database}) could belong to any of the registries {}; start once with only its owner \
            under [registries], which records that name",
            names.join(", ")
        ),
    }
    Ok(found.first().map(|it| it.name.clone()))
}
