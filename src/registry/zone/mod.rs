//! Zones as they are added to and changed while the server runs. All of it is in the store, so all servers share it.

mod add;
mod change;
mod file;
pub mod in_force;
pub mod view;
