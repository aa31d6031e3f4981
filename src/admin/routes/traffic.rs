//! Seeded streams of registry events.

use axum::http::Method;
use serde_json::json;

use super::faults::Whose;
use crate::{
    admin::route::Route,
    lab::{streams::TrafficPlan, traffic},
    model::value::page::Page,
};

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(
            Method::GET,
            "/traffic",
            "See how far each registrar's traffic has come",
            |call| async move { Ok(Page { items: call.engine.traffic.list(), next: None }) },
        ),
        Route::typed(
            Method::POST,
            "/traffic",
            "Start a seeded stream of registry events on a registrar's objects",
            |call, plan: TrafficPlan| async move { Ok(traffic::start(call.engine, plan, call.key).await?) },
        )
        .example(json!({"registrar": "ClientX", "per_minute": 600, "count": 20, "seed": 7})),
        Route::query(
            Method::DELETE,
            "/traffic",
            "Stop all traffic, or one registrar's",
            |call, Whose { registrar }| async move {
                Ok(Page { items: call.engine.traffic.stop(registrar.as_ref()).await, next: None })
            },
        ),
    ]
}
