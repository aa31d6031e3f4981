//! Operations on hosts and contacts, and those that are alike for every kind of object.

pub mod auth_info;
pub mod contact;
pub mod delete;
pub mod host;
pub mod lifecycle;
pub mod lock;
pub mod observed;
pub mod transfer;
mod transfer_answer;
