//! The rules of launch phases, allocation tokens and maintenance.

pub mod applications;
pub mod launch;
pub mod maintenance;
pub mod tokens;
