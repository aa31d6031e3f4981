//! Marks and signed marks (RFC 7848). A signature is not verified.

use base64::{Engine, prelude::BASE64_STANDARD};

use crate::{
    epp::{
        schema::{ANYTHING, Attribute, MANY, Particle, Simple, Type, Use, imported, one, optional, repeated},
        value::Result,
        xml::{self, Element},
    },
    model::{extension::launch::Mark, object::contact::PhoneNumber, value::refusal::Code, wire::Styles},
};

pub const MARK_URI: &str = "urn:ietf:params:xml:ns:mark-1.0";
pub const SIGNED_URI: &str = "urn:ietf:params:xml:ns:signedMark-1.0";

const TEXT: Type = Type::text(Simple::ANY);
const FILLED: Type = Type::text(Simple::Token(1, MANY));
const TIME: Type = Type::text(Simple::DATE_TIME);
const COUNTRY: Type = Type::text(Simple::Token(2, 2));
const PHONE: Type = Type::text(Simple::Matching(
    |text| text.is_empty() || text.parse::<PhoneNumber>().is_ok(),
    "a telephone number",
))
.with(&[Attribute("x", Simple::ANY, Use::Optional)]);
const ID: Particle = one("id", &Type::text(Simple::Matching(is_id, "digits, a hyphen and digits")));
const ADDRESS: Particle = one(
    "addr",
    &Type::sequence(&[
        repeated("street", &TEXT, 1, 3),
        one("city", &TEXT),
        optional("sp", &TEXT),
        optional("pc", &Type::text(Simple::Token(0, 16))),
        one("cc", &COUNTRY),
    ]),
);
const HOLDER: Type = Type::sequence(&[
    optional("name", &TEXT),
    optional("org", &TEXT),
    ADDRESS,
    optional("voice", &PHONE),
    optional("fax", &PHONE),
    optional("email", &FILLED),
])
.with(&[Attribute("entitlement", Simple::OneOf(&["owner", "assignee", "licensee"]), Use::Optional)]);
const CONTACT: Type = Type::sequence(&[
    one("name", &TEXT),
    optional("org", &TEXT),
    ADDRESS,
    one("voice", &PHONE),
    optional("fax", &PHONE),
    one("email", &FILLED),
])
.with(&[Attribute("type", Simple::OneOf(&["owner", "agent", "thirdparty"]), Use::Optional)]);
const NAME: Particle = one("markName", &TEXT);
const HOLDERS: Particle = repeated("holder", &HOLDER, 1, MANY);
const CONTACTS: Particle = repeated("contact", &CONTACT, 0, MANY);
const LABELS: Particle = repeated(
    "label",
    &Type::text(Simple::Matching(is_label, "one label of letters, digits and hyphens")),
    0,
    MANY,
);
const GOODS: Particle = one("goodsAndServices", &TEXT);
const CLASSES: Particle = repeated("class", &Type::text(Simple::Integer(i64::MIN, i64::MAX)), 0, MANY);
const PROTECTION: Type =
    Type::sequence(&[one("cc", &COUNTRY), optional("region", &TEXT), repeated("ruling", &COUNTRY, 0, MANY)]);
#[rustfmt::skip]
const TRADEMARK: Type = Type::sequence(&[
    ID, NAME, HOLDERS, CONTACTS, one("jurisdiction", &COUNTRY), CLASSES, LABELS, GOODS, optional("apId", &TEXT),
    optional("apDate", &TIME), one("regNum", &TEXT), one("regDate", &TIME), optional("exDate", &TIME),
]);
#[rustfmt::skip]
const TREATY: Type = Type::sequence(&[
    ID, NAME, HOLDERS, CONTACTS, repeated("protection", &PROTECTION, 1, MANY), LABELS, GOODS,
    one("refNum", &TEXT), one("proDate", &TIME), one("title", &TEXT), one("execDate", &TIME),
]);
#[rustfmt::skip]
const COURT: Type = Type::sequence(&[
    ID, NAME, HOLDERS, CONTACTS, LABELS, GOODS, one("refNum", &TEXT), one("proDate", &TIME),
    one("cc", &COUNTRY), repeated("region", &TEXT, 0, MANY), one("courtName", &TEXT),
]);
pub const MARK: Type = Type::sequence(&[
    repeated("trademark", &TRADEMARK, 0, MANY),
    repeated("treatyOrStatute", &TREATY, 0, MANY),
    repeated("court", &COURT, 0, MANY),
]);
const ISSUER: Type = Type::sequence(&[
    one("org", &TEXT),
    one("email", &FILLED),
    optional("url", &TEXT),
    optional("voice", &PHONE),
])
.with(&[Attribute("issuerID", Simple::ANY, Use::Required)]);
pub const SIGNED: Type = Type::sequence(&[
    ID,
    one("issuerInfo", &ISSUER),
    one("notBefore", &TIME),
    one("notAfter", &TIME),
    imported(MARK_URI, "mark", &MARK, 1, 1),
    imported("http://www.w3.org/2000/09/xmldsig#", "Signature", &ANYTHING, 1, 1),
])
.with(&[Attribute("id", Simple::Token(1, MANY), Use::Required)]);
pub const ENCODED: Type = TEXT.with(&[Attribute("encoding", Simple::ANY, Use::Optional)]);

fn is_id(text: &str) -> bool {
    text.split('-').map(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit())).eq([true, true])
}

fn is_label(text: &str) -> bool {
    (1..=63).contains(&text.len())
        && text.trim_matches('-') == text
        && text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
}

/// The mark in a code mark, a signed mark or an encoded one.
pub fn mark_in(holder: &Element) -> Result<Option<Mark>> {
    if holder.name == "encodedSignedMark" {
        let refuse = |why: &str| holder.reject_unread(Code::ValueSyntax, format!("{} {why}", holder.label()));
        if holder.attribute("encoding").is_some_and(|encoding| encoding != "base64") {
            return Err(refuse("must be in base64"));
        }
        let octets =
            BASE64_STANDARD.decode(holder.token().replace(' ', "")).map_err(|_| refuse("is not base64"))?;
        let signed = xml::decode_text(&octets).ok().and_then(|text| parse(&text));
        let signed = signed
            .filter(|it| it.name == "signedMark" && it.ns.uri() == SIGNED_URI)
            .ok_or_else(|| refuse("does not hold a signed mark"))?;
        SIGNED.check(&signed).map_err(|rejection| {
            refuse(&format!("holds a signed mark in which {}", rejection.refusal.reason))
        })?;
        return mark_in(&signed);
    }
    Ok(holder.children.iter().find(|child| child.ns.uri() == MARK_URI).map(|mark| Mark {
        labels: mark.children.iter().flat_map(|kind| kind.all("label")).map(Element::token).collect(),
        xml: xml::write(mark, &Styles::default()),
    }))
}

pub fn parse(text: &str) -> Option<Element> {
    xml::parse(text, 32, |_| None).ok()
}
