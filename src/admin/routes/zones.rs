//! The zones that are served: adding one, and changing its rules and its lists.

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::load::refusal;
use crate::{
    admin::{
        call::{Call, Plain},
        problem::{Problem, Result},
        route::{Route, download},
        warned::Warned,
    },
    files::lists::{ReadList, Reader},
    lab::input::{merged, read, whole},
    model::{
        value::{moment::Moment, name::Zone, page::Page},
        zone_change::ListKind,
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

/// RFC 4027.
const MASTER_FILE: &str = "text/dns";

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct ListParams {
    /// The file's name, for errors.
    file: Option<Plain>,
}

#[derive(Serialize, JsonSchema)]
struct LoadedList {
    zone: Zone,
    list: ListKind,
    labels: usize,
    /// The rows that are for other zones, or that say that their label is not reserved.
    passed_over: usize,
}

async fn replace_list(mut call: Call, kind: ListKind) -> Result<LoadedList> {
    let name = call.params::<ListParams>()?.file.map_or_else(|| format!("the {kind} list"), |name| name.0);
    let (zone, body) = (zone(&call)?, std::mem::take(&mut call.body));
    let (registry, own) = (&call.engine.registry, zone.clone());
    let rules = registry.rules_of(&zone).await?;
    // Reading a long list would otherwise hold up a thread that answers commands.
    let read =
        tokio::task::spawn_blocking(move || Reader { kind, zone: &own, rules: &rules }.read(&body)).await;
    let read = read.map_err(|_| Problem::panicked())?;
    let ReadList { list, passed_over, flaws } = read.map_err(|why| Problem::invalid(&name, why))?;
    if !flaws.0.is_empty() {
        return Err(refusal(&name, flaws, Default::default()));
    }
    let labels = registry.replace_list(zone.clone(), kind, list, call.key).await?;
    Ok(LoadedList { zone, list: kind, labels, passed_over })
}

fn of_list(kind: ListKind) -> Route {
    let (path, summary) = (
        format!("/zones/{{name}}/{kind}"),
        format!("Replace a zone's {kind} list with a text, CSV, xlsx or ODS file"),
    );
    Route::json(Method::POST, path, summary, move |call| replace_list(call, kind)).of_file::<ListParams>()
}

pub fn routes() -> Vec<Route> {
    let add = Route::json(Method::POST, "/zones", "Serve another zone, until a full reset", add).created();
    let change = Route::json(
        Method::PATCH,
        "/zones/{name}",
        "Change a zone's rules or prices, now or at a time",
        change,
    );
    let file = Route::raw(
        Method::GET,
        "/zones/{name}/file",
        "Read what the registry would publish, as a master file",
        |call| async move { download(call.engine.registry.zone_file(&zone(&call)?).await?, MASTER_FILE).await },
    );
    let routes = [
        Route { media_type: MASTER_FILE, ..file },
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
    ];
    routes.into_iter().chain(ListKind::ALL.map(of_list)).collect()
}
