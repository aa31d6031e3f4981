//! One registry while it is served: its store, its EPP listeners and its tasks.

use std::{net::SocketAddr, path::PathBuf, sync::Arc};

use anyhow::{Result, ensure};
use tokio_rustls::TlsAcceptor;
use tokio_util::{sync::CancellationToken, task::TaskTracker};
use tracing::Instrument;

use super::{plan::Planned, ports::Sockets};
use crate::{
    admin::{self, Backend, route::Route},
    app::{preset_change::PresetChange, registry_name::RegistryName, settings::RegistrySettings, unused},
    lab::{Engine, metrics::Metrics},
    registry::Registry,
    server::{listener, shared::Shared},
    store::{Location, Store},
};

/// What all the registries of a server have in common.
#[derive(Clone)]
pub struct Common {
    pub tls: TlsAcceptor,
    pub data_dir: PathBuf,
    pub allows_default_passwords: bool,
    pub stopping: CancellationToken,
}

pub struct Served {
    pub name: String,
    /// Its name among those that share its clock.
    pub short_name: RegistryName,
    pub preset: Option<String>,
    /// As it is bound, which may be to every address.
    pub epp: SocketAddr,
    pub epp_plain: Option<SocketAddr>,
    pub rdap: bool,
    pub rdap_redaction: bool,
    /// The store in words, with no password.
    pub store: String,
    pub backend: Backend,
    pub routes: Vec<Arc<Route>>,
    pub shared: Arc<Shared>,
    pub tasks: TaskTracker,
}

impl Served {
    /// It takes no connection until `listen` is called.
    pub async fn open(
        RegistrySettings { name: short_name, config, .. }: &RegistrySettings,
        Planned { name, is_named, seed, database }: Planned,
        (store, location): (Store, Location),
        sockets: &Sockets,
        frozen: bool,
        common: &Common,
    ) -> Result<Self> {
        let pooler = if store.is_behind_transaction_pooler() { ", through a transaction pooler" } else { "" };
        let change = PresetChange::find(&store, &location, config, database.is_some()).await?;
        let opened = Registry::open(store, config.policy(), frozen, seed, &common.data_dir).await;
        let registry = match change {
            Some(change) => opened.map_err(|error| change.explain(error)).inspect(|_| change.warn())?,
            None => opened?,
        };
        let epp = sockets.epp.local_addr()?;
        let epp_plain = sockets.plain.as_ref().map(|socket| socket.local_addr()).transpose()?;
        if let Some(open) = epp_plain.into_iter().chain([epp]).find(|address| !address.ip().is_loopback())
            && let Some(id) = registry.with_default_password().await?
        {
            let risk = format!("{id} has its published password, and {open} is beyond loopback");
            ensure!(
                common.allows_default_passwords,
                "{risk}; configure other passwords, or pass --allow-default-passwords"
            );
            tracing::warn!("{risk}, so anyone who can reach that port can log in");
        }
        for warning in unused::of_registry(short_name, config, &location) {
            tracing::warn!("{warning}");
        }

        let (limits, stopping) = (config.limits.clone(), common.stopping.child_token());
        let metrics = Metrics::new(is_named.then_some(&name));
        let engine = Engine::new(registry, config.actions()?, limits.transcript_bytes, metrics, stopping);
        let shared = Shared::new(engine, config.offered(), limits);
        let routes = admin::routes::all(&shared.engine.actions);
        #[cfg(feature = "cli")]
        let routes = [routes, crate::app::logs::routes::routes(config).into()].concat();
        Ok(Self {
            name,
            short_name: short_name.clone(),
            preset: config.preset.clone(),
            epp,
            epp_plain,
            rdap: config.rdap,
            rdap_redaction: config.rdap_redaction,
            store: format!("{location}{pooler}"),
            backend: Backend::new(shared.engine.clone()),
            routes,
            shared: shared.into(),
            tasks: TaskTracker::new(),
        })
    }

    pub fn registry(&self) -> &Registry {
        &self.backend.engine.registry
    }

    /// Starts the listeners and the clock.
    pub fn listen(&self, Sockets { epp, plain }: Sockets, tls: &TlsAcceptor) {
        let engine = self.backend.engine.clone();
        self.spawn(async move {
            let registry = &engine.registry;
            tokio::join!(registry.keep_time(), registry.store().evict_stalled_writers(), engine.relay());
        });
        for (socket, tls) in plain.map(|plain| (plain, None)).into_iter().chain([(epp, Some(tls.clone()))]) {
            self.spawn(listener::listen(socket, tls, self.shared.clone(), self.tasks.clone()));
        }
    }

    fn spawn(&self, endless: impl Future<Output = ()> + Send + 'static) {
        let task = self.shared.stopping.clone().run_until_cancelled_owned(endless);
        self.tasks.spawn(task.instrument(self.backend.span.clone()));
    }

    /// Stops accepting, and lets the commands under way finish and be answered.
    pub async fn stop(&self) {
        self.shared.stopping.cancel();
        self.tasks.close();
        self.tasks.wait().await;
        self.registry().close().await;
    }
}
