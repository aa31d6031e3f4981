//! RDAP lookups (RFCs 7480, 9082 and 9083) of the registries' own state. They need no token.

mod card;
mod objects;

use axum::{
    http::{Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use self::objects::{Lookup, MEDIA_TYPE};
use super::problem::{Problem, Result};
use crate::{
    model::value::{key::Key, name::DomainName},
    registry::Registry,
};

/// One registry's RDAP service.
pub struct Service<'a> {
    pub registry: &'a Registry,
    /// It ends in a slash.
    pub base: String,
    pub redacts: bool,
}

/// `path` is what follows the base URL. An object is looked for in each of the services.
pub async fn answer(services: &[Service<'_>], method: &Method, path: &str) -> Response {
    let (status, mut body) = match look_up(services, method, path).await {
        Ok(body) => (StatusCode::OK, body),
        Err(Problem { status, detail, .. }) => {
            let status = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
            (
                status,
                json!({"errorCode": status.as_u16(), "title": status.canonical_reason(), "description": [detail]}),
            )
        }
    };
    let is_bootstrap = body.get("services").is_some();
    if !is_bootstrap {
        let extensions = body.get("redacted").map(|_| "redacted");
        body["rdapConformance"] = ["rdap_level_0"].into_iter().chain(extensions).collect();
    }
    let media_type = if is_bootstrap { "application/json" } else { MEDIA_TYPE };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
        (header::ALLOW, "GET, HEAD"),
    ];
    (status, headers, body.to_string()).into_response()
}

async fn look_up(services: &[Service<'_>], method: &Method, path: &str) -> Result<Value> {
    let bad = |why: String| Problem::new(StatusCode::BAD_REQUEST, why);
    if services.is_empty() {
        return Err(Problem::not_found("no registry here serves RDAP; `serve --rdap` turns it on"));
    } else if !matches!(*method, Method::GET | Method::HEAD) {
        return Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, "RDAP is read-only"));
    }
    let path = path.trim_matches('/');
    let (class, name) = path.split_once('/').unwrap_or((path, ""));
    let name = percent_decode_str(name).decode_utf8().map_err(|_| bad("the name is not UTF-8".into()))?;
    let domain_name = || DomainName::forgiving(&name).map_err(|why| bad(format!("the name {why}")));
    let key = match class {
        "" | "help" => return Ok(help()),
        "dns.json" => return Ok(bootstrap(services)),
        "domain" => Some(Key::Domain(domain_name()?)),
        "nameserver" => Some(Key::Host(domain_name()?)),
        "entity" => name.parse().ok().map(Key::Contact),
        "ip" | "autnum" | "domains" | "nameservers" | "entities" => {
            return Err(Problem::new(
                StatusCode::NOT_IMPLEMENTED,
                "only a domain, a nameserver or an entity can be looked up",
            ));
        }
        _ => return Err(bad("that is no RDAP query; see help".into())),
    };
    // Several registries can have a host of one name, and that of its own zone has its addresses.
    let is_foreign =
        |it: &&Service| matches!(&key, Some(Key::Host(name)) if it.registry.policy().zone_of(name).is_none());
    let mut in_order: Vec<&Service> = services.iter().collect();
    in_order.sort_by_key(is_foreign);
    for Service { registry, base, redacts } in in_order {
        let lookup = Lookup { registry, base, redacts: *redacts, now: registry.now().await? };
        let found = match &key {
            Some(Key::Domain(name)) => lookup.domain(name).await?,
            Some(Key::Host(name)) => lookup.name_server(name).await?,
            _ => lookup.entity(&name).await?,
        };
        if let Some(found) = found {
            return Ok(found);
        }
    }
    Err(Problem::not_found(format!("there is no such {class}")))
}

fn help() -> Value {
    let description = [
        "This is a test registry. Its times are those of the sandbox clock.",
        "Look up domain/NAME, nameserver/NAME or entity/ID. The bootstrap file is dns.json.",
    ];
    json!({"notices": [{"title": "epp-sandbox", "description": description}]})
}

/// RFC 9224 §4.
fn bootstrap(services: &[Service<'_>]) -> Value {
    let entry = |it: &Service| json!([it.registry.policy().zones.keys().collect::<Vec<_>>(), [it.base]]);
    json!({
        "version": "1.0",
        "publication": services.iter().map(|it| it.registry.recent_time()).min(),
        "description": "RDAP bootstrap file for the registries of an epp-sandbox server",
        "services": services.iter().map(entry).collect::<Vec<_>>(),
    })
}
