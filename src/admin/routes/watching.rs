//! Seeing what clients do: the transcript, and waits.

use std::time::Duration;

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{
    admin::{
        call::{Call, Limit},
        problem::{Problem, Result},
        route::Route,
    },
    lab::{
        input::{merged, whole},
        search::Search,
        wait::{Condition, Waited},
    },
    model::{
        value::{page::Page, text::ClientId, time::Span},
        wire::message_number,
    },
};

const MAX_WAIT: Duration = Duration::from_secs(3600);

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Window {
    limit: Limit,
    /// The last entries, in place of the first.
    latest: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "Value")]
#[schemars(inline, untagged, !try_from)]
enum MessageId {
    Text(String),
    Number(i64),
}

impl TryFrom<Value> for MessageId {
    type Error = &'static str;

    fn try_from(id: Value) -> std::result::Result<Self, Self::Error> {
        match id {
            Value::String(text) => Ok(Self::Text(text)),
            _ => id.as_i64().map(Self::Number).ok_or("must be a message's id, as a string or a whole number"),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Wait {
    /// In real time, such as `500ms` or `30s`. Ten seconds, if left out.
    timeout: Option<Span>,
    /// Until this registrar's queue is empty.
    drained: Option<ClientId>,
    /// Until this message has been acked.
    acked: Option<MessageId>,
    /// Until the transcript has an answered command that matches.
    sent: Option<Search>,
    /// Until this registrar's traffic has ended.
    traffic: Option<ClientId>,
}

async fn wait(call: Call, Wait { timeout, drained, acked, sent, traffic }: Wait) -> Result<Waited> {
    let condition = match (drained, acked, sent, traffic) {
        (Some(registrar), None, None, None) => Condition::Drained(registrar),
        (None, Some(MessageId::Number(id)), None, None) => Condition::Acked(id),
        (None, Some(MessageId::Text(id)), None, None) => Condition::Acked(
            message_number(&id).ok_or_else(|| Problem::invalid("acked", "is not a message's id"))?,
        ),
        (None, None, Some(search), None) => Condition::Sent(search),
        (None, None, None, Some(registrar)) => Condition::TrafficEnded(registrar),
        _ => return Err(Problem::invalid("drained", "give one of `drained`, `acked`, `sent` and `traffic`")),
    };
    let timeout = timeout.unwrap_or(Span::seconds(10));
    if timeout.duration() > MAX_WAIT {
        return Err(Problem::invalid("timeout", "is at most one hour"));
    }
    Ok(call.engine.wait(condition, timeout, &call.abandoned).await?)
}

/// A route whose query is a search and a window on what it finds.
fn searching<T: Serialize + JsonSchema + Send + 'static>(
    path: &str,
    summary: &str,
    find: fn(&Call, Search, Window) -> Page<T>,
) -> Route {
    let route = Route::json(Method::GET, path, summary, move |mut call| async move {
        let window = call.params()?;
        ["limit", "latest"].into_iter().for_each(|name| drop(call.take_repeated(name)));
        Ok(find(&call, call.params()?, window))
    });
    Route { params: Some(merged(vec![whole::<Search>(), whole::<Window>()])), ..route }
}

pub fn routes() -> Vec<Route> {
    vec![
        searching(
            "/transcript",
            "Search this server's latest EPP frames, with secrets masked",
            |call, search, it| {
                let entries =
                    search.entries(&call.engine.transcript, it.limit.0 + usize::from(!it.latest), it.latest);
                Page::new(entries, it.limit.0, |entry| entry.id.to_string())
            },
        ),
        searching(
            "/transcript/folded",
            "The latest commands, each with its response, and with repeats folded",
            |call, search, it| Page {
                items: search.exchanges(&call.engine.transcript, it.limit.0),
                next: None,
            },
        ),
        Route::typed(
            Method::POST,
            "/wait",
            "Wait until a client has done something; 409 says what was seen instead",
            wait,
        )
        .example(json!({"drained": "ClientY", "timeout": "1s"})),
    ]
}
