//! Domain, host and zone names: RFC 1123 syntax, lower case, with valid A-labels.

use std::borrow::Cow;

use compact_str::CompactString;

use super::{
    idn,
    refusal::{Code, Refusal},
    text::{Invalid, checked_text},
};

checked_text!(
    /// The name of a domain or a host.
    DomainName,
    name,
    DomainName::forgiving
);
checked_text!(
    /// A zone that names are registered directly under. The root is `.`.
    Zone,
    |text| match text {
        "." => Ok(text.into()),
        _ => name(text),
    },
    Zone::forgiving
);

/// A name whose `FromStr` is as forgiving as every other name in JSON or a file.
#[derive(schemars::JsonSchema)]
#[schemars(inline)]
pub struct TypedName(pub DomainName);

impl std::str::FromStr for TypedName {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        DomainName::forgiving(text).map(Self)
    }
}

fn name(text: &str) -> Result<CompactString, Invalid> {
    if !text.is_ascii() {
        return Err(Invalid::new("must be ASCII: write an internationalized label as its A-label (xn--)"));
    }
    if text.ends_with('.') {
        return Err(Invalid::new("must not end with a dot"));
    }
    if !(1..=253).contains(&text.len()) {
        return Err(Invalid::new("must be 1 to 253 characters long"));
    }
    let mut name = CompactString::from(text);
    name.make_ascii_lowercase();
    name.split('.').try_for_each(label)?;
    let last = name.rsplit('.').next().unwrap_or_default();
    if last.bytes().all(|b| b.is_ascii_digit()) {
        return Err(Invalid::new("must not end in an all-numeric label"));
    }
    Ok(name)
}

fn label(label: &str) -> Result<(), Invalid> {
    let why = if !(1..=63).contains(&label.len()) {
        "must have labels of 1 to 63 characters"
    } else if !label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-') {
        "must have only letters, digits and hyphens in its labels"
    } else if label.starts_with('-') || label.ends_with('-') {
        "must have no label that starts or ends with a hyphen"
    } else if label.starts_with("xn--") && idn::u_label(label).is_none() {
        "must have a valid IDNA2008 A-label after xn--"
    } else {
        return Ok(());
    };
    Err(Invalid::new(why))
}

/// Whether a name or an id is the one that a person has typed, perhaps with U-labels or a trailing dot.
pub fn is_same_name(name: &str, typed: &str) -> bool {
    let is_plain = |text: &str| text.is_ascii() && !text.ends_with('.');
    let read = |text| DomainName::forgiving(text).ok();
    name.eq_ignore_ascii_case(typed)
        || !(is_plain(name) && is_plain(typed)) && read(name).is_some_and(|name| Some(name) == read(typed))
}

impl std::borrow::Borrow<str> for Zone {
    fn borrow(&self) -> &str {
        self
    }
}

impl Zone {
    /// Reads a zone as a person types it, also as `.com`.
    pub fn forgiving(text: &str) -> Result<Self, Invalid> {
        match text.trim() {
            "." => text.trim().parse(),
            text => DomainName::forgiving(text.strip_prefix('.').unwrap_or(text)).map(|name| Self(name.0)),
        }
    }

    /// The change request category that stands for this zone. The schema allows one label.
    pub fn category(&self) -> &str {
        self.rsplit('.').next().filter(|label| !label.is_empty()).unwrap_or(".")
    }
}

impl DomainName {
    /// The zone that the name would be registered in.
    pub fn parent(&self) -> Zone {
        Zone(self.split_once('.').map_or(".", |(_, parent)| parent).into())
    }

    /// The rules of IDNA2008 that parsing leaves out. They are for new names, since a store may hold
    /// an older one that breaks them.
    pub fn require_idna2008(&self) -> Result<(), Refusal> {
        let is_broken = |label: &&str| {
            label.starts_with("xn--") && !idn::u_label(label).is_some_and(|it| idn::is_permitted(&it))
        };
        match self.split('.').find(is_broken) {
            Some(label) => Err(Code::ValueSyntax
                .because(format!("{label} is not a valid IDNA2008 A-label"))
                .part("name")),
            None => Ok(()),
        }
    }

    pub fn require_qualified(&self) -> Result<(), Refusal> {
        self.require_idna2008()?;
        match self.contains('.') {
            true => Ok(()),
            false => Err(Code::ValueSyntax
                .because(format!("{self} is not a fully qualified host name"))
                .part("name")),
        }
    }

    /// Reads a name as a person types it: padded, with a trailing dot, or with U-labels.
    pub fn forgiving(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        let text = text.strip_suffix('.').unwrap_or(text);
        if text.is_ascii() {
            return text.parse();
        }
        idna::domain_to_ascii(text)
            .map_err(|_| Invalid::new("must be a valid internationalized name"))?
            .parse()
    }

    /// With U-labels in place of A-labels.
    pub fn unicode(&self) -> Cow<'_, str> {
        if self.contains("xn--") { idna::domain_to_unicode(self).0.into() } else { Cow::Borrowed(self) }
    }

    /// The first label.
    pub fn label(&self) -> &str {
        self.split('.').next().unwrap_or_default()
    }

    /// Whether this is `other` or lies below it.
    pub fn is_within(&self, other: &str) -> bool {
        other == "." || self.strip_suffix(other).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    }

    /// The registrable name, one label below `zone`, that this name is or lies below.
    pub fn registrable_in(&self, zone: &Zone) -> Option<Self> {
        let above = match &**zone {
            "." => self.0.as_str(),
            zone => self.strip_suffix(zone)?.strip_suffix('.')?,
        };
        let start = above.rfind('.').map_or(0, |dot| dot + 1);
        self.get(start..).map(|name| Self(name.into()))
    }

    /// RFC 5890 §2.3.1 keeps labels with hyphens in the third and fourth place for A-labels.
    pub fn has_reserved_hyphens(&self) -> bool {
        self.get(2..4) == Some("--") && !self.starts_with("xn")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_labels_must_be_valid_idna2008() {
        for good in ["xn--bcher-kva.example", "XN--FIQS8S.example", "xn--strae-oqa.example"] {
            assert!(good.parse::<DomainName>().is_ok(), "{good}");
        }
        // An emoji, Punycode for plain ASCII, broken Punycode, and an upper-case U-label.
        for bad in ["xn--ls8h.example", "xn--abc-.example", "xn--0.example", "xn--bcher-2pa.example"] {
            assert!(bad.parse::<DomainName>().is_err(), "{bad}");
        }
    }

    #[test]
    fn the_registrable_name_is_one_label_below_the_zone() {
        let under = |name: &str, zone: &str| {
            let name: DomainName = name.parse().unwrap();
            name.registrable_in(&zone.parse().unwrap()).map(|name| name.to_string())
        };
        assert_eq!(under("a.b.c.co.uk", "co.uk").as_deref(), Some("c.co.uk"));
        assert_eq!(under("ns.nic.tld", ".").as_deref(), Some("tld"));
        assert_eq!(under("telecom", "com"), None);
        assert_eq!(under("com", "com"), None);
    }
}
