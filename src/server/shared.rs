//! What all sessions of a server have in common.

use std::sync::{Arc, atomic::AtomicU64};

use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use super::{rates::Rates, session_counts::SessionCounts};
use crate::{epp::Services, lab::Engine, model::limits::Limits};

pub struct Shared {
    pub engine: Arc<Engine>,
    pub offered: Services,
    pub limits: Limits,
    pub session_counts: SessionCounts,
    pub rates: Rates,
    /// How many have been accepted, by all listeners.
    pub connections: AtomicU64,
    /// Room for connections, which all listeners share.
    pub connection_permits: Arc<Semaphore>,
    pub stopping: CancellationToken,
}

impl Shared {
    pub fn new(engine: Engine, offered: Services, limits: Limits) -> Self {
        Self {
            stopping: engine.stopping.clone(),
            engine: engine.into(),
            offered,
            session_counts: Default::default(),
            rates: Default::default(),
            connections: Default::default(),
            connection_permits: Semaphore::new(limits.connections.min(Semaphore::MAX_PERMITS)).into(),
            limits,
        }
    }
}
