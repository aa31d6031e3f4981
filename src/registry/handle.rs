//! The open registry.

use std::{path::Path, sync::Arc};

use tokio::sync::{Mutex, watch};

use super::{
    error::Result,
    passwords::Passwords,
    progress::Progress,
    seed::origins::{Origins, Seed},
    versioned_policy::VersionedPolicy,
};
use crate::{
    model::policy::Policy,
    store::{Counters, Store},
};

#[derive(Clone)]
pub struct Registry {
    pub(super) store: Arc<Store>,
    pub(super) configured: Arc<Policy>,
    pub(super) versioned_policy: watch::Sender<VersionedPolicy>,
    pub(super) passwords: Arc<Passwords>,
    /// A frozen clock moves only when it is advanced.
    pub(super) frozen: bool,
    /// The store's state as last seen, for what must not wait for a query.
    pub(super) seen: watch::Sender<Counters>,
    /// Whether the clock was inside an outage when it was last looked at.
    pub(super) in_outage: watch::Sender<bool>,
    pub(super) origins: Arc<Origins>,
    pub(super) progress: Arc<Progress>,
    /// Held by whoever runs all that is due, so that one count of its progress is whole.
    pub(super) catching_up: Arc<Mutex<()>>,
    /// The folder for scratch files.
    pub(super) scratch: Arc<Path>,
}

fn unread(configured: &Policy) -> watch::Sender<VersionedPolicy> {
    watch::Sender::new(VersionedPolicy {
        revision: -1,
        policy: configured.clone().into(),
        outages: [].into(),
    })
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
        if let Some(warning) = policy.currency_warning() {
            tracing::warn!("{warning}");
        }
        let passwords = Arc::new(Passwords::new());
        let origins = Arc::new(Origins::prepare(seed, &store, &passwords, &policy).await?);
        let registry = Self {
            store: store.into(),
            versioned_policy: unread(&policy),
            configured: policy.into(),
            passwords,
            frozen,
            seen,
            in_outage: watch::Sender::new(false),
            origins,
            progress: Arc::default(),
            catching_up: Arc::default(),
            scratch: scratch.into(),
        };
        Box::pin(registry.apply_seed()).await?;
        Ok(registry)
    }

    /// Another server's change to a zone shows within one tick.
    pub fn policy(&self) -> Arc<Policy> {
        self.versioned_policy.borrow().policy.clone()
    }

    pub(super) fn keep_if_newer(&self, versioned_policy: VersionedPolicy) {
        self.versioned_policy.send_if_modified(|known| {
            let is_newer = versioned_policy.revision > known.revision;
            if is_newer {
                let warning = versioned_policy.policy.currency_warning();
                if let Some(warning) =
                    warning.filter(|new| known.policy.currency_warning().as_ref() != Some(new))
                {
                    tracing::warn!("{warning}");
                }
                *known = versioned_policy;
            }
            is_newer
        });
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
        Self { versioned_policy: unread(&policy), configured: policy.into(), ..self.clone() }
    }
}
