//! The HTTP side: the admin API, its OpenAPI description and the web console.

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
pub mod route;
pub mod routes;
mod warned;

pub use self::{
    access::Access,
    backend::Backend,
    http::{Api, exposition, healthy},
    listener::listen,
};
