//! The commands of each version. Only the check differs much.

use crate::{
    epp::{
        mapping::{
            common::{LABEL, LANG},
            domain::PERIOD,
        },
        schema::{Attribute, MANY, Particle, Simple, Type, Use, one, optional, repeated},
    },
    model::money::amount::{Currency, decimal},
};

const CURRENCY: Type =
    Type::text(Simple::Matching(|text| text.parse::<Currency>().is_ok(), "a currency's three capitals"));
const TOKEN: Type = Type::text(Simple::ANY);
const PHASE: Attribute = Attribute("phase", Simple::ANY, Use::Optional);
const SUBPHASE: Attribute = Attribute("subphase", Simple::ANY, Use::Optional);
const DESCRIPTION: Attribute = Attribute("description", Simple::ANY, Use::Optional);
const REFUNDABLE: Attribute = Attribute("refundable", Simple::BOOLEAN, Use::Optional);
const GRACE: Attribute = Attribute("grace-period", Simple::DURATION, Use::Optional);
const APPLIED: Attribute = Attribute("applied", Simple::OneOf(&["immediate", "delayed"]), Use::Optional);
const FEE: Type = Type::text(Simple::Matching(|text| has_sign(text, false), "a number that is not negative"));
const CREDIT: Type =
    Type::text(Simple::Matching(|text| has_sign(text, true), "a number that is not positive"));

const ANY_CURRENCY: Particle = optional("currency", &CURRENCY);
const ANY_PERIOD: Particle = optional("period", &PERIOD);
const COMMAND: Particle = one("command", &Type::text(Simple::Token(3, 16)).with(&[PHASE, SUBPHASE]));
const FEES: Particle = repeated("fee", &FEE.with(&[DESCRIPTION, REFUNDABLE, GRACE, APPLIED]), 1, MANY);

const TRANSFORM_05: Type = Type::sequence(&[
    one("currency", &CURRENCY),
    repeated("fee", &FEE.with(&[DESCRIPTION, REFUNDABLE, GRACE]), 1, MANY),
]);
const TRANSFORM_06: Type = Type::sequence(&[one("currency", &CURRENCY), FEES]);
const TRANSFORM_07: Type =
    Type::sequence(&[ANY_CURRENCY, FEES, repeated("credit", &CREDIT.with(&[DESCRIPTION]), 0, MANY)]);
const TRANSFORM: Type = Type::sequence(&[
    ANY_CURRENCY,
    repeated("fee", &FEE.with(&[DESCRIPTION, LANG, REFUNDABLE, GRACE, APPLIED]), 1, MANY),
    repeated("credit", &CREDIT.with(&[DESCRIPTION, LANG]), 0, MANY),
]);

const INFO_05: Type = Type::sequence(&[ANY_CURRENCY, COMMAND, ANY_PERIOD]);
const INFO_06: Type = Type::sequence(&[one("currency", &CURRENCY), COMMAND, one("period", &PERIOD)]);

const DOMAIN: Type = Type::sequence(&[one("name", &LABEL), ANY_CURRENCY, COMMAND, ANY_PERIOD]);
const CHECK_05: Type = Type::sequence(&[repeated("domain", &DOMAIN, 1, MANY)]);
const OBJECT_ID: Type = LABEL.with(&[Attribute("element", Simple::Token(1, MANY), Use::Optional)]);
const OBJECT: Type = Type::sequence(&[one("objID", &OBJECT_ID), ANY_CURRENCY, COMMAND, ANY_PERIOD])
    .with(&[Attribute("objURI", Simple::ANY, Use::Optional)]);
const CHECK_09: Type = Type::sequence(&[repeated("object", &OBJECT, 1, MANY)]);
const CHECK_011: Type = Type::sequence(&[COMMAND, ANY_CURRENCY, ANY_PERIOD, optional("class", &TOKEN)]);
const COMMAND_012: Type = Type::sequence(&[
    ANY_PERIOD,
    optional("class", &TOKEN),
    optional("date", &Type::text(Simple::DATE_TIME)),
])
.with(&[Attribute("name", Simple::Token(3, 16), Use::Optional), PHASE, SUBPHASE]);
const CHECK_012: Type = Type::sequence(&[ANY_CURRENCY, repeated("command", &COMMAND_012, 1, MANY)]);
const NAMES: Simple =
    Simple::OneOf(&["create", "delete", "renew", "update", "transfer", "restore", "custom"]);
const NAMED_COMMAND: Type = Type::sequence(&[ANY_PERIOD]).with(&[
    Attribute("name", NAMES, Use::Required),
    Attribute("customName", Simple::ANY, Use::Optional),
    PHASE,
    SUBPHASE,
]);
const CHECK: Type = Type::sequence(&[ANY_CURRENCY, repeated("command", &NAMED_COMMAND, 1, MANY)]);

pub const V05: &[(&str, Type)] = &[
    ("check", CHECK_05),
    ("info", INFO_05),
    ("create", TRANSFORM_05),
    ("renew", TRANSFORM_05),
    ("transfer", TRANSFORM_05),
    ("update", TRANSFORM_05),
];
pub const V06: &[(&str, Type)] = &[
    ("check", CHECK_05),
    ("info", INFO_06),
    ("create", TRANSFORM_06),
    ("renew", TRANSFORM_06),
    ("transfer", TRANSFORM_06),
    ("update", TRANSFORM_06),
];
pub const V07: &[(&str, Type)] = &[
    ("check", CHECK_05),
    ("info", INFO_05),
    ("create", TRANSFORM_07),
    ("renew", TRANSFORM_07),
    ("transfer", TRANSFORM_07),
    ("update", TRANSFORM_07),
];
pub const V09: &[(&str, Type)] = &[
    ("check", CHECK_09),
    ("create", TRANSFORM_07),
    ("renew", TRANSFORM_07),
    ("transfer", TRANSFORM_07),
    ("update", TRANSFORM_07),
];
pub const V011: &[(&str, Type)] = &[
    ("check", CHECK_011),
    ("create", TRANSFORM_07),
    ("renew", TRANSFORM_07),
    ("transfer", TRANSFORM_07),
    ("update", TRANSFORM_07),
];
pub const V012: &[(&str, Type)] = &[
    ("check", CHECK_012),
    ("create", TRANSFORM_07),
    ("renew", TRANSFORM_07),
    ("transfer", TRANSFORM_07),
    ("update", TRANSFORM_07),
];
pub const RFC: &[(&str, Type)] = &[
    ("check", CHECK),
    ("create", TRANSFORM),
    ("renew", TRANSFORM),
    ("transfer", TRANSFORM),
    ("update", TRANSFORM),
];

/// Zero has either sign.
fn has_sign(text: &str, negative: bool) -> bool {
    decimal(text).is_some_and(|(is_negative, whole, fraction)| {
        is_negative == negative || whole.is_empty() && fraction.is_empty()
    })
}
