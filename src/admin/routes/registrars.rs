//! Registrars, their profiles and their queues.

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        call::{Paging, Plain},
        route::Route,
    },
    epp::{Response, xml},
    model::{
        object::info::Info,
        policy::Policy,
        poll::{
            change::Attribution,
            message::{Content, Message, Queued},
        },
        registrar::{NewRegistrar, RegistrarPatch},
        value::{
            text::{ClientId, FreeText},
            time::Time,
        },
        wire::{Style, Styles},
    },
};

#[derive(Serialize, JsonSchema)]
struct WaitingMessage {
    #[serde(flatten)]
    summary: Queued,
    queued_at: Time,
    text: String,
    /// Only a change poll message has these.
    #[serde(flatten)]
    attribution: Option<Attribution>,
    /// The snapshot of a change poll message.
    object: Option<Info>,
    /// The response to a login that chose every service, indented.
    xml: String,
}

impl WaitingMessage {
    fn new(registrar: &ClientId, id: i64, count: i64, message: Message, policy: &Policy) -> Self {
        let frame = Response::preview(id.to_string(), count, message.clone(), policy, &Styles::default());
        let summary = Queued::new(id, registrar, &message);
        let (attribution, object) = match message.content {
            Content::ChangePoll(change) => (Some(change.attribution), Some(change.object)),
            _ => (None, None),
        };
        let xml = xml::write(&frame, &Styles::of(&[Style::Indented]));
        Self { summary, queued_at: message.queued_at, text: message.text, attribution, object, xml }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Notice {
    text: FreeText,
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::typed(Method::GET, "/registrars", "List registrars", |call, it: Paging<Plain>| async move {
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
        Route::typed(
            Method::GET,
            "/registrars/{id}/ledger",
            "List a registrar's charges and refunds, oldest first",
            |call, it: Paging<i64>| async move {
                Ok(call.engine.registry.ledger(&call.id()?, it.cursor, it.limit.0).await?)
            },
        ),
        Route::typed(
            Method::GET,
            "/registrars/{id}/messages",
            "Look at a queue without taking from it",
            |call, it: Paging<i64>| async move {
                let (registry, id) = (&call.engine.registry, call.id()?);
                let mut count = registry.registrar(&id).await?.queued + 1;
                Ok(registry.queue(&id, it.cursor, it.limit.0).await?.map(|(number, message)| {
                    count = (count - 1).max(1);
                    WaitingMessage::new(&id, number, count, message, &registry.policy())
                }))
            },
        ),
        Route::typed(
            Method::POST,
            "/registrars/{id}/messages",
            "Queue a message that is only text",
            |call, Notice { text }| async move {
                Ok(call.engine.registry.announce(call.id()?, text, call.key).await?)
            },
        )
        .example(json!({"text": "Maintenance on Sunday from 01:00 UTC."})),
    ]
}
