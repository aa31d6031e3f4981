//! Repository object identifiers (RFC 5730 §2.8).

use serde::Deserialize;

use super::{
    key::Kind,
    text::{Invalid, Literal, checked_text},
};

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
    /// `{n}` stands for the object's number, and `{ZONE}` for its zone in capitals.
    RoidPattern,
    |text| {
        let rest = text.replacen("{n}", "", 1).replacen("{ZONE}", "", 1);
        match text.contains("{n}") && rest.len() <= 30 && rest.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_') {
            true => Ok(text.to_owned()),
            false => Err(Invalid::new("must have {n}, perhaps {ZONE}, and up to 30 letters, digits and underscores")),
        }
    }
);

#[derive(Clone, Debug, Deserialize)]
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
    pub fn fill(&self, kind: Kind, number: i64, zone: &str, suffix: &RoidSuffix) -> Roid {
        let pattern = match kind {
            Kind::Domain => &self.domain,
            Kind::Host => &self.host,
            Kind::Contact => &self.contact,
        };
        let zone: String = zone.chars().filter(char::is_ascii_alphanumeric).take(30).collect();
        let local = pattern.replace("{n}", &number.to_string()).replace("{ZONE}", &zone.to_ascii_uppercase());
        Roid(format!("{local}-{suffix}"))
    }
}
