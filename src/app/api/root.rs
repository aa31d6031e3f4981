//! Sending each request to the API that its path names.

use std::sync::Arc;

use axum::{
    Router,
    extract::{Request, State},
    http::{Method, StatusCode},
    response::{IntoResponse, Redirect, Response},
};
use tokio_util::task::TaskTracker;
use tower_service::Service;

use super::{
    addresses::REGISTRIES, catalog::Catalog, events, metrics, mount::routes_of_all, rdap, routes::routes,
};
use crate::{
    admin::{
        Api, exposition, healthy,
        problem::{Problem, Result},
    },
    lab::metrics::Metrics,
    model::limits::Limits,
};

struct Root {
    catalog: Arc<Catalog>,
    /// For a path that names no registry.
    router: Router,
    /// Of the calls that are for no one registry, where there are several.
    metrics: Option<Arc<Metrics>>,
}

pub fn router(catalog: Arc<Catalog>, limits: Limits, tasks: TaskTracker) -> Router {
    let group = &catalog.configured.group;
    let (backend, mut table) = routes_of_all(group, None);
    table.extend(routes(&catalog).into_iter().chain([events::route(&catalog)]).map(Arc::new));
    let metrics = (group.members.len() > 1).then(|| backend.metrics.clone());
    let router = Api { backend, routes: table, access: catalog.access.clone(), limits, tasks }.into_router();
    Router::new().fallback(dispatch).with_state(Arc::new(Root { catalog, router, metrics }))
}

async fn dispatch(State(root): State<Arc<Root>>, mut request: Request) -> Result<Response> {
    let (catalog, uri) = (&root.catalog, request.uri().clone());
    if let Some((name, query)) = rdap::split(uri.path()) {
        return Ok(rdap::answer(catalog, &request.into_parts().0, name, query).await);
    }
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    let mut router = match uri.path().strip_prefix(REGISTRIES) {
        None if is_read && uri.path() == "/healthz" => {
            catalog.configured.group.now().await?;
            return Ok(healthy());
        }
        None if is_read && uri.path() == "/metrics" => {
            catalog.access.authorize(request.headers())?;
            let all = catalog.all();
            let each = root.metrics.iter().chain(all.iter().flat_map(|it| &it.metrics));
            return Ok(exposition(metrics::merge(&each.map(|it| it.render()).collect::<Vec<_>>())));
        }
        None => root.router.clone(),
        Some(rest) => {
            let (name, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            // The refusal names the registries, so it is only for those with the token.
            let router = catalog
                .router(name)
                .map_err(|it| catalog.access.authorize(request.headers()).err().unwrap_or(it))?;
            if path.is_empty() {
                // The console's links are relative to a folder.
                return Ok(Redirect::temporary(&format!("./{name}/")).into_response());
            }
            let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
            let inner = format!("{path}{query}").parse();
            *request.uri_mut() =
                inner.map_err(|_| Problem::new(StatusCode::BAD_REQUEST, "the path cannot be read"))?;
            router
        }
    };
    let Ok(response) = router.call(request).await;
    Ok(response)
}
