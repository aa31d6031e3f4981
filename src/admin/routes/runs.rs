//! Conformance runs for a client that connects in its own time.

use axum::{
    http::{Method, header},
    response::IntoResponse,
};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::{
    admin::{call::Call, problem::Result, route::Route},
    conformance::{Report, RunPlan},
    lab::input::Fields,
    model::value::page::Page,
};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Answers {
    /// What the client understood of each message, as an adapter would print it. They add to earlier ones, and replace those with the same id.
    answers: Vec<Fields>,
}

fn report(call: &Call) -> Result<Report> {
    Ok(call.runs.report(call.id()?)?)
}

fn rendered(file: &str, media_type: &'static str, render: fn(&Report) -> String) -> Route {
    let route = Route::raw(
        Method::GET,
        format!("/runs/{{id}}/{file}"),
        format!("Fetch a run's report as {file}"),
        move |call| async move {
            let policy = (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'");
            Ok(([(header::CONTENT_TYPE, media_type), policy], render(&report(&call)?)).into_response())
        },
    );
    Route { media_type, ..route }
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::GET, "/runs", "List this server's conformance runs", |call| async move {
            Ok(Page { items: call.runs.list(), next: None })
        }),
        Route::typed(
            Method::POST,
            "/runs",
            "Fill a registrar's queue with the cases of a suite",
            |call, plan: RunPlan| async move {
                let runs = call.runs.clone();
                let id = call.engine.registry.once(call.key, move || Ok(runs.next_id())).await?;
                Ok(call.runs.start((&*call.engine).into(), id, plan).await?)
            },
        )
        .created()
        .example(json!({"registrar": "ClientY", "suite": "change-poll", "cases": ["urs-lock"]})),
        Route::json(
            Method::GET,
            "/runs/{id}",
            "Grade a run on what has happened so far",
            |call| async move { report(&call) },
        ),
        Route::typed(
            Method::POST,
            "/runs/{id}/answers",
            "Say what the client understood",
            |call, Answers { answers }| async move {
                call.runs.answer(call.id()?, answers)?;
                report(&call)
            },
        )
        .example(json!({"answers": [{"id": "1", "state": "before", "operation": "update"}]})),
        Route::json(
            Method::DELETE,
            "/runs/{id}",
            "End a run, and take back its messages, faults, objects and charges",
            |call| async move { Ok(call.runs.end((&*call.engine).into(), call.id()?).await?) },
        ),
        rendered("junit.xml", "application/xml", Report::junit),
        rendered("index.html", "text/html; charset=utf-8", Report::html),
    ]
}
