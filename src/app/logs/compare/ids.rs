//! The ids that each server makes up for itself, and which of ours stands for which of the log's.

use std::collections::HashMap;

use crate::{app::logs::text::with_words, epp::xml::Element};

#[derive(Default)]
pub struct Ids {
    /// Of contacts and applications.
    assigned: HashMap<String, String>,
    /// A registry may show a registrar under another id than the one that it logs in with.
    registrars: HashMap<String, String>,
}

pub fn names_a_registrar(element: &Element) -> bool {
    matches!(&*element.name, "clID" | "crID" | "upID" | "reID" | "acID" | "registrar")
}

impl Ids {
    pub fn assign(&mut self, logged: &str, ours: &str) {
        self.assigned.insert(logged.to_owned(), ours.to_owned());
    }

    /// Says whether the two can be one registrar.
    pub fn pair_registrars(&mut self, logged: &str, ours: &str) -> bool {
        self.registrars.entry(logged.to_owned()).or_insert_with(|| ours.to_owned()) == ours
    }

    pub fn in_text(&self, logged: &str) -> String {
        with_words(logged, |word| self.assigned.get(word).or(self.registrars.get(word)).cloned())
    }

    /// A frame of the log, with our ids in it.
    pub fn ours_in(&self, logged: &Element) -> Element {
        let mut frame = logged.clone();
        self.replace(&mut frame);
        frame
    }

    fn replace(&self, element: &mut Element) {
        let ids = if names_a_registrar(element) { &self.registrars } else { &self.assigned };
        if let Some(ours) = ids.get(element.text.trim()) {
            element.text = ours.into();
        }
        let holds_ids = |child: &&mut Element| !matches!(&*child.name, "postalInfo" | "login" | "trID");
        element.children.iter_mut().filter(holds_ids).for_each(|child| self.replace(child));
    }
}
