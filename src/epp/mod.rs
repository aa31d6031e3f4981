//! The wire: framing, and XML to and from typed values. It does no I/O and knows only `model`.
//!
//! A frame is parsed into a small tree, checked against its mapping's schema table, and then read
//! into a typed request. Each mapping's file holds its table, its reader and its writer.

mod change;
mod change_poll;
pub mod client;
mod contact;
mod domain;
pub mod frame;
mod host;
mod locate;
mod mask;
mod object;
mod request;
mod response;
mod rgp;
mod schema;
mod secdns;
mod session;
pub mod style;
mod sync;
mod tolerance;
mod value;
pub mod xml;

pub use self::{
    mask::{mask_frame, mask_secrets},
    request::{Body, Decoded, Decoder, Parsed, Request},
    response::Response,
    session::{Login, greeting},
    value::Rejection,
};
