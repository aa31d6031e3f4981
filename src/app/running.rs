//! Starting and stopping a whole server.

use std::{
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, ensure};
use tokio::{
    net::{TcpListener, TcpSocket},
    sync::Semaphore,
};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    config::Config,
    data_dir::{DataDir, Ready},
    preset_change::{PresetChange, demo_name, provenance},
    tls, unused,
};
use crate::{
    admin,
    files::fixtures,
    lab::Engine,
    model::{
        draft::FixtureFile,
        value::{name::Zone, text::Literal, time::Time},
    },
    registry::{Registry, Seed},
    server::{listener, shared::Shared},
    store::{Location, Store},
};

/// How long a stop waits for the commands under way.
const GRACE: Duration = Duration::from_secs(10);

pub struct Running {
    pub ready: Ready,
    pub epp: SocketAddr,
    /// The store in words, with no password.
    pub store: String,
    pub engine: Arc<Engine>,
    /// What the console exchanges, once, for the token.
    pub sign_in_code: String,
    stopping: CancellationToken,
    tasks: TaskTracker,
    dir: DataDir,
}

impl Running {
    pub async fn start(config: Config) -> Result<Self> {
        let seed = seed(&config)?;
        let location =
            config.database.as_deref().map(str::parse).transpose().map_err(|why: String| anyhow!(why))?;
        let (epp, admin) = (
            bind(config.epp_listen, "EPP", "--epp-listen")?,
            bind(config.admin_listen, "the admin API", "--admin-listen")?,
        );
        let plain =
            config.epp_plain.map(|plain| bind(plain.0, "EPP without TLS", "--epp-plain")).transpose()?;
        let dir = DataDir::lock(&config.data_dir)?;
        let tls::Identity { acceptor: tls, ca_file, ca_pem } = tls::identity(&config.tls, &dir)?;
        let admin_token = dir.admin_token(config.admin_token.as_deref())?;

        let location = location.unwrap_or_else(|| Location::Sqlite(dir.file("registry.sqlite")));
        let store = Store::open(&location, config.store())
            .await
            .with_context(|| format!("cannot open the database ({location})"))?;
        let pooler = if store.is_behind_transaction_pooler() { ", through a transaction pooler" } else { "" };
        let change = PresetChange::find(&store, &location, &config).await?;
        let opened = Registry::open(store, config.policy(), config.clock.frozen, seed, &dir.file("")).await;
        let registry = match change {
            Some(change) => opened.map_err(|error| change.explain(error)).inspect(|_| change.warn())?,
            None => opened?,
        };
        let mut listening = config.epp_plain.map(|plain| plain.0).into_iter().chain([config.epp_listen]);
        if let Some(open) = listening.find(|address| !address.ip().is_loopback())
            && let Some(id) = registry.with_default_password().await?
        {
            let risk = format!("{id} has its published password, and {open} is beyond loopback");
            ensure!(
                config.allow_default_passwords,
                "{risk}; configure other passwords, or pass --allow-default-passwords"
            );
            tracing::warn!("{risk}, so anyone who can reach that port can log in");
        }
        for warning in unused::warnings(&config, &location) {
            tracing::warn!("{warning}");
        }

        let epp_address = reachable(epp.local_addr()?);
        let ready = Ready {
            epp: epp_address.to_string(),
            admin: format!("http://{}", reachable(admin.local_addr()?)),
            epp_plain: plain
                .as_ref()
                .map(TcpListener::local_addr)
                .transpose()?
                .map(|it| reachable(it).to_string()),
            ca_file,
            admin_token,
        };
        let (stopping, tasks) = (CancellationToken::new(), TaskTracker::new());
        let (actions, metrics) = (config.actions()?, crate::lab::metrics::Metrics::new(None));
        let engine = Arc::new(Engine::new(
            registry,
            actions,
            config.limits.transcript_bytes,
            metrics,
            stopping.clone(),
        ));
        let sign_in_code = hex::encode(rand::random::<[u8; 16]>());
        let access = admin::Access {
            token: ready.admin_token.clone(),
            sign_in_code: Some(sign_in_code.clone()).into(),
            ca_pem,
        };
        let api = admin::Api {
            backend: admin::Backend::new(engine.clone()),
            routes: admin::routes::all(&engine.actions),
            access: access.into(),
            limits: config.limits.clone(),
            tasks: tasks.clone(),
        };
        tasks.spawn(admin::listen(
            admin,
            api.into_router(),
            config.limits.clone(),
            stopping.clone(),
            tasks.clone(),
        ));
        let clock = engine.clone();
        tasks.spawn(stopping.clone().run_until_cancelled_owned(async move {
            tokio::join!(
                clock.registry.keep_time(),
                clock.registry.store().evict_stalled_writers(),
                clock.relay()
            )
        }));
        let connections = config.limits.connections.min(Semaphore::MAX_PERMITS);
        let shared = Shared {
            engine: engine.clone(),
            offered: config.offered(),
            limits: config.limits,
            session_counts: Default::default(),
            rates: Default::default(),
            connections: Default::default(),
            connection_permits: Semaphore::new(connections).into(),
            stopping: stopping.clone(),
        };
        let shared = Arc::new(shared);
        for (socket, tls) in plain.map(|plain| (plain, None)).into_iter().chain([(epp, Some(tls))]) {
            let listening = listener::listen(socket, tls, shared.clone(), tasks.clone());
            tasks.spawn(stopping.clone().run_until_cancelled_owned(listening));
        }

        dir.announce(&ready)?;
        Ok(Self {
            ready,
            epp: epp_address,
            store: format!("{location}{pooler}"),
            engine,
            sign_in_code,
            stopping,
            tasks,
            dir,
        })
    }

