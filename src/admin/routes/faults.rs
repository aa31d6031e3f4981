//! Injected faults.

use axum::http::Method;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::{
    admin::{problem::Problem, route::Route},
    lab::faults::Fault,
    model::value::{page::Page, text::ClientId},
    registry::Error,
};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Whose {
    pub registrar: Option<ClientId>,
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::GET, "/faults", "List the faults that have yet to strike", |call| async move {
            Ok(Page { items: call.engine.faults.list(call.engine.registry.now().await?), next: None })
        }),
        Route::typed(Method::POST, "/faults", "Make the next matching EPP commands or connections fail", |call, fault: Fault| async move {
            let engine = call.engine.clone();
            if let Some(id) = &fault.registrar
                && let Err(Error::Refused(refusal)) = engine.registry.registrar(id).await
            {
                return Err(refusal.field("registrar").into());
            }
            let now = engine.registry.now().await?;
            Ok(call.engine.registry.once(call.key, move || engine.faults.arm(fault, now)).await?)
        })
        .created()
        .example(json!({"type": "result", "code": 2400, "registrar": "ClientX", "command": "poll:ack", "times": 2})),
        Route::query(Method::DELETE, "/faults", "Remove all faults, or one registrar's", |call, Whose { registrar }| async move {
            Ok(Page { items: call.engine.faults.disarm_for(registrar.as_ref()), next: None })
        }),
        Route::json(Method::DELETE, "/faults/{id}", "Remove one fault", |call| async move {
            let id: i64 = call.id()?;
            call.engine.faults.disarm(|fault| fault.id == id).pop().ok_or_else(|| Problem::not_found(format!("there is no fault {id}")))
        }),
            ]
}
