//! Every registry of a server by its name: the configured ones, and the private ones that come and go.

use std::{
    io::ErrorKind,
    net::{IpAddr, SocketAddr},
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
};

use axum::{Router, http::StatusCode};
use futures_util::future::join_all;
use indexmap::IndexMap;
use tokio_util::sync::CancellationToken;

use super::mount::{routes_of_all, routes_of_one};
use crate::{
    admin::{
        Access, Api,
        problem::{Problem, Result},
    },
    app::{
        config::{Config, PrivateRegistries},
        registries::{
            group::Group,
            plan::{Plan, span_of},
            ports::{self, Sockets},
            served::{Common, Served},
        },
        registry_name::RegistryName,
    },
    lab::metrics::Metrics,
    model::value::{
        refusal::Code,
        time::{Span, Time},
    },
};

/// Registries that share a clock, and the API under each name that they have.
pub struct Mounted {
    pub group: Arc<Group>,
    routers: IndexMap<String, Router>,
    pub metrics: Vec<Arc<Metrics>>,
    /// In real time. Only private ones have it.
    pub expires_at: Option<Time>,
    stopping: CancellationToken,
}

impl Mounted {
    /// Several private registries also have a name together, which is `whole`.
    fn new(group: Arc<Group>, whole: Option<(&str, Time)>, access: &Arc<Access>, common: &Common) -> Self {
        let router = |backend, routes, served: &Served| {
            let (limits, tasks) = (served.shared.limits.clone(), served.tasks.clone());
            Api { backend, routes, access: access.clone(), limits, tasks }.into_router()
        };
        let (mut routers, mut metrics) = (IndexMap::new(), Vec::new());
        if let Some((name, _)) = whole.filter(|_| group.members.len() > 1) {
            let (backend, routes) = routes_of_all(&group, Some(name));
            metrics.push(backend.metrics.clone());
            routers.insert(name.to_owned(), router(backend, routes, &group.members[0]));
        }
        for served in &group.members {
            metrics.push(served.backend.metrics.clone());
            routers.insert(
                served.name.clone(),
                router(served.backend.clone(), routes_of_one(&group, served), served),
            );
        }
        Self {
            group,
            routers,
            metrics,
            expires_at: whole.map(|(_, end)| end),
            stopping: common.stopping.clone(),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.routers.keys().map(String::as_str)
    }
}

/// A private name is held from before its registries start until after they have stopped.
struct Held {
    registries: usize,
    live: Option<Arc<Mounted>>,
}

#[derive(Default)]
struct Private {
    held: IndexMap<String, Held>,
    /// Ports are taken in turn, so that a dead job's client does not reach the next job's registry.
    ports_tried: usize,
}

pub struct Catalog {
    pub configured: Arc<Mounted>,
    pub access: Arc<Access>,
    pub admin: SocketAddr,
    pub settings: PrivateRegistries,
    /// In real time.
    pub started: Time,
    pub common: Common,
    ip: IpAddr,
    private: Mutex<Private>,
}

fn conflict(why: String) -> Problem {
    Problem::new(StatusCode::CONFLICT, why)
}

impl Catalog {
    pub fn new(
        group: Arc<Group>,
        server: &Config,
        admin: SocketAddr,
        access: Arc<Access>,
        common: Common,
    ) -> Self {
        Self {
            configured: Mounted::new(group, None, &access, &common).into(),
            access,
            admin,
            settings: server.private_registries.clone(),
            started: Time::real(),
            ip: server.epp_listen.ip(),
            common,
            private: Mutex::default(),
        }
    }

    fn private(&self) -> MutexGuard<'_, Private> {
        self.private.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The configured ones come first.
    pub fn all(&self) -> Vec<Arc<Mounted>> {
        let private = self.private();
        [self.configured.clone()]
            .into_iter()
            .chain(private.held.values().filter_map(|it| it.live.clone()))
            .collect()
    }

    /// Also gives the name as the server spells it.
    pub fn find(&self, name: &str) -> Result<(Arc<Mounted>, String)> {
        let name = name.to_ascii_lowercase();
        let whole = name.split('.').next().unwrap_or_default();
        let mounted = self.private().held.get(whole).and_then(|it| it.live.clone());
        let mounted = mounted.unwrap_or_else(|| self.configured.clone());
        if mounted.routers.contains_key(&name) {
            return Ok((mounted, name));
        }
        let known = mounted.names().collect::<Vec<_>>().join(", ");
        Err(Problem::not_found(format!(
            "there is no registry {name}; there is {known}, and a private one is gone once its ttl has passed"
        )))
    }

