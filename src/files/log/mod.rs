//! EPP logs as registrars keep them, read as a stream of exchanges.

mod frame;
mod pair;
mod scan;
mod source;
mod unwrap;

pub use self::{
    frame::Frame,
    pair::{Exchange, Log, Tally},
    source::Source,
};
