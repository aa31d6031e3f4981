//! Documents that one connection keeps reading, kept in their parsed form.
//!
//! The store is still asked each time, and a document is found here by its stored text. So a rollback,
//! a reset or another process cannot make anything here wrong.

use std::{
    any::Any,
    collections::{HashMap, hash_map::Entry},
    hash::{DefaultHasher, Hasher},
};

use serde::de::DeserializeOwned;

use crate::store::error::Result;

/// At this many, all are forgotten. Those that are still in use are soon back.
const MAX_DOCUMENTS: usize = 256;
const MAX_BYTES: usize = 4096;

struct Kept {
    text: Box<str>,
    document: Box<dyn Any + Send + Sync>,
}

/// By the hash of the text. A document is kept from its second reading on, so that one that is read once
/// costs no copy.
#[derive(Default)]
pub(in crate::store) struct ParsedDocuments(HashMap<u64, Option<Kept>>);

impl ParsedDocuments {
    pub fn parse<T: DeserializeOwned + Clone + Send + Sync + 'static>(&mut self, text: &str) -> Result<T> {
        if self.0.len() >= MAX_DOCUMENTS {
            self.0.clear();
        }
        let mut hasher = DefaultHasher::new();
        hasher.write(text.as_bytes());
        let kept = match self.0.entry(hasher.finish()) {
            Entry::Occupied(seen) if text.len() <= MAX_BYTES => seen.into_mut(),
            unseen => {
                unseen.or_default();
                return Ok(serde_json::from_str(text)?);
            }
        };
        let found = kept.as_ref().filter(|kept| *kept.text == *text);
        if let Some(document) = found.and_then(|kept| kept.document.downcast_ref::<T>()) {
            return Ok(document.clone());
        }
        let document: T = serde_json::from_str(text)?;
        *kept = Some(Kept { text: text.into(), document: Box::new(document.clone()) });
        Ok(document)
    }
}
