//! The wire: framing, and XML to and from typed values. It does no I/O and knows only `model`.
//!
//! A frame is parsed into a small tree, checked against its services' schemas, and then read into a
//! typed request. Each service's file holds its schema, its reader and its writer, and `table` lists them.

pub mod client;
mod decoder;
mod described;
mod dialect;
mod ext;
pub mod frame;
mod greeting;
mod leeway;
mod locate;
mod login;
mod mapping;
mod mask;
pub mod observe;
mod parsed;
pub mod quirks;
mod replay;
mod response;
mod schema;
mod service;
pub mod style;
mod table;
mod tolerance;
mod value;
pub mod xml;

#[cfg(fuzzing)]
pub use self::table::all_services;
pub use self::{
    decoder::{Decoded, Decoder, Request},
    described::templates::check_xml,
    greeting::greeting,
    mask::{mask_frame, mask_secrets},
    parsed::Parsed,
    replay::{answer_with, capture, clean, message_id, parse_loosely},
    response::{Recipient, Response},
    service::{Body, Login, Services},
    table::{SERVICES, Switches, check_service_key, is_built_in_prefix, is_built_in_uri, parse},
    value::Rejection,
};
