//! Listing, creating, reading and acting on domains, hosts and contacts.

use std::sync::Arc;

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        call::{Call, Limit, Paging, Plain},
        problem::{Problem, Result},
        route::Route,
    },
    lab::{
        actions::{Common, OperatorAction},
        input::{merged, whole},
        planned::Planned,
    },
    model::{
        draft::{ContactDraft, DomainDraft, HostDraft},
        object::info::Info,
        poll::change::{Attribution, Change, Role},
        value::{
            key::{Key, Kind},
            name::TypedName,
            page::Page,
            text::{ClientId, Literal},
        },
    },
    store::Filter,
};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Search {
    /// Only what this registrar sponsors.
    registrar: Option<ClientId>,
    /// Only names that contain this. A U-label must be whole.
    q: Plain,
    /// The `next` of the page before.
    cursor: Plain,
    limit: Limit,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct ShowQuery {
    /// Also show the authInfo. A host has none.
    auth_info: bool,
}

#[derive(Serialize, JsonSchema)]
struct HistoryEntry {
    id: String,
    /// `registrar`, `operator` or `clock`.
    actor: &'static str,
    operation: &'static str,
    op: Option<String>,
    #[serde(flatten)]
    attribution: Attribution,
    before: Option<Info>,
    after: Option<Info>,
}

impl HistoryEntry {
    fn new((id, Change { role, attribution, effect }): (i64, Change)) -> Self {
        let operation = effect.operation();
        let (operation, op) = operation.names();
        let (before, after) = (effect.before().cloned(), effect.after().cloned());
        Self {
            id: id.to_string(),
            actor: <&Role as Into<&str>>::into(&role),
            operation,
            op: op.map(str::to_owned),
            attribution,
            before,
            after,
        }
    }
}

fn key(call: &Call, kind: Kind) -> Result<Key> {
    Key::forgiving(kind, &call.param.1).map_err(|why| Problem::invalid(&call.param.0, why))
}

/// A part of a name, with A-labels, and without the dot that may end a whole name.
fn as_stored(kind: Kind, part: &str) -> String {
    if kind == Kind::Contact {
        return part.to_owned();
    }
    let part = part.strip_suffix('.').filter(|whole| whole.contains('.')).unwrap_or(part);
    let converted = (!part.is_ascii()).then(|| idna::domain_to_ascii(part).ok()).flatten();
    converted.unwrap_or_else(|| part.to_owned())
}

fn one(kind: Kind) -> String {
    format!("/{kind}s/{{{}}}", if kind == Kind::Contact { "id" } else { "name" })
}

fn of_kind(kind: Kind) -> [Route; 4] {
    let (draft, example) = match kind {
        Kind::Domain => (whole::<DomainDraft>(), json!({"name": "new.example", "registrar": "ClientX"})),
        Kind::Host => (whole::<HostDraft>(), json!({"name": "ns1.example.net", "registrar": "ClientX"})),
        Kind::Contact => (whole::<ContactDraft>(), json!({"id": "sh8013", "registrar": "ClientX"})),
    };
    let create =
        Route::json(Method::POST, format!("/{kind}s"), format!("Create a {kind}"), move |call| async move {
            Ok(Planned::create(kind, call.fields()?, call.engine.registry.recent_time())?
                .run(&call.engine.registry, call.key)
                .await?)
        });
    [
        Route::query(
            Method::GET,
            format!("/{kind}s"),
            format!("List {kind}s"),
            move |call, it: Search| async move {
                let search = as_stored(kind, it.q.0.trim());
                let filter = Filter {
                    sponsor: it.registrar.as_ref(),
                    search: &search,
                    after: &it.cursor.0,
                    limit: it.limit.0,
                };
                Ok(call.engine.registry.list(kind, filter).await?)
            },
        ),
        Route { body: Some(merged(vec![draft, whole::<Common>()])), ..create.example(example) },
        Route::query(
            Method::GET,
            one(kind),
            format!("Read a {kind}"),
            move |call, it: ShowQuery| async move {
                let (registry, key) = (&call.engine.registry, key(&call, kind)?);
                Ok(if it.auth_info {
                    registry.view_with_auth_info(&key).await?
                } else {
                    registry.view(&key).await?
                })
            },
        ),
        Route::query(
            Method::GET,
            format!("{}/history", one(kind)),
            format!("List a {kind}'s changes, oldest first"),
            move |call, it: Paging<i64>| async move {
                Ok(call
                    .engine
                    .registry
                    .history(&key(&call, kind)?, it.cursor, it.limit.0)
                    .await?
                    .map(HistoryEntry::new))
            },
        ),
    ]
}

fn of_action(action: &Arc<OperatorAction>) -> Route {
    let shared = action.clone();
    let route = Route::json(
        Method::POST,
        format!("{}/{}", one(action.kind), action.name),
        &action.summary,
        move |call| {
            let action = shared.clone();
            async move {
                Ok(Planned::action(&action, key(&call, action.kind)?, call.fields()?)?
                    .run(&call.engine.registry, call.key)
                    .await?)
            }
        },
    );
    Route { body: Some(action.schema.clone()), ..route.example(action.example.clone()) }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewOffer {
    /// Its sponsor: `ClientY`, if left out.
    registrar: Option<ClientId>,
}

fn offer() -> Route {
    let summary = "Make another registrar's domain that can be transferred in now";
    let route =
        Route::typed(Method::POST, "/domains/{name}/offer", summary, |call, it: NewOffer| async move {
            let name = call.id::<TypedName>()?.0;
            let sponsor = it.registrar.unwrap_or_else(|| ClientId::literal("ClientY"));
            Ok(call.engine.registry.offer(name, sponsor, call.key).await?)
        });
    route.example(json!({"registrar": "ClientY"}))
}

#[derive(Serialize, JsonSchema)]
struct ListedAction {
    kind: Kind,
    name: String,
    summary: String,
}

pub fn routes(actions: &[Arc<OperatorAction>]) -> Vec<Route> {
    let list = Route::json(
        Method::GET,
        "/actions",
        "List the actions, with those that the configuration names",
        |call| async move {
            let listed = |it: &Arc<OperatorAction>| ListedAction {
                kind: it.kind,
                name: it.name.clone(),
                summary: it.summary.clone(),
            };
            Ok(Page { items: call.engine.actions.iter().map(listed).collect(), next: None })
        },
    );
    // An action of that name in the configuration has the route.
    let offer = actions.iter().all(|it| (it.kind, &*it.name) != (Kind::Domain, "offer")).then(offer);
    Kind::ALL
        .into_iter()
        .flat_map(of_kind)
        .chain(actions.iter().map(of_action))
        .chain(offer)
        .chain([list])
        .collect()
}
