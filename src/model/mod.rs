//! The registry's nouns and the validated values they are made of. No I/O.
//!
//! The serde form of these types is what the store keeps and, for the most part, what the admin
//! API speaks. A field may be added with a default; none may be renamed or removed.

pub mod actor;
pub mod auth;
pub mod case;
pub mod change;
pub mod command;
pub mod complaint;
pub mod contact;
pub mod dnssec;
pub mod domain;
pub mod draft;
mod edit;
pub mod fault;
pub mod flaw;
pub mod grace;
pub mod host;
mod idn;
pub mod info;
pub mod key;
pub mod kinds;
pub mod limits;
pub mod message;
pub mod moment;
pub mod name;
pub mod object;
pub mod outcome;
pub mod page;
pub mod policy;
pub mod priority;
pub mod refusal;
pub mod registrar;
pub mod request;
pub mod roid;
pub mod service;
pub mod shape;
pub mod status;
pub mod text;
pub mod time;
pub mod time_zone;
pub mod transcript;
pub mod transfer;
pub mod wire;
