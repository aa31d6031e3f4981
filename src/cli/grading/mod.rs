//! The subcommands that grade a client.

pub mod matrix;
pub mod run;
pub mod test;
