//! Contact objects (RFC 5733).

use email_address::{EmailAddress, Options};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::value::{
    refusal::{Code, Refusal},
    shape::ShortOrFull,
    text::{self, ContactId, Invalid, Literal, checked_text},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ContactData {
    pub id: ContactId,
    pub postal_info: Vec<PostalInfo>,
    pub voice: Option<Phone>,
    pub fax: Option<Phone>,
    pub email: Email,
    pub disclose: Option<Disclose>,
}

checked_text!(PostalLine, |text| text::line(text, 1, 255));
checked_text!(PostalCode, |text| text::token(text, 1, 16));
checked_text!(PhoneExtension, |text| text::token(text, 1, 255));
checked_text!(Country, |text| match isocountry::CountryCode::for_alpha2(text) {
    Ok(_) => Ok(text.to_owned()),
    Err(_) => Err(Invalid::new("must be a two-letter ISO 3166-1 country code in upper case")),
});
checked_text!(PhoneNumber, |text| {
    let digits =
        |part: &str, max| (1..=max).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit());
    match text.strip_prefix('+').and_then(|rest| rest.split_once('.')) {
        Some((country, number)) if digits(country, 3) && digits(number, 14) && text.len() <= 17 => {
            Ok(text.to_owned())
        }
        _ => Err(Invalid::new("must be a telephone number such as +1.7035555555, of at most 17 characters")),
    }
});
checked_text!(Email, |text| {
    let text = text::token(text, 1, 254)?;
    let options = Options::default().with_required_tld().without_display_text();
    match text.is_ascii() && EmailAddress::parse_with_options(&text, options).is_ok() {
        true => Ok(text),
        false => Err(Invalid::new("must be an RFC 5322 email address such as jdoe@example.com")),
    }
});

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum PostalForm {
    /// 7-bit ASCII.
    #[default]
    Int,
    Loc,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PostalInfo {
    #[serde(rename = "type", default)]
    pub form: PostalForm,
    pub name: PostalLine,
    pub org: Option<PostalLine>,
    pub addr: Address,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Address {
    #[serde(default)]
    pub street: Vec<PostalLine>,
    pub city: PostalLine,
    pub sp: Option<PostalLine>,
    pub pc: Option<PostalCode>,
    pub cc: Country,
}

/// A telephone number: `"+1.7035555555"`, or an object that adds an extension.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "ShortOrFull<PhoneNumber, ExtendedPhone>")]
pub struct Phone {
    pub number: PhoneNumber,
    pub extension: Option<PhoneExtension>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ExtendedPhone {
    number: PhoneNumber,
    extension: Option<PhoneExtension>,
}

impl From<ShortOrFull<PhoneNumber, ExtendedPhone>> for Phone {
    fn from(shape: ShortOrFull<PhoneNumber, ExtendedPhone>) -> Self {
        match shape {
            ShortOrFull::Short(number) => Self { number, extension: None },
            ShortOrFull::Full(ExtendedPhone { number, extension }) => Self { number, extension },
        }
    }
}

/// Exceptions to the data collection policy (RFC 5733 §2.9).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Disclose {
    pub flag: bool,
    pub fields: std::collections::BTreeSet<Disclosed>,
}

/// Declared in the schema's order.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::EnumString,
    strum::IntoStaticStr,
    JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Disclosed {
    NameInt,
    NameLoc,
    OrgInt,
    OrgLoc,
    AddrInt,
    AddrLoc,
    Voice,
    Fax,
    Email,
}

impl PostalInfo {
    pub fn check(&self) -> Result<(), Refusal> {
        let Address { street, city, sp, pc, .. } = &self.addr;
        if street.len() > 3 {
            return Err(Code::Range.because("an address has at most 3 street lines"));
        }
        let streets = street.iter().enumerate().map(|(index, line)| ("street", index, Some(&**line)));
        let others = [("city", 0, Some(&**city)), ("sp", 0, sp.as_deref()), ("pc", 0, pc.as_deref())];
        let mut lines = [("name", 0, Some(&*self.name)), ("org", 0, self.org.as_deref())]
            .into_iter()
            .chain(streets)
            .chain(others);
        match lines.find(|(.., line)| line.is_some_and(|line| !line.is_ascii())) {
            Some((part, index, _)) if self.form == PostalForm::Int => {
                let reason = "postalInfo of type int must be 7-bit ASCII; type loc takes any text";
                let refusal = Code::ValueSyntax.because(reason).part(part).item(index);
                Err(if matches!(part, "name" | "org") { refusal } else { refusal.part("addr") })
            }
            _ => Ok(()),
        }
    }
}

/// Refuses a list that has the same form of postalInfo twice.
pub fn distinct_forms(forms: impl Iterator<Item = PostalForm>) -> Result<(), Refusal> {
    let mut seen = Vec::new();
    for form in forms {
        if seen.contains(&form) {
            return Err(Code::Policy
                .because(format!("postalInfo of type {form} is given twice"))
                .field("postal_info")
                .item(seen.len()));
        }
        seen.push(form);
    }
    Ok(())
}

impl ContactData {
    /// A contact that an operator makes without saying who it is.
    pub fn placeholder(id: ContactId) -> Self {
        let city = PostalLine::literal("Example City");
        let addr = Address { street: Vec::new(), city, sp: None, pc: None, cc: Country::literal("US") };
        let postal = PostalInfo {
            form: PostalForm::Int,
            name: PostalLine::literal("Example Contact"),
            org: None,
            addr,
        };
        Self {
            id,
            postal_info: vec![postal],
            voice: None,
            fax: None,
            email: Email::literal("contact@example.com"),
            disclose: None,
        }
    }

    /// The rules that span more than one value.
    pub fn check(&self) -> Result<(), Refusal> {
        if self.postal_info.is_empty() {
            return Err(Code::Missing.because("a contact needs postalInfo").field("postal_info"));
        }
        distinct_forms(self.postal_info.iter().map(|postal| postal.form))?;
        for (index, postal) in self.postal_info.iter().enumerate() {
            postal.check().map_err(|refusal| refusal.field("postal_info").item(index))?;
        }
        if self.disclose.as_ref().is_some_and(|disclose| disclose.fields.is_empty()) {
            return Err(Code::Missing.because("disclose must name at least one element").field("disclose"));
        }
        Ok(())
    }
}
