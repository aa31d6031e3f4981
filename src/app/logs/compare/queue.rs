//! Playing poll requests and acks. The log's queue also has what its registry did unasked.

use anyhow::Result;

use super::{
    differ::{Aspect, Finding},
    player::{Player, Verdict},
    poll,
    step::{Step, code_of},
    window::Window,
};
use crate::{
    app::logs::text::{descendants, domain_name, words},
    epp::{client, observe::observe, xml::Element},
    model::{
        poll::message::Content,
        value::{key::Key, text::ClientId},
    },
};

impl Player<'_> {
    /// Takes over what a message says that the registry has done.
    pub async fn hear(&mut self, message: &Element, client: &ClientId) -> Result<()> {
        if let Some(observation) = observe(message, &self.clients.registry().policy().description) {
            self.objects.adopt(observation, client).await?;
        }
        for word in descendants(message).into_iter().flat_map(|it| words(&it.text)) {
            let names =
                domain_name(word).into_iter().flat_map(|name| [Key::Domain(name.clone()), Key::Host(name)]);
            for key in names.chain(word.parse().ok().map(Key::Contact)) {
                if self.objects.info(&key).await.is_some() {
                    self.objects.unsure.insert(key);
                }
            }
        }
        Ok(())
    }

    /// Polls and acks all that waits, so that the log's order of polling need not be ours.
    async fn collect(&mut self) -> Result<()> {
        for id in self.clients.all.keys().cloned().collect::<Vec<_>>() {
            loop {
                let message = self.clients.send(&id, &client::poll()).await?;
                let Some(number) = message_id(&message).filter(|_| code_of(&message) == Some(1301)) else {
                    break;
                };
                self.clients.send(&id, &client::ack(&number)).await?;
                self.clients.all[&id].held.push_back(message);
            }
        }
        Ok(())
    }

    pub async fn message(&mut self, step: &Step, window: &Window, logged: &Element) -> Result<Verdict> {
        let client = self.sender(step, window, logged).await?;
        let id = message_id(logged).unwrap_or_default();
        if let Some((_, findings, ours)) =
            self.last_message.clone().filter(|(last, ..)| *last == id && step.command.is_some())
        {
            return Ok(Verdict::Compared { findings, ours });
        }
        self.collect().await?;
        let (event, policy) = (poll::event(logged), self.clients.registry().policy());
        let mut twins = Vec::new();
        for (owner, client) in &self.clients.all {
            let twin = client.held.iter().enumerate().find(|(_, ours)| poll::event(ours) == event);
            twins.extend(twin.map(|(place, ours)| (owner.clone(), place, ours.clone())));
        }
        twins.sort_by_key(|(owner, ..)| *owner != client);
        let key = observe(logged, &policy.description).map(|it| it.key);
        let can_send = poll::can_send(logged, &policy, &self.clients.shared.offered);
        let compared = twins.into_iter().next().map(|(owner, place, ours)| {
            (self.differences(step, key.as_ref(), logged, &ours), owner, place, ours)
        });
        // One element can carry many notices, and an object that is older than the log has a past of its own.
        let may_be_another = can_send
            && (poll::is_own_form(logged) || key.is_some_and(|it| self.objects.unsure.contains(&it)));
        let (findings, ours) = match compared {
            Some((findings, owner, place, ours)) if findings.is_empty() || !may_be_another => {
                self.clients.all[&owner].held.remove(place);
                self.current = Some(owner);
                (findings, Some(ours))
            }
            _ => {
                self.hear(logged, &client).await?;
                let unknown = Finding::new(Aspect::UnknownMessage, poll::kind(logged), "", "");
                (Vec::from_iter((!can_send).then_some(unknown)), None)
            }
        };
        self.last_message = Some((id, findings.clone(), ours.clone()));
        Ok(Verdict::Compared { findings, ours })
    }

    pub async fn empty_queue(
        &mut self,
        step: &Step,
        client: &ClientId,
        poll: &Element,
        logged: &Element,
    ) -> Result<Verdict> {
        self.collect().await?;
        let policy = self.clients.registry().policy();
        let is_of_old = |ours: &Element| {
            observe(ours, &policy.description).is_some_and(|it| self.objects.unsure.contains(&it.key))
        };
        self.clients.all[client].held.retain(|ours| !is_of_old(ours));
        let is_named = step.command.iter().flat_map(|it| words(&it.lead)).any(|word| word == &**client);
        let could_be_another = !is_named && self.clients.all.values().any(|it| it.held.is_empty());
        if let Some(held) =
            Some(&mut self.clients.all[client].held).filter(|it| !it.is_empty() && !could_be_another)
        {
            let extra = |ours: &Element| Finding::new(Aspect::ExtraMessage, poll::kind(ours), "", "");
            let findings = held.iter().map(extra).collect();
            return Ok(Verdict::Compared { findings, ours: held.drain(..).next() });
        }
        let ours = self.clients.send(client, poll).await?;
        Ok(Verdict::Compared { findings: self.differences(step, None, logged, &ours), ours: Some(ours) })
    }

    /// Our queue is given a message to ack, and one more if the log's still had some.
    pub async fn ack(&mut self, client: &ClientId, logged: &Element) -> Result<Element> {
        self.collect().await?;
        let left = logged.find(&|it| it.name == "msgQ").and_then(|it| it.attribute("count"));
        for _ in 0..=usize::from(left.is_some_and(|count| count != "0")) {
            self.clients.registry().announce(client.clone(), String::new(), Content::Notice, None).await?;
        }
        let mut first = None;
        while let Some(id) = message_id(&self.clients.send(client, &client::poll()).await?) {
            first.get_or_insert(self.clients.send(client, &client::ack(&id)).await?);
        }
        self.last_message = None;
        match first {
            Some(answer) => Ok(answer),
            None => self.clients.send(client, &client::ack("0")).await,
        }
    }
}

fn message_id(answer: &Element) -> Option<String> {
    answer.get("response")?.get("msgQ").filter(|_| code_of(answer) < Some(2000))?.attribute("id")
}
