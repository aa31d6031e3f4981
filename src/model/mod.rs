//! The registry's nouns and the validated values they are made of. No I/O.
//!
//! The serde form of these types is what the store keeps and, for the most part, what the admin
//! API speaks. A field may be added with a default; none may be renamed or removed.

pub mod actor;
pub mod auth_info_rules;
pub mod change_request;
pub mod command;
pub mod description;
pub mod dialect;
pub mod draft;
pub mod entity;
pub mod extension;

pub mod file_problem;
pub mod limits;
pub mod lists;
pub mod money;
pub mod object;
pub mod object_command;
pub mod outcome;
pub mod policy;
pub mod poll;
pub mod registrar;
pub mod value;
pub mod wire;
pub mod zone_change;
pub mod zone_policy;
