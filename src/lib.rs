//! A registry-side EPP server for testing registrar software.
//!
//! [`Sandbox`] runs one inside a test: in memory, on free ports, and gone when it is dropped.
//!
//! ```
//! use epp_sandbox::{Action, Sandbox};
//!
//! let sandbox = Sandbox::start()?;
//! sandbox.create_domain("a.example", "ClientX")?;
//! let messages = sandbox.domain("a.example", Action::urs_lock().urs_case("urs123"))?;
//! assert_eq!(messages[0].state.as_deref(), Some("before"));
//!
//! // Your client connects to `sandbox.epp_addr()`, trusting `sandbox.ca_file()`.
//! # Ok::<(), epp_sandbox::Error>(())
//! ```
#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "only the program uses them"))]

mod admin;
mod app;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "grader")]
mod conformance;
mod embed;
mod epp;
mod files;
#[cfg(fuzzing)]
pub mod fuzz;
mod lab;
mod model;
mod registry;
mod server;
mod store;

pub use serde_json::{Value, json};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use self::cli::main;
pub use self::embed::{
    Action, Builder, Delivery, Difference, Error, Fault, Frame, LedgerEntry, Message, Sandbox, Search,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;
