//! State for tests: reset, snapshots, export and import.

use std::sync::Arc;

use axum::{http::Method, response::Response};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        call::{Call, Paging, Plain},
        problem::{Problem, Result},
        route::{Intake, Route, download},
    },
    lab::input::NoFields,
    model::value::{
        text::{ClientId, Identifier},
        time::Time,
    },
    registry::ResetScope,
};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Reset {
    /// Only this registrar's objects, queue, profile and faults. The clock stays.
    pub registrar: Option<ClientId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Restored {
    now: Time,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Snapshot {
    pub name: String,
}

#[derive(Serialize, JsonSchema)]
pub struct LoadProgress {
    pub done: usize,
    /// It is 0 where it is not known, as while a log is compared.
    pub total: usize,
}

async fn restored(call: &Call) -> Result<Restored> {
    let now = call.engine.registry.now().await?;
    Ok(Restored { now: call.engine.registry.once(call.key_of_step(1), move || Ok(now)).await? })
}

async fn reset(call: Call, Reset { registrar }: Reset) -> Result<Restored> {
    reset_to(call, registrar.map_or(ResetScope::Everything, ResetScope::Registrar)).await
}

pub async fn reset_to(call: Call, scope: ResetScope) -> Result<Restored> {
    let registrar = if let ResetScope::Registrar(id) = &scope { Some(id.clone()) } else { None };
    call.engine.traffic.stop(registrar.as_ref()).await;
    call.engine.registry.reset(scope, call.key.clone()).await?;
    call.forget(registrar).await?;
    restored(&call).await
}

async fn export(call: Call) -> Result<Response> {
    download(call.engine.registry.export().await?, "application/json").await
}

async fn import(mut call: Call) -> Result<Restored> {
    let file = call.file.take().ok_or_else(Problem::panicked)?;
    call.engine.registry.import(file, call.key.clone()).await?;
    restored(&call).await
}

pub fn routes() -> Vec<Route> {
    let export =
        Route::raw(Method::GET, "/export", "Export everything, with password hashes and authInfo", export);
    let import = Route::json(Method::POST, "/import", "Replace everything with an export", import);
    let any_export =
        Arc::new(|_: &mut _| schemars::json_schema!({"type": "object", "required": ["version"]}));
    vec![
        Route::typed(
            Method::POST,
            "/reset",
            "Return to what the configuration and its fixtures describe",
            reset,
        )
        .example(json!({"registrar": "ClientX"})),
        Route::query(Method::GET, "/snapshots", "List snapshots", |call, it: Paging<Plain>| async move {
            Ok(call.engine.registry.snapshots(&it.cursor.0, it.limit.0).await?.map(|name| Snapshot { name }))
        }),
        Route::typed(
            Method::POST,
            "/snapshots",
            "Save everything under a name",
            |call, Snapshot { name }| async move {
                let name: Identifier = name.parse().map_err(|why| Problem::invalid("name", why))?;
                call.engine.registry.save_snapshot(name.clone(), call.key).await?;
                Ok(Snapshot { name: name.to_string() })
            },
        )
        .created()
        .example(json!({"name": "before-expiry"})),
        Route::typed(
            Method::POST,
            "/snapshots/{name}/restore",
            "Replace everything with a snapshot",
            |call, NoFields {}| async move {
                call.engine.registry.restore_snapshot(call.id()?, call.key.clone()).await?;
                restored(&call).await
            },
        ),
        Route::json(Method::DELETE, "/snapshots/{name}", "Remove a snapshot", |call| async move {
            call.engine.registry.delete_snapshot(call.id()?, call.key).await?;
            Ok(Snapshot { name: call.param.1 })
        }),
        Route { answer: Some(any_export.clone()), ..export },
        Route { body: Some(any_export), intake: Intake::Export, ..import },
        Route::json(
            Method::GET,
            "/fixtures/progress",
            "See how far the latest long job has come, such as a load, a bulk action or an advance",
            |call| async move {
                let (done, total) = call.engine.registry.progress().read();
                Ok(LoadProgress { done, total })
            },
        ),
    ]
}
