//! The versions of the fee extension, oldest first.

use crate::epp::xml::{Namespace, Ns};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V05,
    V06,
    V07,
    V09,
    V011,
    V012,
    Rfc,
}

pub const V05: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:fee-0.5"));
pub const V06: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:fee-0.6"));
pub const V07: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:fee-0.7"));
pub const V09: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:fee-0.9"));
pub const V011: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:fee-0.11"));
pub const V012: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:fee-0.12"));
pub const RFC: Ns = Ns::Known(&Namespace::new("fee", "urn:ietf:params:xml:ns:epp:fee-1.0"));

impl Version {
    pub fn of(ns: &Ns) -> Option<Self> {
        const ALL: &[(&Ns, Version)] = &[
            (&V05, Version::V05),
            (&V06, Version::V06),
            (&V07, Version::V07),
            (&V09, Version::V09),
            (&V011, Version::V011),
            (&V012, Version::V012),
            (&RFC, Version::Rfc),
        ];
        ALL.iter().find(|(known, _)| *known == ns).map(|(_, version)| *version)
    }
}
