//! Repository object identifiers (RFC 5730 §2.8).

use ring::digest::{SHA256, digest};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    key::Kind,
    text::{Invalid, Literal, checked_text},
};
use crate::model::value::key::Key;

checked_text!(Roid, |text| {
    // The schema's \w is any character that is not punctuation, a separator or a control.
    let word = |c: char| c.is_alphanumeric() || "$+<=>^`|~".contains(c);
    let fits = |part: &str, max| (1..=max).contains(&part.chars().count());
    match text.split_once('-') {
        Some((local, repository))
            if fits(local, 80)
                && fits(repository, 8)
                && local.chars().all(|c| word(c) || c == '_')
                && repository.chars().all(word) =>
        {
            Ok(text.to_owned())
        }
        _ => Err(Invalid::new("must be a ROID such as D1-REP")),
    }
});

checked_text!(
    /// The repository part of a ROID.
    RoidSuffix,
    |text| match (1..=8).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric()) {
        true => Ok(text.to_owned()),
        false => Err(Invalid::new("must be 1 to 8 letters or digits")),
    }
);

checked_text!(
    /// `{n}` stands for the object's number, `{hex}` for 32 hexadecimal digits, `{ZONE}` for its zone in
    /// capitals, and `{name}` or `{NAME}` for its name, with underscores for what a ROID cannot hold.
    RoidPattern,
    |text| {
        let own = ["{n}", "{hex}", "{name}", "{NAME}"];
        let rest = own.iter().fold(text.replacen("{ZONE}", "", 1), |rest, it| rest.replacen(it, "", 1));
        let is_plain = rest.len() <= 30 && rest.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
        match is_plain && own.iter().any(|it| text.contains(it)) {
            true => Ok(text.to_owned()),
            false => Err(Invalid::new(
                "must have {n}, {hex}, {name} or {NAME}, perhaps {ZONE}, \
                 and up to 30 letters, digits and underscores",
            )),
        }
    }
);

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RoidPatterns {
    domain: RoidPattern,
    host: RoidPattern,
    contact: RoidPattern,
}

impl Default for RoidPatterns {
    fn default() -> Self {
        let [domain, host, contact] = ["D{n}", "H{n}", "C{n}"].map(RoidPattern::literal);
        Self { domain, host, contact }
    }
}

impl RoidPatterns {
    pub fn fill(&self, key: &Key, number: i64, zone: &str, suffix: &RoidSuffix) -> Roid {
        let pattern = match key.kind() {
            Kind::Domain => &self.domain,
            Kind::Host => &self.host,
            Kind::Contact => &self.contact,
        };
        let zone: String = zone.chars().filter(char::is_ascii_alphanumeric).take(30).collect();
        let mut local =
            pattern.replace("{n}", &number.to_string()).replace("{ZONE}", &zone.to_ascii_uppercase());
        if local.contains("{hex}") {
            let digest = digest(&SHA256, format!("{number} {key}").as_bytes());
            local = local.replace("{hex}", &hex::encode(&digest.as_ref()[..16]));
        }
        if local.contains('{') {
            let name = key.name().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            local = local.replace("{name}", &name).replace("{NAME}", &name.to_ascii_uppercase());
        }
        local.truncate(80);
        Roid(format!("{local}-{suffix}").into())
    }
}
