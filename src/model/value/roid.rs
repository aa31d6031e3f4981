//! Repository object identifiers (RFC 5730 §2.8).

use super::{
    key::Kind,
    text::{Invalid, checked_text},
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

impl Roid {
    pub fn new(kind: Kind, number: i64, suffix: &RoidSuffix) -> Self {
        let initial = match kind {
            Kind::Domain => 'D',
            Kind::Host => 'H',
            Kind::Contact => 'C',
        };
        Self(format!("{initial}{number}-{suffix}"))
    }
}
