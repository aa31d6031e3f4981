//! A registrar's own logs: replaying them, comparing with them and learning from them.

mod compare;
mod learn;
mod replay;
mod written;

use crate::harness::*;

pub fn tests() -> Vec<Test> {
    [replay::tests(), compare::tests(), learn::tests()].into_iter().flatten().collect()
}
