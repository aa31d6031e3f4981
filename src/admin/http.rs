//! From a table of routes to a router: the token, limits on requests, and the routes outside the table.

use std::{collections::BTreeMap, panic::AssertUnwindSafe, sync::Arc};

use axum::{
    Router,
    extract::{FromRequestParts, RawPathParams, Request, State},
    http::{HeaderMap, Method, StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
    routing::{MethodFilter, MethodRouter, get, post},
};
use futures_util::FutureExt;
use ring::digest::{Context, SHA256};
use serde_json::json;
use tokio_util::task::TaskTracker;

use super::{
    access::Access,
    backend::Backend,
    body::Incoming,
    call::Call,
    console, openapi,
    problem::{Problem, Result},
    route::{Intake, PREFIX, Route},
};
use crate::{
    model::{limits::Limits, value::key::Kind},
    registry::Idempotency,
    store::Unstoppable,
};

/// All that is served under one base URL.
pub struct Api {
    pub backend: Backend,
    pub routes: Vec<Arc<Route>>,
    pub access: Arc<Access>,
    pub limits: Limits,
    /// It counts the calls that run, so that a stop can wait for them.
    pub tasks: TaskTracker,
}

impl Api {
    pub fn into_router(self) -> Router {
        let mut paths: BTreeMap<String, MethodRouter<Arc<Self>>> = BTreeMap::new();
        for route in self.routes.iter().cloned() {
            let Ok(filter) = MethodFilter::try_from(route.method.clone()) else { continue };
            let methods = paths.entry(format!("{PREFIX}{}", route.path)).or_default();
            *methods = std::mem::take(methods).on(filter, |State(api), request| handle(api, route, request));
        }
        paths
            .into_iter()
            .fold(Router::new(), |router, (path, methods)| router.route(&path, methods))
            .route("/healthz", get(health))
            .route("/metrics", get(metrics))
            .route("/ca.pem", get(ca))
            .route(
                &format!("{PREFIX}/openapi.json"),
                get(async |State(api): State<Arc<Self>>| axum::Json(openapi::document(&api.routes))),
            )
            .route("/console/sign-in", post(sign_in))
            .merge(console::router())
            .fallback(unknown)
            .method_not_allowed_fallback(async || {
                Problem::new(StatusCode::METHOD_NOT_ALLOWED, "the route does not take this method")
            })
            .with_state(Arc::new(self))
    }
}

async fn sign_in(State(api): State<Arc<Api>>, headers: HeaderMap) -> Result<impl IntoResponse> {
    Ok(axum::Json(json!({"token": api.access.sign_in(&headers)?})))
}

async fn handle(api: Arc<Api>, route: Arc<Route>, request: Request) -> Response {
    let problem = match admit(&api, &route, request).await {
        Ok(call) => {
            let (backend, route) = (api.backend.clone(), route.clone());
            let _while_asked = call.abandoned.clone().drop_guard();
            // The work is finished even if the client goes away.
            let work = AssertUnwindSafe(async move { backend.answer(&route, call).await }).catch_unwind();
            match Unstoppable::new(api.tasks.track_future(work)).await {
                Ok(response) => return response,
                Err(_) => Problem::panicked(),
            }
        }
        Err(problem) => problem,
    };
    api.backend.conclude(&route, problem.into_response())
}

async fn admit(api: &Api, route: &Route, request: Request) -> Result<Call> {
    let (mut parts, body) = request.into_parts();
    api.access.authorize(&parts.headers)?;
    let params = RawPathParams::from_request_parts(&mut parts, &()).await;
    let params = params.map_err(|_| Problem::new(StatusCode::BAD_REQUEST, "the path is not UTF-8"))?;
    let param =
        params.iter().next().map(|(name, value)| (name.to_owned(), value.to_owned())).unwrap_or_default();

    let mut digest = Context::new(&SHA256);
    digest.update(format!("{} {}\n", parts.method, parts.uri).as_bytes());
    let incoming = Incoming::new(body, route.intake, &api.limits)?;
    let (body, file) = match route.intake {
        Intake::Export => (
            Default::default(),
            Some(incoming.into_file(api.backend.engine.registry.scratch_file()?, &mut digest).await?),
        ),
        Intake::Fields | Intake::File => (incoming.into_bytes().await?, None),
    };

    let mut call = Call {
        engine: api.backend.engine.clone(),
        #[cfg(feature = "grader")]
        runs: api.backend.runs.clone(),
        authority: parts.headers.get(header::HOST).and_then(|host| host.as_bytes().try_into().ok()),
        abandoned: Default::default(),
        accepts_events: parts
            .headers
            .get(header::ACCEPT)
            .and_then(|it| it.to_str().ok())
            .is_some_and(|it| it.contains("text/event-stream")),
        param,
        query: parts.uri.query().unwrap_or_default().to_owned(),
        body,
        file,
        key: None,
    };
    refuse_misplaced(route, &call)?;
    call.key = idempotency(&parts, &call, digest)?;
    Ok(call)
}

/// A field where the route does not look would be lost: `POST /reset?registrar=X` would reset everyone.
fn refuse_misplaced(route: &Route, call: &Call) -> Result<()> {
    let in_query = form_urlencoded::parse(call.query.as_bytes()).next().map(|(name, _)| name.into_owned());
    let in_body = || call.fields().ok()?.keys().next().cloned();
    match (&route.params, &route.body) {
        _ if route.method == Method::GET => None,
        (None, _) if in_query.is_some() => {
            in_query.map(|name| (name, "this route takes no query parameters"))
        }
        (_, None) => in_body().map(|name| (name, "this route takes no body")),
        _ => None,
    }
    .map_or(Ok(()), |(name, why)| Err(Problem::invalid(name, why)))
}

fn idempotency(parts: &Parts, call: &Call, mut digest: Context) -> Result<Option<Idempotency>> {
    const HEADER: &str = "Idempotency-Key";
    let Some(key) = parts.headers.get(HEADER) else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=255).contains(&key.len()));
    let key = key.ok_or_else(|| Problem::invalid(HEADER, "must be 1 to 255 ASCII characters"))?.to_owned();
    match call.fields() {
        Ok(mut fields) => {
            // A quick digest of a password is not something to store.
            fields.remove("password");
            let mut body = serde_json::Value::Object(fields);
            body.sort_all_objects();
            digest.update(body.to_string().as_bytes());
        }
        Err(_) => digest.update(&call.body),
    }
    Ok(Some(Idempotency { key, fingerprint: hex::encode(digest.finish()) }))
}

