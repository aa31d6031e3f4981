//! Launch phases (RFC 8334), with the marks of RFC 7848.

mod mark;
mod read;
pub mod row;
mod write;
