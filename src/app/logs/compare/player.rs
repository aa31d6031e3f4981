//! What is kept while a log is played, and the verdict on one exchange.

use anyhow::Result;

use super::{
    clients::Clients,
    differ::{Differ, Finding},
    ids::Ids,
    objects::Objects,
    step::Step,
};
use crate::{
    epp::xml::Element,
    model::value::{key::Key, moment::Moment, text::ClientId, time::Time},
};

pub enum Verdict {
    /// With no findings, they agree. Without an answer of ours, the log's is a message that we never send.
    Compared {
        findings: Vec<Finding>,
        ours: Option<Element>,
    },
    Unjudged(&'static str),
}

pub struct Player<'a> {
    pub clients: Clients<'a>,
    pub objects: Objects<'a>,
    pub ids: Ids,
    /// Who sent the last command.
    pub current: Option<ClientId>,
    /// The last message of the log, and what was found of it, in case it is delivered again.
    pub last_message: Option<(String, Vec<Finding>, Option<Element>)>,
}

impl<'a> Player<'a> {
    pub fn new(clients: Clients<'a>) -> Self {
        Self {
            objects: Objects::new(clients.registry()),
            clients,
            ids: Ids::default(),
            current: None,
            last_message: None,
        }
    }

    pub async fn advance_to(&self, time: Option<Time>) -> Result<()> {
        let registry = self.clients.registry();
        if let Some(time) = time.filter(|time| *time > registry.recent_time()) {
            registry.advance(Moment::At(time), None).await?;
        }
        Ok(())
    }

    pub fn differences(
        &mut self,
        step: &Step,
        key: Option<&Key>,
        logged: &Element,
        ours: &Element,
    ) -> Vec<Finding> {
        let differ = Differ {
            ids: &mut self.ids,
            policy: &self.clients.registry().policy(),
            clients: self.clients.all.keys().cloned().collect(),
            label: &step.label,
            asked_id: step.key.as_ref().map(Key::name),
            may_be_linked: key.is_some_and(|key| self.objects.adopted.contains(key)),
            found: Vec::new(),
        };
        differ.compare(logged, ours)
    }
}
