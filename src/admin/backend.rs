//! The registry that calls work on, and where they are counted and logged.

use std::sync::Arc;

use axum::{
    http::{Method, StatusCode},
    response::{IntoResponse, Response},
};
use tracing::{Instrument, Span};

use super::{call::Call, route::Route};
use crate::lab::{Engine, metrics::Metrics};

#[derive(Clone)]
pub struct Backend {
    pub engine: Arc<Engine>,
    #[cfg(feature = "grader")]
    pub runs: Arc<crate::conformance::Runs>,
    pub metrics: Arc<Metrics>,
    pub span: Span,
}

/// Marks a response that is in the metrics, since a handler may pass its call on to another backend.
#[derive(Clone)]
struct Counted;

impl Backend {
    /// Its calls are logged in the current span.
    pub fn new(engine: Arc<Engine>) -> Self {
        Self {
            metrics: engine.metrics.clone(),
            engine,
            #[cfg(feature = "grader")]
            runs: Arc::default(),
            span: Span::current(),
        }
    }

    /// The same request, for this backend's registry.
    pub fn adopt(&self, call: Call) -> Call {
        Call {
            engine: self.engine.clone(),
            #[cfg(feature = "grader")]
            runs: self.runs.clone(),
            ..call
        }
    }

    pub async fn answer(&self, route: &Route, call: Call) -> Response {
        let answer = (route.handler)(self.adopt(call)).instrument(self.span.clone());
        let response = answer.await.into_response();
        if route.method != Method::GET {
            self.engine.note_call();
        }
        self.conclude(route, response)
    }

    pub(super) fn conclude(&self, route: &Route, mut response: Response) -> Response {
        if response.status() == StatusCode::OK {
            *response.status_mut() = route.status;
        }
        if response.extensions_mut().insert(Counted).is_none() {
            self.metrics.request(&route.path, response.status().as_u16());
        }
        response
    }
}
