//! The open registry, and the transaction that every operation runs in.

use std::{path::Path, sync::Arc};

use tokio::sync::watch;

use super::{
    error::{Error, Result},
    flow::Flow,
    passwords::Passwords,
    progress::Progress,
    seed::origins::{Origins, Seed},
    served::Served,
};
use crate::{
    model::{actor::Actor, command::Command, outcome::Outcome, policy::Policy, value::time::Time},
    store::{Counters, Store, Work},
};

#[derive(Clone)]
pub struct Registry {
    pub(super) store: Arc<Store>,
    pub(super) configured: Arc<Policy>,
    pub(super) served: watch::Sender<Served>,
    pub(super) passwords: Arc<Passwords>,
    /// A frozen clock moves only when it is advanced.
    pub(super) frozen: bool,
    /// The store's state as last seen, for what must not wait for a query.
    pub(super) seen: watch::Sender<Counters>,
    pub(super) origins: Arc<Origins>,
    pub(super) progress: Arc<Progress>,
    /// The folder for scratch files.
    pub(super) scratch: Arc<Path>,
}

fn unread(configured: &Policy) -> watch::Sender<Served> {
    watch::Sender::new(Served { revision: -1, policy: configured.clone().into() })
}

impl Registry {
    pub async fn open(
        store: Store,
        policy: Policy,
        frozen: bool,
        seed: Seed,
        scratch: &Path,
    ) -> Result<Self> {
        let seen = watch::Sender::new(store.read().await?.counters().await?);
        let passwords = Arc::new(Passwords::new());
        let origins = Arc::new(Origins::prepare(seed, &store, &passwords, &policy).await?);
        let registry = Self {
            store: store.into(),
            served: unread(&policy),
            configured: policy.into(),
            passwords,
            frozen,
            seen,
            origins,
            progress: Arc::default(),
            scratch: scratch.into(),
        };
        registry.plant().await?;
        Ok(registry)
    }

    /// For the waits that servers share, which are no part of the registry's state.
    pub fn store(&self) -> &Store {
        &self.store
    }

    pub async fn close(&self) {
        // Counts of deliveries are all that a failure here would lose.
        let _ = self.store.store_deliveries().await;
        self.store.close().await;
    }

    /// The same objects and queues, under other rules.
    pub fn under(&self, policy: Policy) -> Self {
        Self { served: unread(&policy), configured: policy.into(), ..self.clone() }
    }

    /// Runs a registrar's command.
    pub async fn execute(&self, actor: Actor, command: Command) -> Result<Outcome> {
        self.transact(actor, |flow| flow.execute(command)).await
    }

    /// Commits `work`, and then runs whatever it made due at once.
    pub(super) async fn transact<T, F>(&self, actor: Actor, work: F) -> Result<T>
    where
        F: for<'f, 't> FnOnce(&'f mut Flow<'t>) -> Work<'f, Result<T>> + Send + 'static,
        T: Send + 'static,
    {
        let (value, due) = self.commit(actor, work).await?;
        // The work is committed, so its answer stands. The ticker makes up for a failure here.
        if let Some(now) = due
            && let Err(error) = self.catch_up(Some(now)).await
        {
            tracing::warn!(%error, "due events were put off");
        }
        Ok(value)
    }

    /// Also gives the time of the transaction, if it made an event due by then.
    pub(super) async fn commit<T, F>(&self, actor: Actor, work: F) -> Result<(T, Option<Time>)>
    where
        F: for<'f, 't> FnOnce(&'f mut Flow<'t>) -> Work<'f, Result<T>> + Send + 'static,
        T: Send + 'static,
    {
        let (configured, served, frozen) =
            (self.configured.clone(), self.served.borrow().clone(), self.frozen);
        let written = self.store.write(move |tx| {
            Box::pin(async move {
                let real = (!frozen).then(Time::real);
                tx.reach(tx.clock().target(real));
                let now = tx.clock().now(None);
                let served = served.at(tx.current().revision, &configured, tx).await?;
                let mut flow = Flow::new(tx, &configured, served.policy.clone(), actor, now);
                let value = work(&mut flow).await?;
                let state = flow.tx.current();
                Ok::<_, Error>((
                    value,
                    flow.made_due.then_some(now),
                    state,
                    served.at(state.revision, &configured, flow.tx).await?,
                ))
            })
        });
        let (value, due, state, served) = written.await?;
        self.note_served(served);
        self.seen.send_replace(state);
        Ok((value, due))
    }
}
