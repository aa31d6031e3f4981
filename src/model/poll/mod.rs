//! Poll messages, and the changes that they tell of.

pub mod change;
pub mod delivery;
pub mod message;
pub mod plain;