async fn health(State(api): State<Arc<Api>>) -> Result<impl IntoResponse> {
    api.backend.engine.registry.now().await?;
    Ok(healthy())
}

pub fn healthy() -> Response {
    axum::Json(json!({"status": "ok"})).into_response()
}

async fn metrics(State(api): State<Arc<Api>>, headers: HeaderMap) -> Result<Response> {
    api.access.authorize(&headers)?;
    Ok(exposition(api.backend.metrics.render()))
}

pub fn exposition(metrics: String) -> Response {
    const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    ([(header::CONTENT_TYPE, OPEN_METRICS)], metrics).into_response()
}

async fn ca(State(api): State<Arc<Api>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/x-pem-file")], api.access.ca_pem.clone())
}

async fn unknown(State(api): State<Arc<Api>>, request: Request) -> Problem {
    let Some(path) = request.uri().path().strip_prefix(PREFIX) else {
        return Problem::not_found(format!("there is no such page; the API is under {PREFIX}"));
    };
    if let Err(problem) = api.access.authorize(request.headers()) {
        return problem;
    }
    let collection = path.split('/').nth(1).unwrap_or_default();
    let Some(kind) = collection.strip_suffix('s').and_then(|kind| kind.parse::<Kind>().ok()) else {
        return Problem::not_found(format!("there is no such route; {PREFIX}/openapi.json lists them"));
    };
    let posts = api.routes.iter().filter(|route| route.method == Method::POST);
    let names: Vec<&str> = posts
        .filter_map(|route| Some(route.path.strip_prefix(&format!("/{kind}s/{{"))?.split_once("}/")?.1))
        .collect();
    Problem::not_found(format!("there is no such route; the actions on a {kind} are {}", names.join(", ")))
}
