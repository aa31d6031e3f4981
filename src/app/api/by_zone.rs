//! Passing a call that names no registry on to the one that serves its domain or its zone.

use std::collections::BTreeSet;

use axum::{
    http::{Method, StatusCode},
    response::Response,
};
use serde::Deserialize;

use crate::{
    admin::{
        call::Call,
        problem::{Problem, Result},
        route::Route,
    },
    app::registries::{
        group::Group,
        served::Served,
        split::{CHOOSE, Unplaced},
    },
    lab::input::read,
    model::value::name::{DomainName, Zone},
};

pub fn ambiguous(why: impl std::fmt::Display) -> Problem {
    Problem::new(StatusCode::CONFLICT, format!("{why}; {CHOOSE}"))
}

/// The domains that a call names, and the field that has them unless the path does.
fn named(route: &Route, call: &Call) -> Result<(Vec<DomainName>, Option<&'static str>)> {
    #[derive(Deserialize)]
    struct One {
        name: DomainName,
    }
    #[derive(Deserialize)]
    struct Any {
        name: Option<DomainName>,
        names: Option<Vec<DomainName>>,
    }
    let steps: Vec<&str> = route.path.split('/').skip(1).collect();
    Ok(match steps[..] {
        ["domains" | "tokens", "{name}", ..] => {
            let name = DomainName::forgiving(&call.param.1).map_err(|why| Problem::invalid("name", why))?;
            (vec![name], None)
        }
        ["domains" | "tokens"] if route.method == Method::POST => {
            (vec![read::<One>(call.fields()?)?.name], "name".into())
        }
        ["bulk", "domains", _] => (read::<Any>(call.fields()?)?.names.unwrap_or_default(), "names".into()),
        ["applications"] => (call.params::<Any>()?.name.into_iter().collect(), "name".into()),
        _ => (Vec::new(), None),
    })
}

fn serving<'g>(group: &'g Group, zone: &str) -> Result<&'g Served> {
    let zone = Zone::forgiving(zone).map_err(|why| Problem::invalid("name", why))?;
    let serving = group.members.iter().filter(|it| it.registry().policy().zones.contains_key(&zone));
    match serving.collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(Problem::not_found(format!("no registry serves the zone {zone}"))),
        _ => Err(ambiguous(format!("several registries serve the zone {zone}"))),
    }
}

pub async fn pass_on(group: &Group, route: &Route, call: Call) -> Result<Response> {
    if route.path.starts_with("/zones/{name}") {
        return answer_in(serving(group, &call.param.1)?, route, call).await;
    }
    let (zones, (names, field)) = (group.zones(), named(route, &call)?);
    let place = |name| {
        zones.place(name).map_err(|unplaced| match (unplaced, field) {
            (Unplaced::Ambiguous(why), _) => ambiguous(why),
            (Unplaced::Unserved(why), Some(field)) => Problem::invalid(field, why),
            (Unplaced::Unserved(why), None) => Problem::not_found(why),
        })
    };
    let places: Vec<usize> = names.iter().map(place).collect::<Result<BTreeSet<_>>>()?.into_iter().collect();
    match places[..] {
        [only] => answer_in(&group.members[only], route, call).await,
        [] => {
            let all = zones.names(0..group.members.len());
            Err(ambiguous(format!("the call could be for any of the registries {all}")))
        }
        _ => Err(Problem::new(
            StatusCode::CONFLICT,
            format!("the domains are in {}; make a call for each, as with --registry", zones.names(places)),
        )),
    }
}

/// Runs the registry's own route of the same method and path.
pub async fn answer_in(served: &Served, like: &Route, call: Call) -> Result<Response> {
    match served.routes.iter().find(|route| route.method == like.method && route.path == like.path) {
        Some(route) => Ok(served.backend.answer(route, call).await),
        None => {
            let action = like.path.rsplit('/').next().unwrap_or_default();
            Err(Problem::not_found(format!("the registry {} has no action {action}", served.name)))
        }
    }
}
