//! One request, and reading its parts with errors that name the field.

use std::{fmt::Display, str::FromStr, sync::Arc};

use axum::http::{StatusCode, uri::Authority};
use bytes::Bytes;
use schemars::JsonSchema;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use tokio_util::sync::CancellationToken;

use super::problem::{Problem, Result};
use crate::{
    files::saved,
    lab::{
        Engine,
        input::{Failure, Fields},
    },
    model::value::text::{ClientId, Invalid},
    registry::Idempotency,
};

pub struct Call {
    pub engine: Arc<Engine>,
    #[cfg(feature = "grader")]
    pub runs: Arc<crate::conformance::Runs>,
    /// The host and port that the client asked for.
    pub authority: Option<Authority>,
    /// Cancelled once the client has gone. Only work that changes nothing heeds it.
    pub abandoned: CancellationToken,
    /// The client asks for server-sent events.
    pub accepts_events: bool,
    /// The name and value of the route's one path parameter, or two empty strings.
    pub param: (String, String),
    pub query: String,
    pub body: Bytes,
    /// The body, in place of `body`, if it is an export.
    pub file: Option<tokio::fs::File>,
    pub key: Option<Idempotency>,
}

impl Call {
    /// The same request, to be answered once more. An export's file can be read only once.
    pub fn again(&self) -> Self {
        Self {
            engine: self.engine.clone(),
            #[cfg(feature = "grader")]
            runs: self.runs.clone(),
            authority: self.authority.clone(),
            abandoned: self.abandoned.clone(),
            accepts_events: self.accepts_events,
            param: self.param.clone(),
            query: self.query.clone(),
            body: self.body.clone(),
            file: None,
            key: self.key.clone(),
        }
    }

    /// The key of a later step of the request, which a repeat must not do anew.
    pub fn key_of_step(&self, step: usize) -> Option<Idempotency> {
        self.key.as_ref().map(|key| key.step(step))
    }

    /// Drops the faults, frames and runs of one registrar, or of all. They are kept outside the store.
    pub async fn forget(&self, registrar: Option<ClientId>) -> Result<()> {
        let engine = self.engine.clone();
        #[cfg(feature = "grader")]
        let runs = self.runs.clone();
        let forget = move || {
            engine.faults.disarm_for(registrar.as_ref());
            engine.transcript.clear(registrar.as_ref());
            #[cfg(feature = "grader")]
            runs.forget(&engine.poll_overrides, registrar.as_ref());
            Ok(())
        };
        Ok(self.engine.registry.once(self.key_of_step(2), forget).await?)
    }

    pub fn id<T: FromStr<Err: Display>>(&self) -> Result<T> {
        self.param.1.parse().map_err(|why| Problem::invalid(&self.param.0, why))
    }

    /// Takes a parameter that may be repeated out of the query, and gives its values.
    pub fn take_repeated(&mut self, name: &str) -> Vec<String> {
        let pairs = form_urlencoded::parse(self.query.as_bytes()).into_owned();
        let (taken, others): (Vec<_>, Vec<_>) = pairs.partition(|(key, _)| key == name);
        self.query = form_urlencoded::Serializer::new(String::new()).extend_pairs(others).finish();
        taken.into_iter().map(|(_, value)| value).collect()
    }

    pub fn take_parsed<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Vec<T>> {
        self.take_repeated(name)
            .iter()
            .map(|it| it.parse().map_err(|why| Problem::invalid(name, why)))
            .collect()
    }

    pub fn params<T: DeserializeOwned>(&self) -> Result<T> {
        let pairs = form_pairs(&self.query);
        serde_path_to_error::deserialize(pairs).map_err(|error| Failure::from(error).into())
    }

    /// The body as JSON whatever its declared type, since `curl -d` declares a form. No body is `{}`.
    pub fn fields(&self) -> Result<Fields> {
        let bad = |why: String| Problem::new(StatusCode::BAD_REQUEST, why);
        let text = saved::decode(&self.body).map_err(|_| bad("the body is not UTF-8".into()))?;
        if text.trim().is_empty() {
            return Ok(Fields::new());
        }
        match serde_json::from_str(&text).map_err(|error| bad(format!("the body is not JSON: {error}")))? {
            Value::Object(fields) => Ok(fields),
            _ => Err(bad("the body must be a JSON object".into())),
        }
    }
}

fn form_pairs(query: &str) -> serde_urlencoded::Deserializer<'_> {
    serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()))
}

/// How many items a page has at most.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(try_from = "usize")]
#[schemars(inline, !try_from)]
pub struct Limit(#[schemars(range(min = 1, max = 1000))] pub usize);

impl Default for Limit {
    fn default() -> Self {
        Self(100)
    }
}

impl TryFrom<usize> for Limit {
    type Error = Invalid;

    fn try_from(limit: usize) -> std::result::Result<Self, Invalid> {
        (1..=1000)
            .contains(&limit)
            .then_some(Self(limit))
            .ok_or_else(|| Invalid::new("must be from 1 to 1000"))
    }
}

/// Text for the store to compare with. Postgres cannot take a NUL.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
#[schemars(inline)]
pub struct Plain(pub String);

impl TryFrom<String> for Plain {
    type Error = Invalid;

    fn try_from(text: String) -> std::result::Result<Self, Invalid> {
        (!text.contains(char::is_control))
            .then_some(Self(text))
            .ok_or_else(|| Invalid::new("must not contain a control character"))
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Paging<Cursor: Default> {
    /// The `next` of the page before.
    pub cursor: Cursor,
    pub limit: Limit,
}
