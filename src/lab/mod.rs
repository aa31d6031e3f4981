//! What a tester steers and watches on one server.

mod action_weights;
pub mod actions;
pub mod diff;
mod engine;
pub mod faults;
pub mod input;
mod interest;
pub mod metrics;
pub mod named;
pub mod planned;
pub mod poll_overrides;
mod relay;
pub mod scenario;
pub mod search;
pub mod streams;
pub mod traffic;
pub mod transcript;
pub mod wait;

pub use self::engine::Engine;
