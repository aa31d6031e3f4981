//! The wire: framing, and XML to and from typed values. It does no I/O and knows only `model`.
//!
//! A frame is parsed into a small tree, checked against its mapping's schema table, and then read
//! into a typed request. Each mapping's file holds its table, its reader and its writer.

pub mod client;
mod decoder;
mod ext;
pub mod frame;
mod locate;
mod login;
mod mapping;
mod mask;
mod response;
mod schema;
pub mod style;
mod tolerance;
mod value;
pub mod xml;

pub use self::{
    decoder::{Body, Decoded, Decoder, Parsed, Request},
    login::{Login, greeting},
    mask::{mask_frame, mask_secrets},
    response::Response,
    value::Rejection,
};
