//! What a tester steers and watches on one server.

pub mod cues;
pub mod faults;
pub mod metrics;
pub mod transcript;
