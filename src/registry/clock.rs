//! The sandbox clock: reading it, advancing it, and running what falls due.

use std::time::Duration;

use super::{
    error::{Error, Result},
    flow::Flow,
    handle::Registry,
    idempotency::{Idempotency, NoKey},
};
use crate::{
    model::{
        actor::Actor,
        object::kinds::for_kind,
        value::{
            moment::Moment,
            refusal::Code,
            time::{Clock, Time},
        },
    },
    store::{Due, DueKind, StoreError},
};

const TICK: Duration = Duration::from_millis(200);

impl Registry {
    pub(super) fn real_time(&self) -> Option<Time> {
        (!self.frozen).then(Time::real)
    }

    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    /// The time without asking the store. Another server's advance shows within one tick.
    pub fn recent_time(&self) -> Time {
        self.seen.borrow().clock.now(self.real_time())
    }

    /// The store's counts as last seen, of which one differs after each change but an ack.
    pub fn recent_version(&self) -> [i64; 4] {
        let seen = *self.seen.borrow();
        [seen.changes(), seen.last_message, seen.clock.offset, seen.clock.next_due.map_or(0, Time::millis)]
    }

    pub async fn now(&self) -> Result<Time> {
        let (mut conn, versioned_policy) = (self.store.read().await?, self.versioned_policy.borrow().clone());
        let state = conn.counters().await?;
        self.keep_if_newer(versioned_policy.at(state.revision, &self.configured, &mut conn).await?);
        self.seen.send_replace(state);
        self.note_outage();
        Ok(state.clock.now(self.real_time()))
    }

    /// Moves the clock forward, and returns once all that fell due has happened.
    pub async fn advance(&self, to: Moment, key: Option<Idempotency>) -> Result<Time> {
        let to = self.move_clock(to, key).await?;
        self.catch_up().await?;
        Ok(to)
    }

    /// The first half of an advance. What has fallen due is left to `catch_up`.
    pub async fn move_clock(&self, to: Moment, key: Option<Idempotency>) -> Result<Time> {
        let moved = self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move {
                let from = flow.tx.clock().reached;
                let field = if matches!(to, Moment::At(_)) { "to" } else { "by" };
                let to = to.resolve(from);
                let why = if to < from {
                    format!("the clock never runs backwards, and it is {from} already")
                } else if to > Time::CLOCK_LIMIT {
                    format!("the clock stops at {}", Time::CLOCK_LIMIT)
                } else {
                    flow.tx.set_clock(to, Time::real());
                    return Ok(to);
                };
                Err(Code::Range.because(why).field(field).into())
            })
        });
        moved.await
    }

    pub async fn clock(&self) -> Result<Clock> {
        Ok(self.store.read().await?.counters().await?.clock)
    }

    /// Brings the clock level with one that is ahead of it, and runs all that is due.
    pub async fn follow(&self, ahead: Clock) -> Result<()> {
        self.transact(Actor::clock(), NoKey, move |flow| {
            Box::pin(async move {
                flow.tx.follow_clock(ahead);
                Ok(())
            })
        })
        .await?;
        self.catch_up().await
    }

    /// Runs events as real time brings them due. It never returns.
    pub async fn keep_time(&self) {
        let mut failing = false;
        loop {
            tokio::time::sleep(TICK).await;
            let outcome = self.tick().await;
            if let (Err(error), false) = (&outcome, failing) {
                tracing::error!(%error, "the clock cannot reach the store, and will keep trying");
            }
            failing = outcome.is_err();
        }
    }

    async fn tick(&self) -> Result<()> {
        let now = self.now().await?;
        self.store.store_deliveries().await?;
        let is_due = self.seen.borrow().clock.next_due.is_some_and(|due| due <= now);
        match is_due.then(|| self.catching_up.try_lock()) {
            Some(Ok(_turn)) => self.run_due_events(None).await,
            _ => Ok(()),
        }
    }
}

impl Flow<'_> {
    /// Says whether more may be due.
    pub(super) async fn run_some_due(&mut self, until: Option<Time>, limit: usize) -> Result<bool> {
        let until = until.unwrap_or(self.tx.clock().reached);
        let mut ran = 0;
        // Asking also moves the clock on to the next event, so it comes last as well as first.
        while let Some(due) = self.tx.next_due().await?.filter(|due| due.at <= until) {
            if ran == limit {
                return Ok(true);
            }
            ran += 1;
            (self.actor, self.now) = (Actor::clock(), due.at);
            let savepoint = self.savepoint();
            let outcome = self.run_due(&due).await;
            self.end_savepoint(savepoint, outcome.is_ok())?;
            self.queued.clear();
            match outcome {
                Ok(()) => {}
                // Left in the schedule, it would hold the clock up for everything else.
                Err(error @ (Error::Refused(_) | Error::Store(StoreError::Document(_)))) => {
                    tracing::error!(%error, name = ?due.name, "an event could not run, and was dropped");
                    self.tx.unschedule(&due).await?;
                }
                Err(failure) => return Err(failure),
            }
        }
        Ok(false)
    }

    async fn run_due(&mut self, due: &Due) -> Result<()> {
        let kind = match due.kind {
            DueKind::Object(kind) => kind,
            DueKind::ChangeRequest => return self.approve_change_request(&due.name).await.map(drop),
            DueKind::ZoneChange => return self.make_due_change(&due.name).await,
            DueKind::Maintenance => return self.send_due_notice(&due.name).await,
        };
        for_kind!(kind, T => match self.tx.object_by_id::<T>(due.id).await? {
            Some(object) => self.run_event(object).await,
            None => Ok(()),
        })
    }
}
