//! Injected faults, and the transcript that shows what came of them.

use axum::http::Method;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::{
    admin::{call::Limit, problem::Problem, route::Route},
    lab::faults::Fault,
    model::value::{page::Page, text::ClientId},
    registry::Error,
};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Whose {
    registrar: Option<ClientId>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Frames {
    registrar: Option<ClientId>,
    /// Only entries with a greater id.
    cursor: i64,
    limit: Limit,
    /// The last entries, in place of the first.
    latest: bool,
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::GET, "/faults", "List the faults that have yet to strike", |call| async move {
            Ok(Page { items: call.engine.faults.list(), next: None })
        }),
        Route::typed(Method::POST, "/faults", "Make the next matching EPP commands fail", |call, fault: Fault| async move {
            let engine = call.engine.clone();
            if let Some(id) = &fault.registrar
                && let Err(Error::Refused(refusal)) = engine.registry.registrar(id).await
            {
                return Err(refusal.field("registrar").into());
            }
            Ok(call.engine.registry.once(call.key, move || engine.faults.arm(fault)).await?)
        })
        .created()
        .example(json!({"type": "result", "code": 2400, "registrar": "ClientX", "command": "poll:ack", "times": 2})),
        Route::typed(Method::DELETE, "/faults", "Remove all faults, or one registrar's", |call, Whose { registrar }| async move {
            Ok(Page { items: call.engine.faults.disarm_for(registrar.as_ref()), next: None })
        }),
        Route::json(Method::DELETE, "/faults/{id}", "Remove one fault", |call| async move {
            let id: i64 = call.id()?;
            call.engine.faults.disarm(|fault| fault.id == id).pop().ok_or_else(|| Problem::not_found(format!("there is no fault {id}")))
        }),
        Route::typed(Method::GET, "/transcript", "Read this server's latest EPP frames, with secrets masked", |call, it: Frames| async move {
            let wanted = it.limit.0 + usize::from(!it.latest);
            let entries = call.engine.transcript.read(it.registrar.as_ref(), it.cursor, wanted, it.latest);
            Ok(Page::new(entries, it.limit.0, |entry| entry.id.to_string()))
        }),
    ]
}
