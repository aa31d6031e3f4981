//! What a tester steers and watches on one server.

pub mod cues;
