//! EPP logs as registrars keep them, read as a stream of exchanges.

mod frame;
mod messages;
mod pair;
mod scan;
mod source;
mod unwrap;

#[cfg(fuzzing)]
pub use self::scan::Scanner;
pub use self::{
    frame::Frame,
    messages::Deliveries,
    pair::{Exchange, Log, Tally},
    source::{Content, Source},
};
