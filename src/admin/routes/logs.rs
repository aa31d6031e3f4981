//! Replaying the poll messages of a log that is sent as a request's body.

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::messages;
use crate::{
    admin::{
        call::{Call, Plain},
        problem::{Problem, Result},
        route::Route,
        warned::Warned,
    },
    epp,
    files::log::{Content, Deliveries, Log, Source},
    model::value::text::{ClientId, Literal},
};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Params {
    /// The file's name, for errors.
    name: Option<Plain>,
    /// Whose queue: `ClientX`'s, if left out.
    registrar: Option<ClientId>,
    /// Also change the objects as the messages say.
    apply: bool,
}

#[derive(Serialize, JsonSchema)]
struct Replayed {
    queued: usize,
}

pub fn source(name: Option<Plain>, call: &Call) -> Source {
    Source {
        name: name.map_or("the log".into(), |it| it.0.into()),
        content: Content::Upload(call.body.clone()),
    }
}

struct Message {
    place: String,
    xml: String,
}

/// The poll messages, and what was wrong with the frames that could not be read.
fn read(source: Source) -> anyhow::Result<(Vec<Message>, Vec<String>)> {
    let (mut log, mut deliveries, mut messages) = (Log::new(vec![source]), Deliveries::default(), Vec::new());
    while let Some(exchange) = log.next_exchange()? {
        if let Some(message) = exchange.message().filter(|it| deliveries.is_first(it)) {
            epp::capture(&message.xml).map_err(|why| anyhow::anyhow!("{}: {why}", message.place()))?;
            messages.push(Message { place: message.place(), xml: message.xml.clone() });
        }
    }
    anyhow::ensure!(!messages.is_empty(), "no poll message was found");
    Ok((messages, log.tally.damage.into_iter().collect()))
}

async fn replay(call: Call) -> Result<Warned<Replayed>> {
    let Params { name, registrar, apply } = call.params()?;
    let (source, registrar) =
        (source(name, &call), registrar.unwrap_or_else(|| ClientId::literal("ClientX")));
    let (name, registry) = (source.name.to_string(), &call.engine.registry);
    registry.registrar(&registrar).await.map_err(|error| error.map_refusal(|it| it.field("registrar")))?;
    let read = tokio::task::spawn_blocking(move || read(source)).await.map_err(|_| Problem::panicked())?;
    let (found, mut warnings) = read.map_err(|why| Problem::invalid(name, why))?;
    let queued = found.len();
    for (step, Message { place, xml }) in found.into_iter().enumerate() {
        let own = messages::replay(registry, registrar.clone(), xml, apply, call.key_of_step(step)).await?;
        warnings.extend(own.iter().map(|why| format!("{place}: {why}")));
    }
    Ok(Warned { answer: Replayed { queued }, warnings })
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::POST, "/logs/replay", "Queue the poll messages of a log", replay)
            .of_file::<Params>(),
    ]
}
