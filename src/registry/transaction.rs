//! The transaction that every operation runs in: an exclusive one, or one that runs concurrently with others.

use std::sync::Arc;

use super::{
    error::Result, flow::Flow, handle::Registry, idempotency::Repeatable, versioned_policy::VersionedPolicy,
};
use crate::{
    model::{actor::Actor, policy::Policy, value::time::Time},
    store::{Counters, Prefetch, Tx, Work},
};

/// Events in one transaction. Commands get their turn between transactions.
const EVENTS_AT_ONCE: usize = 200;

impl Registry {
    /// Commits `work` while no other writer runs, and then runs whatever it made due at once.
    pub(super) async fn transact<T, F>(
        &self,
        actor: Actor,
        key: impl Into<Repeatable<T>>,
        work: F,
    ) -> Result<T>
    where
        F: for<'f, 't> FnOnce(&'f mut Flow<'t>) -> Work<'f, Result<T>> + Send + 'static,
        T: Send + 'static,
    {
        let (start, key) = (self.start(actor), key.into());
        let (answer, end) =
            self.store.write(move |tx| start.run(tx, |flow| Box::pin(key.answer(flow, work)))).await?;
        self.finish(end).await;
        Ok(answer?)
    }

    /// As `transact`, but concurrently with other writers. `work` may be undone and run again.
    pub(super) async fn transact_concurrently<T, F>(
        &self,
        actor: Actor,
        mut prefetch: Prefetch,
        key: impl Into<Repeatable<T>>,
        work: F,
    ) -> Result<T>
    where
        F: for<'f, 't> FnOnce(&'f mut Flow<'t>) -> Work<'f, Result<T>> + Clone + Send + 'static,
        T: Send + 'static,
    {
        let (start, key) = (self.start(actor), key.into());
        key.add_to(&mut prefetch);
        let (answer, end) = self
            .store
            .write_concurrently(prefetch, move |tx| start.run(tx, |flow| Box::pin(key.answer(flow, work))))
            .await?;
        self.finish(end).await;
        Ok(answer?)
    }

    /// Runs all that is due by now.
    pub async fn catch_up(&self) -> Result<()> {
        let _turn = self.catching_up.lock().await;
        self.run_due_events(None).await
    }

    /// Runs each event that is due by `until`, or by now, at the time that it fell due.
    pub(super) async fn run_due_events(&self, until: Option<Time>) -> Result<()> {
        let (mut done, mut total) = (0, 0);
        loop {
            let start = self.start(Actor::clock());
            let (has_more, end) = self
                .store
                .write(move |tx| {
                    start.run(tx, move |flow| Box::pin(flow.run_some_due(until, EVENTS_AT_ONCE)))
                })
                .await?;
            let reached = end.counters.clock.reached;
            self.remember(end);
            if !has_more {
                if done > 0 {
                    self.progress.set(total, total);
                }
                return Ok(());
            }
            done += EVENTS_AT_ONCE;
            if done >= total {
                total = done + self.store.read().await?.count_due(until.unwrap_or(reached)).await?;
            }
            self.progress.set(done, total);
        }
    }

    fn start(&self, actor: Actor) -> Start {
        let policy = self.versioned_policy.borrow().clone();
        Start { configured: self.configured.clone(), policy, frozen: self.frozen, actor }
    }

    fn remember(&self, end: End) {
        self.keep_if_newer(end.policy);
        self.seen.send_replace(end.counters);
        self.note_outage();
    }

    /// The work is committed, so its answer stands. The clock's next tick makes up for a failure here.
    async fn finish(&self, end: End) {
        let due = end.made_due;
        self.remember(end);
        if due.is_some()
            && let Err(error) = self.run_due_events(due).await
        {
            tracing::warn!(%error, "due events were put off");
        }
    }
}

/// What a transaction starts from.
#[derive(Clone)]
struct Start {
    configured: Arc<Policy>,
    policy: VersionedPolicy,
    frozen: bool,
    actor: Actor,
}

/// What a transaction leaves behind.
struct End {
    /// The time of the transaction, if it made an event due by then.
    made_due: Option<Time>,
    counters: Counters,
    policy: VersionedPolicy,
}

impl Start {
    fn run<T, F>(self, tx: &mut Tx, work: F) -> Work<'_, Result<(T, End)>>
    where
        F: for<'f, 't> FnOnce(&'f mut Flow<'t>) -> Work<'f, Result<T>> + Send + 'static,
        T: Send + 'static,
    {
        let Self { configured, policy, frozen, actor } = self;
        Box::pin(async move {
            tx.reach(tx.clock().target((!frozen).then(Time::real)));
            let now = tx.clock().now(None);
            let versioned = policy.at(tx.current().revision, &configured, tx).await?;
            let mut flow = Flow::new(tx, &configured, versioned.policy.clone(), actor, now);
            let value = work(&mut flow).await?;
            let (counters, made_due) = (flow.tx.current(), flow.made_due.then_some(now));
            // What the flow has read of the zones need not be read again.
            let is_revised = counters.revision != versioned.revision;
            let versioned = if is_revised {
                VersionedPolicy { policy: flow.policy.clone(), ..versioned }
            } else {
                versioned
            };
            let policy = versioned.at(counters.revision, &configured, flow.tx).await?;
            Ok((value, End { made_due, counters, policy }))
        })
    }
}
