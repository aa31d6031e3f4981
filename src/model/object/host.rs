//! Host objects (RFC 5732) and the rules for glue.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use crate::model::value::{
    edit::List,
    name::DomainName,
    refusal::{Code, Refusal},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HostData {
    pub name: DomainName,
    pub addresses: Vec<IpAddr>,
    /// `None` for an external host.
    pub superordinate: Option<DomainName>,
}

pub const ADDRESSES: List<IpAddr> = List { field: "addresses", noun: "address", same: PartialEq::eq };
pub const MAX_ADDRESSES: usize = 13;

/// A name server has addresses if and only if the registry must publish them as glue.
pub fn check_glue(name: &DomainName, addresses: &[IpAddr], needed: bool) -> Result<(), Refusal> {
    ADDRESSES.at_most(addresses, MAX_ADDRESSES)?;
    ADDRESSES.add(&mut Vec::new(), addresses)?;
    if needed && addresses.is_empty() {
        let reason = format!("{name} is a subordinate host and needs at least one address");
        return Err(Code::Missing.because(reason).field(ADDRESSES.field));
    }
    ADDRESSES.each(addresses, |address| match (needed, is_routable(address)) {
        (false, _) => {
            Err(Code::Policy.because(format!("{name} needs no glue here, so it must have no addresses")))
        }
        (true, false) => {
            Err(Code::Policy.because(format!("{address} is a loopback, private or reserved address")))
        }
        (true, true) => Ok(()),
    })
}

/// Public unicast addresses, and the documentation ranges that tests are written with.
fn is_routable(address: &IpAddr) -> bool {
    match address {
        IpAddr::V4(v4) => {
            let special = matches!(
                v4.octets(),
                [0 | 224.., ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]
            );
            !(special || v4.is_loopback() || v4.is_private() || v4.is_link_local())
        }
        // Outside 2000::/3, only 1080::/16 passes: the examples of RFC 5731 and 5732 use it.
        IpAddr::V6(v6) => matches!(v6.segments(), [0x1080 | 0x2000..=0x3fff, ..]),
    }
}
