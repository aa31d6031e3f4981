//! Waiting for what a client does, on this server or on another of the same database.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;
use tokio::time::{Instant, sleep};

use super::{engine::Engine, search::Search, transcript::Entry};
use crate::{
    model::{
        poll::delivery::Tracked,
        value::{
            refusal::Code,
            text::ClientId,
            time::{Span, Time},
        },
    },
    registry::Error,
};

/// Where no signal can come from the other servers, their doings are looked for this often.
const POLL: Duration = Duration::from_millis(100);
/// Where one can, it may still be lost with a connection.
const RECHECK: Duration = Duration::from_secs(1);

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

/// The frame that was looked for, if any, or what was seen instead.
type Sight = Result<Option<Entry>, String>;

impl Engine {
    pub async fn wait(&self, condition: Condition, timeout: Span) -> Result<Waited, Error> {
        let (started, store, id) = (Instant::now(), self.registry.store(), rand::random());
        if store.is_shared() {
            // A cursor counts this server's frames, and means nothing to another.
            let search = match &condition {
                Condition::Sent(search) if search.cursor == 0 => Some(search),
                _ => None,
            };
            let until = Time::real().plus(timeout).plus(Span::seconds(60));
            store.open_wait(id, until, &serde_json::json!(search).to_string()).await?;
        }
        let sight = self.watch(&condition, id, started + timeout.duration()).await;
        if store.is_shared() {
            store.close_wait(id).await?;
        }
        match sight? {
            Ok(entry) => Ok(Waited { waited_ms: started.elapsed().as_millis(), entry }),
            Err(seen) => {
                Err(Code::Policy.because(format!("after {:?}, {seen}", timeout.duration())).conflict().into())
            }
        }
    }

    async fn watch(&self, condition: &Condition, id: i64, deadline: Instant) -> Result<Sight, Error> {
        loop {
            let (answered, signalled) = (self.transcript.answered.notified(), self.signalled.notified());
            let sight = self.look(condition, id).await?;
            if sight.is_ok() || Instant::now() >= deadline || self.stopping.is_cancelled() {
                return Ok(sight);
            }
            tokio::select! {
                () = answered => {}
                () = signalled => {}
                () = self.stopping.cancelled() => {}
                () = sleep(self.patience().min(deadline - Instant::now())) => {}
            }
        }
    }

    fn patience(&self) -> Duration {
        if self.registry.store().misses_signals() { POLL } else { RECHECK }
    }

    async fn look(&self, condition: &Condition, id: i64) -> Result<Sight, Error> {
        let registry = &self.registry;
        Ok(match condition {
            Condition::Acked(id) => {
                let message =
                    registry.tracked(*id).await.map_err(|error| error.map_refusal(|it| it.field("acked")))?;
                if message.is_acked {
                    Ok(None)
                } else {
                    Err(message.told() + &self.last_words(Some(&message.registrar)))
                }
            }
            Condition::Drained(registrar) => {
                let found = registry
                    .registrar(registrar)
                    .await
                    .map_err(|error| error.map_refusal(|it| it.field("drained")))?;
                let head = registry.all_tracked(registrar, false, 0, 1).await?.items;
                head.first().map(Tracked::told).map_or(Ok(None), |fate| {
                    Err(format!(
                        "{registrar}'s queue still holds {}; {fate}{}",
                        found.queued.max(1),
                        self.last_words(Some(registrar))
                    ))
                })
            }
            Condition::Sent(search) => {
                let mut entry = search.response(&self.transcript);
                if entry.is_none() && registry.store().is_shared() {
                    entry =
                        registry.store().wait_answer(id).await?.and_then(|it| serde_json::from_str(&it).ok());
                }
                entry.map(Some).ok_or_else(|| self.nearest(search))
            }
            Condition::TrafficEnded(registrar) => match self.traffic.of(registrar)? {
                flow if flow.running => {
                    Err(format!("{registrar}'s traffic still runs, and has made {} events", flow.made))
                }
                _ => Ok(None),
            },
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

    /// Tells the other servers what their waits ask about. It never returns.
    pub async fn relay(&self) {
        let store = self.registry.store();
        let answering = async {
            let mut was_wanted = false;
            loop {
                let (answered, signalled) = (self.transcript.answered.notified(), self.signalled.notified());
                // The clock reports a store that cannot be reached.
                let is_wanted = self.answer_waits().await.unwrap_or_default();
                if is_wanted && !was_wanted {
                    // A client may have acted between the wait's first look and now.
                    let _ = store.signal().await;
                }
                was_wanted = is_wanted;
                tokio::select! {
                biased;
                                   () = answered, if is_wanted => drop(store.signal().await),
                                   () = signalled => {}
                                   () = sleep(self.patience()) => {}
                               }
            }
        };
        if store.is_shared() {
            tokio::join!(answering, store.listen(|| self.signalled.notify_waiters()));
        }
        std::future::pending().await
    }

    /// Says whether any wait is open.
    async fn answer_waits(&self) -> Result<bool, Error> {
        let store = self.registry.store();
        let open = store.open_waits().await?;
        for (id, question) in &open {
            let search = serde_json::from_str::<Search>(question).ok();
            if let Some(entry) = search.and_then(|search| search.response(&self.transcript)) {
                store.answer_wait(*id, &serde_json::json!(entry).to_string()).await?;
            }
        }
        Ok(!open.is_empty())
    }
}

fn told(entry: &Entry) -> String {
    let object = entry.object.as_ref().map(|object| format!(" on {object}")).unwrap_or_default();
    let code = entry.code.map(|code| format!(", answered {code}")).unwrap_or_default();
    let reason = entry.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    format!("{}{object}{code}{reason}", entry.command.as_deref().unwrap_or("a frame with no command"))
}
