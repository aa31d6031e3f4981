//! Registrars, their profiles and their ledgers.

use axum::http::Method;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::{
    admin::{
        call::{Call, Limit, Paging, Plain},
        problem::Result,
        route::Route,
    },
    model::{
        registrar::{NewRegistrar, RegistrarPatch, RegistrarView},
        value::moment::Moment,
    },
    registry::LedgerRange,
};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct LedgerQuery {
    /// Only entries at or after this time, such as `2030-01-01` or `30d ago`.
    from: Option<Moment>,
    /// Only entries before this time.
    until: Option<Moment>,
    newest_first: bool,
    /// The `next` of the page before.
    cursor: i64,
    limit: Limit,
}

async fn delete(call: Call) -> Result<RegistrarView> {
    let deleted = call.engine.registry.delete_registrar(call.id()?, call.key.clone()).await?;
    call.engine.traffic.stop(Some(&deleted.id)).await;
    call.forget(Some(deleted.id.clone())).await?;
    Ok(deleted)
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::query(Method::GET, "/registrars", "List registrars", |call, it: Paging<Plain>| async move {
            Ok(call.engine.registry.registrars(&it.cursor.0, it.limit.0).await?)
        }),
        Route::typed(
            Method::POST,
            "/registrars",
            "Create a registrar",
            |call, new: NewRegistrar| async move {
                Ok(call.engine.registry.create_registrar(&new, call.key).await?)
            },
        )
        .created()
        .example(json!({"id": "ClientZ", "password": "baz-QUX3", "profile": {"states": "after"}})),
        Route::json(Method::GET, "/registrars/{id}", "Read a registrar", |call| async move {
            Ok(call.engine.registry.registrar(&call.id()?).await?)
        }),
        Route::typed(
            Method::PATCH,
            "/registrars/{id}",
            "Change a registrar's password, certificate, profile or account",
            |call, patch: RegistrarPatch| async move {
                Ok(call.engine.registry.patch_registrar(&call.id()?, patch, call.key).await?)
            },
        )
        .example(json!({"profile": {"last_ack_msgq": true}})),
        Route::json(Method::DELETE, "/registrars/{id}", "Delete a registrar that sponsors nothing", delete),
        Route::query(
            Method::GET,
            "/registrars/{id}/ledger",
            "List a registrar's charges and refunds, oldest first unless asked otherwise",
            |call, LedgerQuery { from, until, newest_first, cursor, limit }| async move {
                Ok(call
                    .engine
                    .registry
                    .ledger(&call.id()?, LedgerRange { from, until, newest_first }, cursor, limit.0)
                    .await?)
            },
        ),
    ]
}
