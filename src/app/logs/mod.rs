//! A registrar's logs as the judge of a preset, and as the source of one.

pub mod compare;
pub mod learn;
pub mod routes;
mod text;
