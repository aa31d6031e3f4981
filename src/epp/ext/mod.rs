//! A file for each extension, and for each object service beyond the three mappings.

pub mod balance;
pub mod change_link;
pub mod change_poll;
pub mod change_request;
pub mod fee;
pub mod idn_lang;
pub mod namestore;
pub mod practices;
pub mod rgp;
pub mod rgp_poll;
pub mod secdns;
pub mod sync;
pub mod whois_inf;
