//! Telling a client that something has changed, so that it need not keep asking.
//!
//! The registries' own counts are sampled, which costs an EPP command nothing and folds a burst into one event.

use std::{convert::Infallible, sync::Arc, time::Duration};

use axum::{
    Json,
    body::Body,
    http::{HeaderName, Method, header},
    response::{IntoResponse, Response},
};
use futures_util::future::join_all;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use tokio::time::{Instant, sleep, timeout};

use super::catalog::Catalog;
use crate::{
    admin::{
        route::{Route, named},
        routes::snapshots::LoadProgress,
    },
    lab::Engine,
    model::value::time::Time,
};

const SAMPLED_EVERY: Duration = Duration::from_millis(100);
/// An event is sent this often even if nothing changes, so that silence means trouble.
const HEARTBEAT: Duration = Duration::from_secs(1);
const STORE_PATIENCE: Duration = Duration::from_secs(3);

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "ServerEvent")]
struct Event {
    /// When the server started, in real time.
    started: Time,
    registries: IndexMap<String, RegistryState>,
}

#[derive(Serialize, JsonSchema)]
struct RegistryState {
    now: Time,
    /// It differs whenever the registry's objects, queues, faults or transcript may.
    version: String,
    progress: LoadProgress,
    /// Why its database cannot be read.
    failure: Option<String>,
}

/// Another server's acks show in no count of this one, so the lengths of a shared store's queues are read.
async fn queued_in_shared_store(engine: &Engine) -> Result<i64, String> {
    if !engine.registry.store().is_shared() {
        return Ok(0);
    }
    match timeout(STORE_PATIENCE, engine.registry.registrars("", usize::MAX)).await {
        Ok(Ok(registrars)) => Ok(registrars.items.iter().map(|it| it.queued).sum()),
        _ => Err("The server cannot reach its database.".into()),
    }
}

struct Follower {
    catalog: Arc<Catalog>,
    queued: IndexMap<String, Result<i64, String>>,
    versions: Vec<String>,
    next_heartbeat: Instant,
}

impl Follower {
    async fn next(&mut self) -> Event {
        loop {
            let (all, is_due) = (self.catalog.all(), Instant::now() >= self.next_heartbeat);
            let members = || all.iter().flat_map(|it| &it.group.members);
            if is_due {
                let queued = join_all(
                    members().map(|it| queued_in_shared_store(&it.backend.engine)).collect::<Vec<_>>(),
                )
                .await;
                self.queued = members().map(|it| it.name.clone()).zip(queued).collect();
                self.next_heartbeat = Instant::now() + HEARTBEAT;
            }
            let mut registries = IndexMap::new();
            for served in members() {
                let queued = self.queued.get(&served.name).cloned().unwrap_or(Ok(0));
                let version =
                    format!("{:x}-{}", served.backend.engine.version(), queued.as_ref().unwrap_or(&0));
                let (done, total) = served.registry().progress().read();
                let state = RegistryState {
                    now: served.registry().recent_time(),
                    version,
                    progress: LoadProgress { done, total },
                    failure: queued.err(),
                };
                registries.insert(served.name.clone(), state);
            }
            let versions: Vec<String> = registries.values().map(|it| it.version.clone()).collect();
            if is_due || versions != self.versions {
                self.versions = versions;
                return Event { started: self.catalog.started, registries };
            }
            sleep(SAMPLED_EVERY).await;
        }
    }
}

fn stream(follower: Follower) -> Response {
    let events =
        futures_util::stream::unfold((follower, Duration::ZERO), |(mut follower, pause)| async move {
            let stopping = follower.catalog.common.stopping.clone();
            let next = async {
                sleep(pause).await;
                follower.next().await
            };
            let text = format!("data: {}\n\n", serde_json::json!(stopping.run_until_cancelled(next).await?));
            Some((Ok::<_, Infallible>(text), (follower, SAMPLED_EVERY)))
        });
    // The second asks nginx to pass each event on at once.
    let headers =
        [(header::CONTENT_TYPE, "text/event-stream"), (HeaderName::from_static("x-accel-buffering"), "no")];
    (headers, Body::from_stream(events)).into_response()
}

pub fn route(catalog: &Arc<Catalog>) -> Route {
    let catalog = catalog.clone();
    let summary = "Read each registry's time and version; with `Accept: text/event-stream`, follow them";
    let route = Route::raw(Method::GET, "/events", summary, move |call| {
        let mut follower = Follower {
            catalog: catalog.clone(),
            queued: IndexMap::new(),
            versions: Vec::new(),
            next_heartbeat: Instant::now(),
        };
        async move {
            Ok(if call.accepts_events {
                stream(follower)
            } else {
                Json(follower.next().await).into_response()
            })
        }
    });
    Route { answer: Some(named::<Event>()), ..route }
}
