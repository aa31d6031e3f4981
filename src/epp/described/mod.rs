//! The services that a registry's description declares: reading their elements, and writing them.

pub mod commands;
pub mod info;
pub mod read;
pub mod rows;
mod shape;
pub mod templates;
pub mod version;
