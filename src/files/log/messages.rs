//! Telling a log's poll messages from their second deliveries.

use std::{
    collections::HashMap,
    hash::{BuildHasher, RandomState},
    sync::Arc,
};

use super::frame::Frame;
use crate::{epp::xml, model::wire::Styles};

/// The digest of the text, and the file, of each message that has been seen, by the digest of its identity.
#[derive(Default)]
pub struct Deliveries {
    hasher: RandomState,
    seen: HashMap<u64, (u64, Arc<str>)>,
}

/// What stays the same when a message is delivered again: all but the length of the queue and `trID`.
fn identity(message: &Frame) -> String {
    let mut root = message.root.clone();
    for response in &mut root.children {
        response.children.retain(|part| part.name != "trID");
        response.children.iter_mut().for_each(|part| part.attrs.retain(|(name, _)| name != "count"));
    }
    xml::write(&root, &Styles::default())
}

impl Deliveries {
    pub fn is_one_frame(file: &str) -> bool {
        file.to_lowercase().ends_with(".xml")
    }

    pub fn is_first(&mut self, message: &Frame) -> bool {
        let copy = (self.hasher.hash_one(&message.xml), message.file.clone());
        // A second delivery has another `svTRID`. An exact copy in a file of its own is meant to be sent again.
        let is_meant =
            |(text, file): &(u64, _)| *text == copy.0 && *file != copy.1 && Self::is_one_frame(&copy.1);
        self.seen.insert(self.hasher.hash_one(identity(message)), copy.clone()).is_none_or(|it| is_meant(&it))
    }
}
