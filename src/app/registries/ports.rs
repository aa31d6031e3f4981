//! Binding the listeners, on ports that count up.

use std::{
    collections::BTreeSet,
    io,
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr},
};

use anyhow::{Context, Result, anyhow};
use tokio::net::{TcpListener, TcpSocket};

use crate::app::settings::Settings;

/// One registry's.
pub struct Sockets {
    pub epp: TcpListener,
    pub plain: Option<TcpListener>,
}

pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows this option would let a second server take the same port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(4096)
}

pub fn bind(address: SocketAddr, what: &str, flag: &str) -> Result<TcpListener> {
    listen(address).map_err(|error| {
        anyhow!("cannot listen on {address} for {what}: {error}; choose another address with {flag}")
    })
}

/// A registry without an address of its own gets the next port that no other has.
pub fn bind_all(Settings { server, registries, is_listed }: &Settings) -> Result<Vec<Sockets>> {
    let own =
        registries.iter().flat_map(|it| it.own_address.into_iter().chain(it.config.epp_plain.map(|it| it.0)));
    let mut taken: BTreeSet<u16> = own.map(|address| address.port()).collect();
    let mut next = |from: SocketAddr| match from.port() {
        first if first == 0 || !is_listed => Ok(from),
        first => (first..=u16::MAX)
            .find(|port| taken.insert(*port))
            .map(|port| SocketAddr::new(from.ip(), port))
            .with_context(|| format!("there are not enough ports from {first} up")),
    };
    let whose = |name: &str| if *is_listed { format!(" ({name})") } else { String::new() };
    let mut sockets = Vec::new();
    for registry in registries {
        let (address, flag) = match registry.own_address {
            Some(own) => (own, "its epp_listen"),
            None => (next(server.epp_listen)?, "--epp-listen"),
        };
        sockets.push(Sockets {
            epp: bind(address, &format!("EPP{}", whose(&registry.name)), flag)?,
            plain: None,
        });
    }
    for (registry, sockets) in registries.iter().zip(&mut sockets) {
        let (address, flag) = match (registry.config.epp_plain, server.epp_plain) {
            (Some(own), _) => (own.0, "its epp_plain"),
            (None, Some(first)) => (next(first.0)?, "--epp-plain"),
            (None, None) => continue,
        };
        sockets.plain = Some(bind(address, &format!("EPP without TLS{}", whose(&registry.name)), flag)?);
    }
    Ok(sockets)
}

/// An address to connect to, for a listener that may be bound to all of them.
pub fn reachable(bound: SocketAddr) -> SocketAddr {
    match bound.ip() {
        IpAddr::V4(ip) if ip.is_unspecified() => (Ipv4Addr::LOCALHOST, bound.port()).into(),
        IpAddr::V6(ip) if ip.is_unspecified() => (Ipv6Addr::LOCALHOST, bound.port()).into(),
        _ => bound,
    }
}
