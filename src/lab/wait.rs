//! Waiting for what a client does, on this server or on another of the same database.

use futures_util::future::OptionFuture;
use schemars::JsonSchema;
use serde::Serialize;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use super::{
    engine::Engine,
    interest::Interest,
    relay::{PAUSE, Question},
    search::Search,
    transcript::Entry,
};
use crate::{
    model::value::{
        refusal::Code,
        text::ClientId,
        time::{Span, Time},
    },
    registry::Error,
};

pub enum Condition {
    Drained(ClientId),
    Acked(i64),
    Sent(Search),
    TrafficEnded(ClientId),
}

#[derive(Serialize, JsonSchema)]
pub struct Waited {
    pub waited_ms: u128,
    /// With `sent`, the response that was found.
    pub entry: Option<Entry>,
}

impl Engine {
    /// It ends early, as at its time-out, once it is `abandoned`.
    pub async fn wait(
        &self,
        condition: Condition,
        timeout: Span,
        abandoned: &CancellationToken,
    ) -> Result<Waited, Error> {
        let (started, store, id) = (Instant::now(), self.registry.store(), rand::random());
        let (_open, question) = (self.metrics.wait(), self.question(&condition).await?);
        let interest =
            question.clone().map(|it| self.transcript.interests.add(move |entry| it.search.describes(entry)));
        // A cursor counts this server's frames, and means nothing to another.
        let shared = question.filter(|it| store.is_shared() && it.search.cursor == 0);
        if let Some(question) = &shared {
            let until = Time::real().plus(timeout).plus(Span::seconds(60));
            store.open_wait(id, until, &serde_json::json!(question).to_string()).await?;
        }
        let deadline = started + timeout.duration();
        let found = self
            .watch(&condition, shared.as_ref().map(|_| id), interest.as_deref(), deadline, abandoned)
            .await;
        if shared.is_some() {
            store.close_wait(id).await?;
        }
        match found? {
            Some(entry) => Ok(Waited { waited_ms: started.elapsed().as_millis(), entry }),
            None => {
                let seen = self.seen_instead(&condition).await?;
                Err(Code::Policy.because(format!("after {:?}, {seen}", timeout.duration())).conflict().into())
            }
        }
    }

    /// Which responses could meet the condition. It also refuses one that names nothing.
    async fn question(&self, condition: &Condition) -> Result<Option<Question>, Error> {
        let at = |field| move |error: Error| error.map_refusal(|it| it.field(field));
        let registrar = match condition {
            Condition::Sent(search) => {
                return Ok(Some(Question { search: search.clone(), wants_frame: true }));
            }
            Condition::TrafficEnded(_) => return Ok(None),
            Condition::Acked(id) => self.registry.tracked(*id).await.map_err(at("acked"))?.registrar,
            Condition::Drained(id) => self.registry.registrar(id).await.map_err(at("drained"))?.id,
        };
        let search =
            Search { registrar: Some(registrar), command: "poll:ack".parse().ok(), ..Search::default() };
        Ok(Some(Question { search, wants_frame: false }))
    }

    /// `None` if the condition was never met. Otherwise it gives the frame that was looked for, if any.
    async fn watch(
        &self,
        condition: &Condition,
        shared_id: Option<i64>,
        interest: Option<&Interest<Entry>>,
        deadline: Instant,
        abandoned: &CancellationToken,
    ) -> Result<Option<Option<Entry>>, Error> {
        let mut unseen =
            if let Condition::Sent(search) = condition { search.clone() } else { Search::default() };
        loop {
            let (signalled, looked) = (self.signalled.notified(), Instant::now());
            let found = self.look(condition, &mut unseen, shared_id).await?;
            if found.is_some()
                || looked >= deadline
                || self.stopping.is_cancelled()
                || abandoned.is_cancelled()
            {
                return Ok(found);
            }
            tokio::select! {
                Some(()) = OptionFuture::from(interest.map(Interest::met)) => {}
                () = signalled => {}
                () = self.stopping.cancelled() => {}
                () = abandoned.cancelled() => {}
                () = sleep_until(deadline.min(looked + self.patience())) => {}
            }
            if looked.elapsed() < PAUSE {
                sleep_until(looked + PAUSE).await;
            }
        }
    }

    async fn look(
        &self,
        condition: &Condition,
        unseen: &mut Search,
        shared_id: Option<i64>,
    ) -> Result<Option<Option<Entry>>, Error> {
        let registry = &self.registry;
        let is_met = match condition {
            Condition::Acked(id) => {
                registry
                    .tracked(*id)
                    .await
                    .map_err(|error| error.map_refusal(|it| it.field("acked")))?
                    .is_acked
            }
            Condition::Drained(id) => {
                registry
                    .registrar(id)
                    .await
                    .map_err(|error| error.map_refusal(|it| it.field("drained")))?
                    .queued
                    == 0
            }
            Condition::TrafficEnded(registrar) => !self.traffic.of(registrar)?.running,
            Condition::Sent(_) => {
                let mut entry = unseen.next_response(&self.transcript);
                if let (None, Some(id)) = (&entry, shared_id) {
                    entry =
                        registry.store().wait_answer(id).await?.and_then(|it| serde_json::from_str(&it).ok());
                }
                return Ok(entry.map(Some));
            }
        };
        Ok(is_met.then_some(None))
    }

    async fn seen_instead(&self, condition: &Condition) -> Result<String, Error> {
        let registry = &self.registry;
        Ok(match condition {
            Condition::Acked(id) => {
                let message = registry.tracked(*id).await?;
                message.told() + &self.last_words(Some(&message.registrar))
            }
            Condition::Drained(registrar) => {
                let queued = registry.registrar(registrar).await?.queued.max(1);
                let head = registry.all_tracked(registrar, false, 0, 1).await?.items;
                let fate = head.first().map(|it| format!("; {}", it.told())).unwrap_or_default();
                format!("{registrar}'s queue still holds {queued}{fate}{}", self.last_words(Some(registrar)))
            }
            Condition::Sent(search) => self.nearest(search),
            Condition::TrafficEnded(registrar) => {
                format!(
                    "{registrar}'s traffic still runs, and has made {} events",
                    self.traffic.of(registrar)?.made
                )
            }
        })
    }

    /// Says what came closest: the same command with another end, or else any command.
    fn nearest(&self, search: &Search) -> String {
        let looser = Search {
            registrar: search.registrar.clone(),
            command: search.command.clone(),
            cursor: search.cursor,
            ..Search::default()
        };
        match looser.response(&self.transcript).filter(|_| search.command.is_some()) {
            Some(entry) => format!("no command matched; the nearest was {}", told(&entry)),
            None => format!("no command matched{}", self.last_words(search.registrar.as_ref())),
        }
    }

    fn last_words(&self, registrar: Option<&ClientId>) -> String {
        let search = Search { registrar: registrar.cloned(), ..Search::default() };
        match search.response(&self.transcript) {
            Some(entry) => format!("; the last command on this server was {}", told(&entry)),
            None => "; this server has seen no command from the client".to_owned(),
        }
    }
}

fn told(entry: &Entry) -> String {
    let object = entry.object.as_ref().map(|object| format!(" on {object}")).unwrap_or_default();
    let code = entry.code.map(|code| format!(", answered {code}")).unwrap_or_default();
    let reason = entry.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    format!("{}{object}{code}{reason}", entry.command.as_deref().unwrap_or("a frame with no command"))
}
