//! What a tester steers and watches on one server.

pub mod actions;
pub mod cues;
mod engine;
pub mod faults;
pub mod input;
pub mod metrics;
pub mod named;
pub mod planned;
pub mod scenario;
pub mod transcript;

pub use self::engine::Engine;
