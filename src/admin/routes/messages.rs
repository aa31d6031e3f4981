//! Queues, and the fate of each message.

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        call::{Call, Paging},
        problem::{Problem, Result},
        route::Route,
        warned::Warned,
    },
    epp::{self, Response, observe::observe, xml},
    model::{
        object::info::Info,
        policy::Policy,
        poll::{
            change::Attribution,
            delivery::{Delivery, Tracked},
            message::{Content, Queued, Receipt},
        },
        value::{
            text::{ClientId, FreeText},
            time::Time,
        },
        wire::{Style, Styles, message_number},
    },
    registry::{Idempotency, Registry},
};

#[derive(Serialize, JsonSchema)]
struct WaitingMessage {
    #[serde(flatten)]
    summary: Queued,
    queued_at: Time,
    text: String,
    delivery: Delivery,
    /// How often it has been the answer to a poll request.
    deliveries: i64,
    /// It is captured XML, and no message that this registry made.
    replayed: bool,
    /// Only a change poll message has these.
    #[serde(flatten)]
    attribution: Option<Attribution>,
    /// The snapshot of a change poll message.
    object: Option<Info>,
    /// The response to a login that chose every service, indented.
    xml: String,
}

impl WaitingMessage {
    fn new(tracked: Tracked, count: i64, policy: &Policy) -> Self {
        let (delivery, Tracked { id, registrar, message, deliveries, .. }) = (tracked.delivery(), tracked);
        let frame = Response::preview(id.to_string(), count, message.clone(), policy, &Styles::default());
        let (summary, replayed) =
            (Queued::new(id, &registrar, &message), matches!(message.content, Content::Replayed(_)));
        let (attribution, object) = match message.content {
            Content::ChangePoll(change) => (Some(change.attribution), Some(change.object)),
            _ => (None, None),
        };
        let xml = epp::mask_secrets(&xml::write(&frame, &Styles::of(&[Style::Indented])));
        Self {
            summary,
            queued_at: message.queued_at,
            text: message.text,
            delivery,
            deliveries,
            replayed,
            attribution,
            object,
            xml,
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewMessage {
    /// For a message that is only text.
    text: Option<FreeText>,
    /// In place of `text`: a captured poll response, to be sent as it is.
    xml: Option<String>,
    /// With `xml`: also make the object what the message shows. `warnings` says if that could not be done.
    #[serde(default)]
    apply: bool,
}

async fn queue(
    registry: &Registry,
    id: ClientId,
    NewMessage { text, xml, apply }: NewMessage,
    key: Option<Idempotency>,
) -> Result<Warned<Receipt>> {
    let (text, content, observation) = match (text, xml) {
        (Some(_), None) if apply => return Err(Problem::invalid("apply", "a text shows no object")),
        (Some(text), None) => (text.to_string(), Content::Notice, None),
        (None, Some(xml)) => {
            let (captured, text) = epp::capture(&xml).map_err(|why| Problem::invalid("xml", why))?;
            let frame = apply.then(|| epp::parse_loosely(&captured.xml).ok()).flatten();
            let observation = frame.and_then(|frame| observe(&frame, &registry.policy().description));
            (text, Content::Replayed(captured), observation)
        }
        _ => return Err(Problem::invalid("text", "give either `text` or `xml`")),
    };
    let (answer, unapplied) = match observation {
        Some(observation) => registry.announce_and_adopt(id, (text, content), observation, key).await?,
        None => {
            let why =
                apply.then(|| "it has no infData, trnData or renData of a domain, host or contact".into());
            (registry.announce(id, text, content, key).await?, why)
        }
    };
    Ok(Warned {
        answer,
        warnings: unapplied.iter().map(|why| format!("the message changed no object: {why}")).collect(),
    })
}

pub(super) async fn replay(
    registry: &Registry,
    id: ClientId,
    xml: String,
    apply: bool,
    key: Option<Idempotency>,
) -> Result<Vec<String>> {
    Ok(queue(registry, id, NewMessage { text: None, xml: Some(xml), apply }, key).await?.warnings)
}

fn number(call: &Call) -> Result<i64> {
    message_number(&call.param.1).ok_or_else(|| Problem::not_found("there is no message with that id"))
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::query(
            Method::GET,
            "/registrars/{id}/messages",
            "Look at a queue without taking from it",
            |call, it: Paging<i64>| async move {
                let (registry, id) = (&call.engine.registry, call.id()?);
                let mut count = registry.registrar(&id).await?.queued + 1;
                Ok(registry.all_tracked(&id, false, it.cursor, it.limit.0).await?.map(|tracked| {
                    count = (count - 1).max(1);
                    WaitingMessage::new(tracked, count, &registry.policy())
                }))
            },
        ),
        Route::typed(
            Method::POST,
            "/registrars/{id}/messages",
            "Queue a text, or replay a captured poll response",
            |call, new| async move { queue(&call.engine.registry, call.id()?, new, call.key.clone()).await },
        )
        .example(json!({"text": "Maintenance on Sunday from 01:00 UTC."})),
        Route::json(
            Method::GET,
            "/messages/{id}",
            "Read a message, and whether it has been delivered or acked",
            |call| async move {
                let registry = &call.engine.registry;
                Ok(WaitingMessage::new(registry.tracked(number(&call)?).await?, 1, &registry.policy()))
            },
        ),
        Route::json(
            Method::DELETE,
            "/messages/{id}",
            "Drop a message from its queue, without an ack",
            |call| async move { Ok(call.engine.registry.discard(number(&call)?, call.key).await?) },
        ),
    ]
}
