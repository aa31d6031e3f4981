//! Telling the other servers of one database about the responses that their waits ask for.

use std::{collections::HashMap, time::Duration};

use serde::{Deserialize, Serialize};
use tokio::time::sleep;

use super::{engine::Engine, search::Search};
use crate::registry::Error;

/// Where no signal can come from the other servers, their doings are looked for this often.
const POLL: Duration = Duration::from_millis(100);
/// Where one can, it may still be lost with a connection.
const RECHECK: Duration = Duration::from_secs(1);
/// The least time between two looks, however many responses or signals come.
pub(super) const PAUSE: Duration = Duration::from_millis(10);

/// What an open wait asks of every server.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Question {
    pub search: Search,
    /// If not, it only needs to hear that such a response has been sent, and then looks in the store.
    pub wants_frame: bool,
}

impl Engine {
    pub(super) fn patience(&self) -> Duration {
        if self.registry.store().misses_signals() { POLL } else { RECHECK }
    }

    /// It never returns.
    pub async fn relay(&self) {
        let store = self.registry.store();
        let answering = async {
            let mut open = HashMap::new();
            loop {
                let signalled = self.signalled.notified();
                // The clock reports a store that cannot be reached.
                let _ = self.answer_waits(&mut open).await;
                let searches: Vec<Search> = open.values().map(|it| it.search.clone()).collect();
                let interest =
                    self.transcript.interests.add(move |entry| searches.iter().any(|it| it.describes(entry)));
                // A response may have come before the interest was there.
                if open.values().all(|it| it.search.response(&self.transcript).is_none()) {
                    tokio::select! {
                        () = interest.met() => {}
                        () = signalled => {}
                        () = sleep(self.patience()) => {}
                    }
                }
                sleep(PAUSE).await;
            }
        };
        if store.is_shared() {
            tokio::join!(answering, store.listen(|| self.signalled.notify_waiters()));
        }
        std::future::pending().await
    }

    /// Each of `open` has a cursor past the responses that it has been told of.
    async fn answer_waits(&self, open: &mut HashMap<i64, Question>) -> Result<(), Error> {
        let (store, mut is_news) = (self.registry.store(), false);
        let asked = store.open_waits().await?;
        let mut known = std::mem::take(open);
        for (id, text) in asked {
            let Some(mut question) = known.remove(&id).or_else(|| serde_json::from_str(&text).ok()) else {
                continue;
            };
            match question.search.next_response(&self.transcript) {
                Some(entry) if question.wants_frame => {
                    store.answer_wait(id, &serde_json::json!(entry).to_string()).await?
                }
                found => is_news |= found.is_some(),
            }
            open.insert(id, question);
        }
        if is_news {
            store.signal().await?;
        }
        Ok(())
    }
}
