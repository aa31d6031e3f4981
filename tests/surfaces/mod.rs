//! One API from every side: the console, the command line, and the Rust and Python packages.

mod calls;
mod console;
mod events;
mod finding;
mod parity;

pub fn tests() -> Vec<crate::harness::Test> {
    [console::tests(), parity::tests(), calls::tests(), events::tests(), finding::tests()]
        .into_iter()
        .flatten()
        .collect()
}
