//! How the subcommands speak EPP.

mod client;
mod flags;

pub use self::{
    client::{EppClient, parse, require_success},
    flags::LoginFlags,
};
