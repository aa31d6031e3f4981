//! Documents that one connection keeps reading, kept in their parsed form.
//!
//! The store is still asked each time, and a document is found here by its stored text. So a rollback,
//! a reset or another process cannot make anything here wrong.

use std::{
    any::Any,
    hash::{DefaultHasher, Hasher},
};

use serde::de::DeserializeOwned;

use super::error::Result;

const SLOTS: usize = 128;
const MAX_BYTES: usize = 4096;

#[derive(Default)]
struct Slot {
    /// The hash of the text that was last parsed here.
    seen: u64,
    kept: Option<(Box<str>, Box<dyn Any + Send + Sync>)>,
}

#[derive(Default)]
pub(super) struct ParsedDocuments(Vec<Slot>);

impl ParsedDocuments {
    /// A document is kept from its second reading on, so that one that is read once costs no copy.
    pub fn parse<T: DeserializeOwned + Clone + Send + Sync + 'static>(&mut self, text: &str) -> Result<T> {
        let mut hasher = DefaultHasher::new();
        hasher.write(text.as_bytes());
        let hash = hasher.finish();
        self.0.resize_with(SLOTS, Slot::default);
        let slot = &mut self.0[hash as usize % SLOTS];
        let kept = slot.kept.as_ref().filter(|(stored, _)| **stored == *text);
        if let Some(document) = kept.and_then(|(_, document)| document.downcast_ref::<T>()) {
            return Ok(document.clone());
        }
        let document: T = serde_json::from_str(text)?;
        if std::mem::replace(&mut slot.seen, hash) == hash && text.len() <= MAX_BYTES {
            slot.kept = Some((text.into(), Box::new(document.clone())));
        }
        Ok(document)
    }
}
