//! A domain's DNSSEC data (RFC 5910), through either the DS or the key data interface.

use std::fmt;

use base64::{Engine, prelude::BASE64_STANDARD};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    edit::List,
    refusal::{Code, Refusal},
    text::{Invalid, checked_text, is_xml_space},
};

checked_text!(
    /// A digest in upper-case hexadecimal.
    Digest,
    |text| match hex::decode(text) {
        Ok(_) => Ok(text.to_ascii_uppercase()),
        Err(_) => Err(Invalid::new("must be an even number of hexadecimal digits")),
    }
);
checked_text!(
    /// A public key in base64, without white space.
    PublicKey,
    |text| {
        let packed = text.replace(is_xml_space, "");
        match BASE64_STANDARD.decode(&packed) {
            Ok(key) if !key.is_empty() => Ok(packed),
            _ => Err(Invalid::new("must be base64 and not empty")),
        }
    }
);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Dnssec {
    pub max_sig_life: Option<u32>,
    pub ds: Vec<Ds>,
    pub keys: Vec<DnsKey>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Ds {
    pub key_tag: u16,
    #[serde(alias = "algorithm")]
    pub alg: u8,
    pub digest_type: u8,
    pub digest: Digest,
    pub key: Option<DnsKey>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DnsKey {
    pub flags: u16,
    pub protocol: u8,
    #[serde(alias = "algorithm")]
    pub alg: u8,
    pub pub_key: PublicKey,
}

impl fmt::Display for Ds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {:.128}", self.key_tag, self.alg, self.digest_type, self.digest)
    }
}

impl fmt::Display for DnsKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {:.128}", self.flags, self.protocol, self.alg, self.pub_key)
    }
}

/// RFC 5910 §5.2.5: a DS record is told from another by these four, whatever key comes with it.
pub const DS: List<Ds> = List {
    field: "ds",
    noun: "DS record",
    same: |a, b| (a.key_tag, a.alg, a.digest_type, &a.digest) == (b.key_tag, b.alg, b.digest_type, &b.digest),
};
pub const KEYS: List<DnsKey> = List { field: "keys", noun: "key", same: PartialEq::eq };

/// IANA's zone-signing algorithms, without RSA/MD5 and the private ones.
const ALGORITHMS: [u8; 13] = [3, 5, 6, 7, 8, 10, 12, 13, 14, 15, 16, 17, 23];
/// The base64 length of a key of 4,096 octets, eight times what RSA may have in DNSSEC.
const MAX_KEY_LENGTH: usize = 5464;

fn refuse(part: &'static str, reason: String) -> Result<(), Refusal> {
    Err(Code::Policy.because(reason).part(part))
}

fn check_algorithm(alg: u8) -> Result<(), Refusal> {
    match ALGORITHMS.contains(&alg) {
        true => Ok(()),
        false => refuse("alg", format!("algorithm {alg} is not one of {ALGORITHMS:?}")),
    }
}

impl Ds {
    fn check(&self) -> Result<(), Refusal> {
        check_algorithm(self.alg)?;
        let octets = match self.digest_type {
            1 => 20,
            2 | 3 | 5 | 6 => 32,
            4 => 48,
            other => return refuse("digest_type", format!("digest type {other} is not one of 1 to 6")),
        };
        if self.digest.len() != octets * 2 {
            let (kind, given) = (self.digest_type, self.digest.len() / 2);
            return refuse("digest", format!("a digest of type {kind} has {octets} octets, not {given}"));
        }
        match &self.key {
            Some(key) if key.alg != self.alg => {
                refuse("alg", format!("the key's algorithm {} is not the DS record's, {}", key.alg, self.alg))
            }
            Some(key) => key.check(),
            None => Ok(()),
        }
        .map_err(|refusal| refusal.part("key"))
    }
}

impl DnsKey {
    /// Its SHA-256 DS record (RFC 4034 §5.1.4 and appendix B).
    pub fn ds(&self, owner: &str) -> Option<Ds> {
        let key = BASE64_STANDARD.decode(&*self.pub_key).ok()?;
        let rdata = [&self.flags.to_be_bytes()[..], &[self.protocol, self.alg], &key].concat();
        let words =
            rdata.iter().enumerate().map(|(at, octet)| u64::from(*octet) << if at % 2 == 0 { 8 } else { 0 });
        let sum: u64 = words.sum();
        let mut digest = ring::digest::Context::new(&ring::digest::SHA256);
        for label in owner.split('.').chain([""]) {
            digest.update(&[u8::try_from(label.len()).ok()?]);
            digest.update(label.as_bytes());
        }
        digest.update(&rdata);
        Some(Ds {
            key_tag: u16::try_from((sum + (sum >> 16)) & 0xffff).ok()?,
            alg: self.alg,
            digest_type: 2,
            digest: hex::encode(digest.finish()).parse().ok()?,
            key: None,
        })
    }

    fn check(&self) -> Result<(), Refusal> {
        if self.flags != 257 {
            refuse("flags", format!("flags must be 257 (zone key, secure entry point), not {}", self.flags))
        } else if self.protocol != 3 {
            refuse("protocol", format!("protocol must be 3, not {}", self.protocol))
        } else if self.pub_key.len() > MAX_KEY_LENGTH {
            refuse("pub_key", "a public key has at most 4096 octets".into())
        } else {
            check_algorithm(self.alg)
        }
    }
}

impl Dnssec {
    pub fn is_empty(&self) -> bool {
        self.ds.is_empty() && self.keys.is_empty()
    }

    /// Checks records that a command brings.
    pub fn check_records(ds: &[Ds], keys: &[DnsKey], limit: usize) -> Result<(), Refusal> {
        DS.at_most(ds, limit)?;
        KEYS.at_most(keys, limit)?;
        DS.each(ds, Ds::check)?;
        KEYS.each(keys, DnsKey::check)
    }

    /// Checks the set as a whole.
    pub fn check(&self, limit: usize) -> Result<(), Refusal> {
        DS.at_most(&self.ds, limit)?;
        KEYS.at_most(&self.keys, limit)?;
        if !self.ds.is_empty() && !self.keys.is_empty() {
            let reason = "a domain has dsData or keyData, not both; remove all of one to change to the other";
            return Err(Code::Policy.because(reason).field(KEYS.field));
        }
        match self.max_sig_life {
            Some(seconds) if seconds == 0 || i32::try_from(seconds).is_err() => {
                Err(Code::Range.because("maxSigLife must be from 1 to 2147483647").field("max_sig_life"))
            }
            _ => Ok(()),
        }
    }

    pub fn new(ds: &[Ds], keys: &[DnsKey], max_sig_life: Option<u32>, limit: usize) -> Result<Self, Refusal> {
        Self::check_records(ds, keys, limit)?;
        let mut dnssec = Self { max_sig_life, ..Self::default() };
        DS.add(&mut dnssec.ds, ds)?;
        KEYS.add(&mut dnssec.keys, keys)?;
        dnssec.check(limit)?;
        Ok(dnssec)
    }
}
