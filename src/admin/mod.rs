//! The HTTP side: the admin API, its OpenAPI description, the web console and RDAP.

mod access;
mod backend;
mod body;
pub mod call;
pub mod client;
mod console;
mod http;
#[cfg(feature = "cli")]
mod https;
mod listener;
mod openapi;
pub mod problem;
pub mod rdap;
pub mod route;
pub mod routes;
mod warned;

pub use self::{
    access::Access,
    backend::Backend,
    http::{Api, exposition, healthy},
    listener::listen,
};