    pub fn router(&self, name: &str) -> Result<Router> {
        self.find(name).map(|(mounted, name)| mounted.routers[&name].clone())
    }

    pub async fn create(
        self: &Arc<Self>,
        name: &RegistryName,
        plan: Plan,
        ttl: Span,
    ) -> Result<Arc<Mounted>> {
        let sockets = self.hold(name, plan.registries.len())?;
        let common = Common { stopping: self.common.stopping.child_token(), ..self.common.clone() };
        let group = Box::pin(Group::start(plan, sockets, &common)).await.map_err(|error| {
            self.private().held.shift_remove(&**name);
            Problem::invalid("config", format!("{error:#}"))
        })?;
        let mounted =
            Arc::new(Mounted::new(group, Some((name, Time::real().plus(ttl))), &self.access, &common));
        if let Some(held) = self.private().held.get_mut(&**name) {
            held.live = Some(mounted.clone());
        }
        tokio::spawn(expire(Arc::downgrade(self), name.to_string(), ttl, common.stopping));
        tracing::info!(parent: span_of(name), "a private registry was made");
        Ok(mounted)
    }

    fn hold(&self, name: &str, registries: usize) -> Result<Vec<Sockets>> {
        let (mut private, limit) = (self.private(), self.settings.limit);
        let living: usize = private.held.values().map(|it| it.registries).sum();
        if private.held.contains_key(name) || self.configured.routers.contains_key(name) {
            return Err(Code::Exists
                .because(format!("there is a registry {name} already"))
                .field("name")
                .into());
        } else if living + registries > limit {
            return Err(conflict(format!(
                "the server has {living} private registries, and its limit is {limit}; delete one, or raise --private-limit"
            )));
        }
        let sockets =
            (0..registries).map(|_| self.listen(&mut private.ports_tried)).collect::<Result<_>>()?;
        private.held.insert(name.to_owned(), Held { registries, live: None });
        Ok(sockets)
    }

    fn listen(&self, tried: &mut usize) -> Result<Sockets> {
        let ports = self.settings.ports.as_ref().map_or(0..=0, |range| range.0.clone());
        for port in ports.clone().cycle().skip(*tried % ports.len()).take(ports.len()) {
            *tried += 1;
            match ports::listen((self.ip, port).into()) {
                Ok(epp) => return Ok(Sockets { epp, plain: None }),
                Err(error) if error.kind() == ErrorKind::AddrInUse => {}
                Err(error) => return Err(conflict(format!("cannot listen on port {port}: {error}"))),
            }
        }
        Err(conflict(format!(
            "every port from {} to {} is in use; delete a private registry, or widen --private-ports",
            ports.start(),
            ports.end()
        )))
    }

    /// Its port is free by the time that this returns.
    pub async fn delete(&self, name: &str) -> Result<(Arc<Mounted>, String)> {
        let (mounted, name) = self.find(name)?;
        if mounted.expires_at.is_none() {
            return Err(conflict(format!(
                "{name} is in the server's configuration; only a private registry can be deleted"
            )));
        } else if let Some((whole, _)) = name.split_once('.') {
            return Err(conflict(format!("{name} is a part of {whole}; delete that")));
        } else if !self.remove(&name, &mounted.stopping, "a private registry was deleted").await {
            return Err(Problem::not_found(format!("the registry {name} has just been deleted")));
        }
        Ok((mounted, name))
    }

    /// `stopping` tells the registry from a later one of the same name.
    async fn remove(&self, name: &str, stopping: &CancellationToken, why: &str) -> bool {
        let taken =
            self.private().held.get_mut(name).and_then(|it| it.live.take_if(|it| it.stopping == *stopping));
        let Some(mounted) = taken else { return false };
        mounted.stopping.cancel();
        mounted.group.stop().await;
        self.private().held.shift_remove(name);
        tracing::info!(parent: span_of(name), "{why}");
        true
    }

    pub async fn stop(&self) {
        join_all(self.all().iter().map(|mounted| mounted.group.stop())).await;
    }
}

async fn expire(catalog: Weak<Catalog>, name: String, ttl: Span, stopping: CancellationToken) {
    if stopping.run_until_cancelled(tokio::time::sleep(ttl.duration())).await.is_some()
        && let Some(catalog) = catalog.upgrade()
    {
        catalog.remove(&name, &stopping, "a private registry reached the end of its ttl").await;
    }
}
