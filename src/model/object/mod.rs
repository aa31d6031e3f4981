//! Domains, hosts and contacts.

pub mod contact;
pub mod domain;
pub mod expiry_stage;
pub mod extension_keys;
pub mod host;
pub mod info;
pub mod kinds;
pub mod observation;
pub mod record;
pub mod review;
pub mod role;
pub mod transfer;
pub mod view;
