//! Where a client is told to reach a registry.

use std::net::SocketAddr;

use axum::http::uri::Authority;

use crate::app::{
    data_dir::Addresses,
    registries::{ports::reachable, served::Served},
};

/// What stands before a registry's name in a URL.
pub const REGISTRIES: &str = "/registries/";
pub const RDAP: &str = "/rdap";

/// How a client has reached the admin listener, which is the best guess at how it can reach the others.
pub struct Reached {
    pub admin: SocketAddr,
    pub authority: Option<Authority>,
}

impl Reached {
    pub fn root(&self) -> String {
        match &self.authority {
            Some(authority) => format!("http://{authority}"),
            None => format!("http://{}", reachable(self.admin)),
        }
    }

    pub fn addresses(&self, name: &str, served: &Served) -> Addresses {
        let shown = |bound: SocketAddr| match &self.authority {
            Some(authority) if bound.ip().is_unspecified() => {
                format!("{}:{}", authority.host(), bound.port())
            }
            _ => reachable(bound).to_string(),
        };
        Addresses {
            epp: shown(served.epp),
            epp_plain: served.epp_plain.map(shown),
            admin: format!("{}{REGISTRIES}{name}", self.root()),
            rdap: served.rdap.then(|| format!("{}{REGISTRIES}{name}{RDAP}/", self.root())),
        }
    }
}
