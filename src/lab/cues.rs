//! What a conformance run asks of the EPP listener: queues to hold back, and each message's styles.

use std::{
    collections::{HashMap, HashSet},
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::model::{value::text::ClientId, wire::Styles};

#[derive(Default)]
pub struct Cues(Mutex<Given>);

#[derive(Default)]
struct Given {
    held: HashSet<ClientId>,
    styles: HashMap<i64, Styles>,
}

/// A registrar's queue looks empty to its sessions until this is dropped.
pub struct Hold<'a>(&'a Cues, ClientId);

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        self.0.given().held.remove(&self.1);
    }
}

impl Cues {
    fn given(&self) -> MutexGuard<'_, Given> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn hold(&self, registrar: &ClientId) -> Hold<'_> {
        self.given().held.insert(registrar.clone());
        Hold(self, registrar.clone())
    }

    pub fn is_held(&self, registrar: &ClientId) -> bool {
        self.given().held.contains(registrar)
    }

    /// The message is sent in these styles, whatever its registrar's profile says.
    pub fn style(&self, message: i64, styles: Styles) {
        self.given().styles.insert(message, styles);
    }

    pub fn unstyle(&self, message: i64) {
        self.given().styles.remove(&message);
    }

    pub fn styles_of(&self, message: i64) -> Option<Styles> {
        self.given().styles.get(&message).cloned()
    }
}
