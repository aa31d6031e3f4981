//! What a registry starts from, and goes back to at a reset.

use super::{
    loadable::{LoadOptions, Loadable},
    provenance::Provenance,
};
use crate::{
    model::{
        draft::FixtureFile,
        policy::Policy,
        registrar::{Declared, NewRegistrar, Registrar},
        value::time::{Clock, Time},
    },
    registry::{error::Result, passwords::Passwords},
    store::{DocumentTable, Store},
};

pub struct Seed {
    pub provenance: Provenance,
    /// Where the clock of a new database starts, if not at the real time.
    pub start: Option<Time>,
    /// The real time of this start.
    pub real: Time,
    /// A clock that is going already, which a new database takes in place of `start`.
    pub going: Option<Clock>,
    pub registrars: Vec<NewRegistrar>,
    /// Each is loaded once into a database, and known there by its name.
    pub fixtures: Vec<(FixtureFile, LoadOptions)>,
}

/// The seed with its passwords hashed, kept so that a reset is quick.
pub struct Origins {
    pub provenance: Provenance,
    pub start: Option<Time>,
    pub going: Option<Clock>,
    /// What the fixtures' relative dates count from, so that every reset gives the same objects.
    pub time: Time,
    pub registrars: Vec<Declared>,
    pub fixtures: Vec<Loadable>,
}

pub fn declaration(registrar: &str) -> String {
    format!("registrar {registrar}")
}

impl Origins {
    pub async fn prepare(seed: Seed, store: &Store, passwords: &Passwords, policy: &Policy) -> Result<Self> {
        let mut registrars = Vec::new();
        for new in &seed.registrars {
            let applied: Option<Registrar> =
                store.read().await?.named_document(DocumentTable::Settings, &declaration(&new.id)).await?;
            registrars.push(match applied.map(|applied| applied.password_hash) {
                Some(hash) if passwords.verify(&new.password, &hash).await? => {
                    new.with_hash(hash, &policy.profile)
                }
                _ => passwords.hashed(new, policy).await?,
            });
        }
        let mut fixtures = Vec::new();
        for (file, options) in seed.fixtures {
            fixtures.push(Loadable::new(file, options, passwords, policy).await?);
        }
        Ok(Self {
            provenance: seed.provenance,
            start: seed.start,
            going: seed.going,
            time: seed.start.unwrap_or(seed.real),
            registrars,
            fixtures,
        })
    }
}
