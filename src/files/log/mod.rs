//! EPP logs as registrars keep them, read as a stream of exchanges.

mod frame;
mod pair;
mod scan;
mod source;
mod unwrap;

#[cfg(fuzzing)]
pub use self::scan::Scanner;
pub use self::{
    frame::Frame,
    pair::{Exchange, Log, Tally},
    source::Source,
};
