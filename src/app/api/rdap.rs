//! Which registries an RDAP request is for, and the URLs that its answer links to.

use axum::{
    http::{header, request::Parts},
    response::Response,
};

use super::{
    addresses::{RDAP, REGISTRIES, Reached},
    catalog::Catalog,
};
use crate::admin::rdap::{self, Service};

/// The registry that a path names, if any, and its query. `None` if the path is not RDAP's.
pub fn split(path: &str) -> Option<(Option<&str>, &str)> {
    let (name, rest) = match path.strip_prefix(REGISTRIES) {
        Some(rest) => rest.split_at_checked(rest.find('/')?).map(|(name, rest)| (Some(name), rest))?,
        None => (None, path),
    };
    let query = rest.strip_prefix(RDAP).filter(|query| query.is_empty() || query.starts_with('/'))?;
    Some((name, query))
}

/// The server's URL as the client wrote it, also through a proxy.
fn root(catalog: &Catalog, request: &Parts) -> String {
    let text = |name: &str| request.headers.get(name).and_then(|value| value.to_str().ok());
    let authority = text(header::HOST.as_str()).and_then(|host| host.parse().ok());
    let root = Reached { admin: catalog.admin, authority }.root();
    let prefix =
        text("x-forwarded-prefix").filter(|it| it.starts_with('/')).unwrap_or_default().trim_end_matches('/');
    match text("x-forwarded-proto") {
        Some("https") => root.replacen("http", "https", 1) + prefix,
        _ => root + prefix,
    }
}

pub async fn answer(catalog: &Catalog, request: &Parts, name: Option<&str>, query: &str) -> Response {
    let found =
        name.map_or(Some((catalog.configured.clone(), String::new())), |name| catalog.find(name).ok());
    let (root, mut services) = (root(catalog, request), Vec::new());
    if let Some((mounted, name)) = &found {
        let members = &mounted.group.members;
        let is_of_one = members.iter().any(|it| it.name == *name);
        for served in members.iter().filter(|it| it.rdap && (!is_of_one || it.name == *name)) {
            let is_only = name.is_empty() && members.len() == 1;
            let own = if is_only { String::new() } else { format!("{REGISTRIES}{}", served.name) };
            services.push(Service {
                registry: served.registry(),
                base: format!("{root}{own}{RDAP}/"),
                redacts: served.rdap_redaction,
            });
        }
    }
    rdap::answer(&services, &request.method, query).await
}
