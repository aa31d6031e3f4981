//! Reaching one registry of a running server, from its admin address.

use anyhow::{Context, Result};
use axum::http::Uri;

use super::api::addresses::REGISTRIES;
use crate::admin::client::{Client, escape};

/// The client for the whole server, also if this one is for one of its registries.
pub fn of_server(client: &Client) -> Client {
    match client.url().rsplit_once(REGISTRIES) {
        Some((root, name)) if !name.contains('/') => client.at(root.to_owned()),
        _ => client.clone(),
    }
}

pub fn of_registry(client: &Client, name: &str) -> Client {
    client.at(format!("{}{REGISTRIES}{}", of_server(client).url(), escape(name)))
}

/// The registry that a client is for, if its URL names one.
pub fn registry_of(client: &Client) -> Option<&str> {
    client.url().strip_prefix(of_server(client).url())?.strip_prefix(REGISTRIES)
}

/// The host and port to dial for the EPP address that the server gave. Behind a proxy or in a container,
/// the server may know only its loopback, and the admin URL's host is then the better guess.
pub fn epp_address(client: &Client, given: &str) -> Result<(String, u16)> {
    let (host, port) = given.rsplit_once(':').context("the server gave an EPP address with no port")?;
    let url: Uri = client.url().parse().context("the admin address is no URL")?;
    let bare = |host: &str| host.trim_matches(['[', ']']).to_owned();
    let is_local = |host: &str| {
        host == "localhost" || bare(host).parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
    };
    let host = url.host().filter(|own| is_local(host) && !is_local(own)).unwrap_or(host);
    Ok((bare(host), port.parse()?))
}
