//! The subcommands that grade a client.

pub mod matrix;
pub mod test;
