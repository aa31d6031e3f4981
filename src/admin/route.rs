//! A route: its handler, and the schemas that the handler's own types give it.

use std::sync::Arc;

use axum::{
    body::Body,
    http::{Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use schemars::JsonSchema;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use tokio_util::io::ReaderStream;

use super::{call::Call, problem::Result};
use crate::{
    lab::input::{Describe, read, whole},
    registry::Error,
    store::Work,
};

pub const PREFIX: &str = "/api/v1";

type Handler = Arc<dyn Fn(Call) -> Work<'static, Result<Response>> + Send + Sync>;

/// What a route's body is, and so how much of it is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Intake {
    Fields,
    /// A file that is read in memory.
    File,
    /// A file of any size, which goes to the disk.
    Export,
}

#[derive(Clone)]
pub struct Route {
    pub method: Method,
    pub path: String,
    pub summary: String,
    pub params: Option<Describe>,
    pub body: Option<Describe>,
    pub example: Option<Value>,
    pub status: StatusCode,
    /// `None` if the answer is text of the type in `media_type`.
    pub answer: Option<Describe>,
    pub media_type: &'static str,
    pub intake: Intake,
    pub handler: Handler,
}

pub fn named<T: JsonSchema>() -> Describe {
    Arc::new(|generator| generator.subschema_for::<T>())
}

pub async fn download(file: tokio::fs::File, media_type: &str) -> Result<Response> {
    let length = file.metadata().await.map_err(Error::from)?.len().to_string();
    let headers = [(header::CONTENT_TYPE, media_type), (header::CONTENT_LENGTH, &length)];
    Ok((headers, Body::from_stream(ReaderStream::with_capacity(file, 1 << 16))).into_response())
}

impl Route {
    /// A route whose handler reads the request and makes the response itself.
    pub fn raw<F>(
        method: Method,
        path: impl Into<String>,
        summary: impl Into<String>,
        handler: impl Fn(Call) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Response>> + Send + 'static,
    {
        Self {
            method,
            path: path.into(),
            summary: summary.into(),
            params: None,
            body: None,
            example: None,
            status: StatusCode::OK,
            answer: None,
            media_type: "application/json",
            intake: Intake::Fields,
            handler: Arc::new(move |call| Box::pin(handler(call))),
        }
    }

    /// A route that answers with JSON.
    pub fn json<Out, F>(
        method: Method,
        path: impl Into<String>,
        summary: impl Into<String>,
        handler: impl Fn(Call) -> F + Send + Sync + 'static,
    ) -> Self
    where
        Out: Serialize + JsonSchema,
        F: Future<Output = Result<Out>> + Send + 'static,
    {
        let route = Self::raw(method, path, summary, move |call| {
            let answer = Box::pin(handler(call));
            async move { Ok(axum::Json(answer.await?).into_response()) }
        });
        Self { answer: Some(named::<Out>()), ..route }
    }

    /// A route that takes query parameters.
    pub fn query<In, Out, F>(
        method: Method,
        path: impl Into<String>,
        summary: impl Into<String>,
        handler: impl Fn(Call, In) -> F + Send + Sync + 'static,
    ) -> Self
    where
        In: DeserializeOwned + JsonSchema,
        Out: Serialize + JsonSchema,
        F: Future<Output = Result<Out>> + Send + 'static,
    {
        let route = Self::json(method, path, summary, move |call| {
            let answer = call.params().map(|input| Box::pin(handler(call, input)));
            async move { answer?.await }
        });
        Self { params: Some(whole::<In>()), ..route }
    }

    /// A route that takes a body.
    pub fn typed<In, Out, F>(
        method: Method,
        path: impl Into<String>,
        summary: impl Into<String>,
        handler: impl Fn(Call, In) -> F + Send + Sync + 'static,
    ) -> Self
    where
        In: DeserializeOwned + JsonSchema,
        Out: Serialize + JsonSchema,
        F: Future<Output = Result<Out>> + Send + 'static,
    {
        let route = Self::json(method, path, summary, move |call| {
            let answer = call
                .fields()
                .and_then(|fields| Ok(read(fields)?))
                .map(|input| Box::pin(handler(call, input)));
            async move { answer?.await }
        });
        Self { body: Some(whole::<In>()), ..route }
    }

    /// Its body is a file as it is, and its query has these parameters.
    pub fn of_file<Params: JsonSchema>(self) -> Self {
        Self { params: Some(whole::<Params>()), body: Some(whole::<String>()), intake: Intake::File, ..self }
    }

    pub fn created(self) -> Self {
        Self { status: StatusCode::CREATED, ..self }
    }

    pub fn example(self, example: Value) -> Self {
        Self { example: Some(example), ..self }
    }
}
