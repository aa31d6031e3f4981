//! One running sandbox: its settings, data directory, certificates and registries, and starting and stopping it.

pub mod addresses;
mod api;
pub mod config;
mod data_dir;
pub mod fixture_options;
mod layer;
pub mod layers;
#[cfg(feature = "cli")]
pub mod logs;
mod preset_change;
pub mod presets;
mod registries;
mod registry_name;
pub mod remote;
mod running;
pub mod settings;
pub mod tls;
pub mod trust;
mod unused;

pub use self::{
    data_dir::{Addresses, Ready},
    running::Running,
};