    /// Stops accepting, and lets the commands under way finish and be answered.
    pub async fn stop(self) {
        self.dir.withdraw();
        self.stopping.cancel();
        self.tasks.close();
        let finished = async {
            self.tasks.wait().await;
            self.engine.registry.close().await;
        };
        if tokio::time::timeout(GRACE, finished).await.is_err() {
            tracing::warn!("stopped with requests still under way");
        }
    }
}

fn seed(config: &Config) -> Result<Seed> {
    let mut seed = Seed {
        provenance: provenance(config),
        start: config.clock.start.map(|start| start.resolve(Time::real())),
        real: Time::real(),
        going: None,
        registrars: config.registrars.clone(),
        fixtures: Vec::new(),
    };
    if let (true, Some(data)) = (config.demo, config.demo_data.clone()) {
        let name = demo_name(config.preset.as_deref());
        let file = FixtureFile { name, fixtures: data, sponsor: None, flaws: Default::default() };
        seed.fixtures.push((file, Default::default()));
    } else if config.demo {
        let served = config.policy().zones;
        let needed = ["example", "test"].map(Zone::literal);
        ensure!(
            needed.iter().all(|zone| served.contains_key(zone)),
            "demo: its domains are in the zones example and test, so `zones` must list both, or `demo_data` give others"
        );
        seed.fixtures.push((fixtures::demo()?, Default::default()));
    }
    if let Some((demo, _)) = seed.fixtures.first_mut() {
        let policy = config.policy();
        demo.fixtures.keep_hosts_external(|host| matches!(policy.superordinate(host), Ok(Some(_))));
    }
    if let Some(path) = &config.fixtures {
        let first = config.registrars.first().map(|it| &it.id);
        seed.fixtures.push(config.fixture_options.read(path, first)?);
    }
    Ok(seed)
}

fn bind(address: SocketAddr, what: &str, flag: &str) -> Result<TcpListener> {
    let bind = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        // On Windows this option would let a second server take the same port.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(4096)
    };
    bind().map_err(|error| {
        anyhow!("cannot listen on {address} for {what}: {error}; choose another address with {flag}")
    })
}

/// An address to connect to, for a listener that may be bound to all of them.
fn reachable(bound: SocketAddr) -> SocketAddr {
    match bound.ip() {
        IpAddr::V4(ip) if ip.is_unspecified() => (Ipv4Addr::LOCALHOST, bound.port()).into(),
        IpAddr::V6(ip) if ip.is_unspecified() => (Ipv6Addr::LOCALHOST, bound.port()).into(),
        _ => bound,
    }
}
