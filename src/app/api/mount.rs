//! The route tables of registries that share a clock: one for each, and one for them all.

use std::sync::Arc;

use axum::{
    Json,
    response::{IntoResponse, Response},
};
use indexmap::IndexMap;
use tracing::Span;

use super::{by_zone, portfolio, state};
use crate::{
    admin::{
        Backend,
        call::Call,
        problem::Result,
        route::{Route, named},
        routes::diff::Compared,
    },
    app::registries::{group::Group, plan::span_of, served::Served},
    lab::metrics::Metrics,
};

/// The same route with another handler, which is given the group and the route as it was.
fn rehandled<F>(
    route: &Arc<Route>,
    group: &Arc<Group>,
    handler: fn(Arc<Group>, Arc<Route>, Call) -> F,
) -> Route
where
    F: Future<Output = Result<Response>> + Send + 'static,
{
    let (group, original) = (group.clone(), route.clone());
    Route {
        handler: Arc::new(move |call| Box::pin(handler(group.clone(), original.clone(), call))),
        ..Route::clone(route)
    }
}

/// One registry's own routes. Those that move its clock move the others' too.
pub fn routes_of_one(group: &Arc<Group>, served: &Served) -> Vec<Arc<Route>> {
    if group.members.len() == 1 {
        return served.routes.clone();
    }
    served.routes.iter().map(|route| rehandled(route, group, in_one).into()).collect()
}

async fn in_one(group: Arc<Group>, route: Arc<Route>, call: Call) -> Result<Response> {
    match (route.method.as_str(), &*route.path) {
        ("POST", "/clock/advance") => state::advance(&group, call).await,
        ("POST", "/reset") => state::reset_one(&group, call).await,
        ("POST", "/import" | "/snapshots/{name}/restore" | "/scenarios" | "/scenarios/{name}/run") => {
            state::then_level(&group, (route.handler)(call)).await
        }
        _ => (route.handler)(call).await,
    }
}

/// The routes for a call that names none of the registries, and where they are counted and logged.
pub fn routes_of_all(group: &Arc<Group>, name: Option<&str>) -> (Backend, Vec<Arc<Route>>) {
    let first = &group.members[0];
    if group.members.len() == 1 {
        return (first.backend.clone(), first.routes.clone());
    }
    let mut routes = IndexMap::new();
    for route in group.members.iter().flat_map(|served| &served.routes) {
        routes.entry((&route.method, &route.path)).or_insert_with(|| {
            let answer = match &*route.path {
                "/fixtures" => Some(named::<portfolio::LoadedInEach>()),
                "/diff" => Some(named::<Compared<portfolio::PlacedDifference>>()),
                _ => route.answer.clone(),
            };
            Arc::new(Route { answer, ..rehandled(route, group, in_all) })
        });
    }
    let (metrics, span) = (Metrics::new(name).into(), name.map_or_else(Span::none, span_of));
    (Backend { metrics, span, ..first.backend.clone() }, routes.into_values().collect())
}

async fn in_all(group: Arc<Group>, route: Arc<Route>, call: Call) -> Result<Response> {
    match (route.method.as_str(), &*route.path) {
        ("GET", "/clock") => state::clock(&group).await,
        ("POST", "/clock/advance") => state::advance(&group, call).await,
        ("POST", "/reset") => state::reset(&group, &route, call).await,
        ("GET", "/snapshots") => state::snapshots(&group, call).await,
        ("POST", "/snapshots") => state::save_snapshot(&group, &route, call).await,
        ("POST", "/snapshots/{name}/restore") => state::restore_snapshot(&group, &route, call).await,
        ("DELETE", "/snapshots/{name}") => state::delete_snapshot(&group, &route, call).await,
        ("GET", "/fixtures/progress") => Ok(state::progress(&group)),
        ("POST", "/fixtures") => Ok(Json(portfolio::load(&group, call).await?).into_response()),
        ("POST", "/diff") => Ok(Json(portfolio::diff(&group, call).await?).into_response()),
        _ => by_zone::pass_on(&group, &route, call).await,
    }
}
