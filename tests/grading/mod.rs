//! The conformance suites, and the clients that they grade.

mod clients;
pub mod conformance;
mod presets;
mod runs;

pub fn tests() -> Vec<crate::harness::Test> {
    [clients::tests(), conformance::tests(), presets::tests(), runs::tests()].into_iter().flatten().collect()
}
