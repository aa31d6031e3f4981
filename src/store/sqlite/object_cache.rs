//! The objects that one connection has read, in their parsed form.
//!
//! It is told of each write of its own connection. It learns of any other connection's commit from SQLite,
//! and then forgets everything, as it does at a rollback.

use std::{
    any::Any,
    collections::{HashMap, HashSet},
};

use crate::model::{
    object::record::{Data, Object},
    value::key::{Key, Kind},
};

/// At this many of one kind, all are forgotten. Those that are still in use are soon back.
const MAX_OBJECTS: usize = 512;
const MAX_BYTES: usize = 4096;

struct Cached {
    object: Box<dyn Any + Send + Sync>,
    is_linked: bool,
}

#[derive(Default)]
pub(in crate::store) struct ObjectCache {
    /// By kind, and then by name.
    objects: [HashMap<String, Cached>; 3],
    /// The domains that its hosts lie under. A host shows whether its domain is in transfer.
    superordinates: HashSet<String>,
}

impl ObjectCache {
    pub fn get<T: Data>(&self, name: &str) -> Option<&Object<T>> {
        self.objects[T::KIND as usize].get(name)?.object.downcast_ref()
    }

    /// `bytes` is the size of its row.
    pub fn insert<T: Data>(&mut self, name: &str, object: &Object<T>, bytes: usize) {
        if bytes > MAX_BYTES {
            return;
        } else if self.objects[T::KIND as usize].len().max(self.superordinates.len()) >= MAX_OBJECTS {
            self.clear();
        }
        self.superordinates.extend(object.data.superordinate().map(ToString::to_string));
        let cached = Cached { object: Box::new(object.clone()), is_linked: object.related.linked };
        self.objects[T::KIND as usize].insert(name.into(), cached);
    }

    /// An object is made, changed or removed. A host may have had another name, under another domain,
    /// and neither is known here, so everything is forgotten.
    pub fn note_write(&mut self, key: &Key) {
        if key.kind() == Kind::Host || self.superordinates.contains(key.name()) {
            return self.clear();
        }
        self.objects[key.kind() as usize].remove(key.name());
    }

    /// A link to a host or a contact is made or removed.
    pub fn note_link(&mut self, used: &Key, is_made: bool) {
        let objects = &mut self.objects[used.kind() as usize];
        if objects.get(used.name()).is_some_and(|cached| !(cached.is_linked && is_made)) {
            objects.remove(used.name());
        }
    }

    pub fn clear(&mut self) {
        self.objects.iter_mut().for_each(HashMap::clear);
        self.superordinates.clear();
    }
}
