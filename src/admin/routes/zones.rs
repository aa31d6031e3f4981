//! The zones that are served: adding one, and changing its rules.

use axum::http::Method;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::{
    admin::{
        call::Call,
        problem::{Problem, Result},
        route::Route,
        warned::Warned,
    },
    lab::input::{merged, read, whole},
    model::{
        value::{moment::Moment, name::Zone, page::Page},
        zone_policy::ZonePolicy,
    },
    registry::ZoneView,
};

#[derive(Deserialize, JsonSchema)]
struct Named {
    name: Zone,
}

#[derive(Deserialize, JsonSchema)]
struct Timed {
    /// When the change is made, on the sandbox clock: a time, or a length such as `in 30d`. Now, if left out.
    at: Option<Moment>,
}

fn zone(call: &Call) -> Result<Zone> {
    Zone::forgiving(&call.param.1).map_err(|why| Problem::invalid("name", why))
}

fn warned(call: &Call, answer: ZoneView) -> Warned<ZoneView> {
    Warned { answer, warnings: call.engine.registry.policy().currency_warning().into_iter().collect() }
}

async fn add(call: Call) -> Result<Warned<ZoneView>> {
    let mut keys = call.fields()?;
    let Named { name } = read(keys.clone())?;
    keys.remove("name");
    read::<ZonePolicy>(keys.clone())?;
    Ok(warned(&call, call.engine.registry.add_zone(name, keys, call.key.clone()).await?))
}

async fn change(call: Call) -> Result<Warned<ZoneView>> {
    let mut keys = call.fields()?;
    let Timed { at } = read(keys.shift_remove_entry("at").into_iter().collect())?;
    read::<ZonePolicy>(keys.clone())?;
    Ok(warned(&call, call.engine.registry.change_zone(zone(&call)?, keys, at, call.key.clone()).await?))
}

pub fn routes() -> Vec<Route> {
    let add = Route::json(Method::POST, "/zones", "Serve another zone, until a full reset", add).created();
    let change = Route::json(
        Method::PATCH,
        "/zones/{name}",
        "Change a zone's rules or prices, now or at a time",
        change,
    );
    vec![
        Route::json(Method::GET, "/zones", "List the zones, with their rules", |call| async move {
            Ok(Page { items: call.engine.registry.zones().await?, next: None })
        }),
        Route {
            body: Some(merged(vec![whole::<Named>(), whole::<ZonePolicy>()])),
            ..add.example(json!({"name": "net", "transfer_lock": "0d"}))
        },
        Route::json(
            Method::GET,
            "/zones/{name}",
            "Read a zone's rules, and the changes that wait",
            |call| async move { Ok(call.engine.registry.zone(&zone(&call)?).await?) },
        ),
        Route {
            body: Some(merged(vec![whole::<Timed>(), whole::<ZonePolicy>()])),
            ..change.example(json!({"prices": {"renew": "14.00"}, "at": "in 30d"}))
        },
    ]
}
