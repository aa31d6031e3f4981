//! The DNSSEC extension (RFC 5910).

use crate::{
    epp::{
        locate::Fields,
        schema::{Attribute, MANY, Particle, Simple, Type, Use, one, optional, repeated},
        service::{CommandContext, Service, misplaced},
        value::{Result, is_true},
        xml::{Element, Namespace, Ns},
    },
    model::{
        command::{Command, DomainItems, DomainValues, NewDomain, Update},
        value::{
            dnssec::{DnsKey, Dnssec, Ds},
            refusal::Code,
        },
        zone_policy::DnssecRules,
    },
};

const NS: Ns =
    Ns::Known(&Namespace { alias: "ns6", ..Namespace::new("secDNS", "urn:ietf:params:xml:ns:secDNS-1.1") });

pub fn service() -> Service {
    Service {
        is_default: true,
        needs: Some("domain"),
        commands: COMMANDS,
        fields: FIELDS,
        read,
        write: |context| {
            context.extensions.extend(context.payload.domain().and_then(|it| info_data(&it.dnssec)))
        },
        ..Service::extension("sec-dns", NS)
    }
}

const BYTE: Type = Type::text(Simple::Integer(0, 255));
const SHORT: Type = Type::text(Simple::Integer(0, 65_535));
const MAX_SIG_LIFE: Particle = optional("maxSigLife", &Type::text(Simple::Integer(1, 2_147_483_647)));
const KEY: Type = Type::sequence(&[
    one("flags", &SHORT),
    one("protocol", &BYTE),
    one("alg", &BYTE),
    one("pubKey", &Type::text(Simple::BASE64)),
]);
const DS: Type = Type::sequence(&[
    one("keyTag", &SHORT),
    one("alg", &BYTE),
    one("digestType", &BYTE),
    one("digest", &Type::text(Simple::HEX)),
    optional("keyData", &KEY),
]);
const DS_DATA: Particle = repeated("dsData", &DS, 1, MANY);
const KEY_DATA: Particle = repeated("keyData", &KEY, 1, MANY);
const RECORDS: Type = Type::sequence(&[MAX_SIG_LIFE, Particle::Choice(&[DS_DATA, KEY_DATA])]);
const REMOVAL: Type =
    Type::sequence(&[Particle::Choice(&[one("all", &Type::text(Simple::BOOLEAN)), DS_DATA, KEY_DATA])]);

const COMMANDS: &[(&str, Type)] = &[
    ("create", RECORDS),
    (
        "update",
        Type::filled(&[
            optional("rem", &REMOVAL),
            optional("add", &RECORDS),
            optional("chg", &Type::sequence(&[MAX_SIG_LIFE])),
        ])
        .with(&[Attribute("urgent", Simple::BOOLEAN, Use::Optional)]),
    ),
];

const FIELDS: Fields = &[
    ("remove", "rem"),
    ("ds", "dsData"),
    ("keys", "keyData"),
    ("key", "keyData"),
    ("digest_type", "digestType"),
    ("pub_key", "pubKey"),
];

fn read(element: &Element, context: &mut CommandContext) -> Result<()> {
    // §5.2.5 lets <secDNS:all>false</secDNS:all> ask for nothing.
    context.is_extended |= !element.children.is_empty();
    if let Some(key) = context.key() {
        permit_options(element, &context.policy.for_object(&key).dnssec)?;
    }
    match (&*element.name, context.command()) {
        ("create", Some(Command::CreateDomain(_, new))) => create(element, new),
        ("update", Some(Command::UpdateDomain(_, asked))) => update(element, asked),
        _ => Err(misplaced(element)),
    }
}

/// The codes are those of §4 and §5.2.5.
fn permit_options(element: &Element, rules: &DnssecRules) -> Result<()> {
    let within = |name| {
        element
            .get(name)
            .or_else(|| element.children.iter().filter(|it| it.name != "dsData").find_map(|it| it.get(name)))
    };
    if !rules.urgent && element.attribute("urgent").is_some_and(|urgent| is_true(&urgent)) {
        return Err(element.reject(Code::UnimplementedOption, "cannot be urgent in this zone"));
    }
    match (within("maxSigLife"), within("keyData")) {
        (Some(life), _) if !rules.max_sig_life => {
            Err(life.reject(Code::UnimplementedOption, "is not supported in this zone"))
        }
        (_, Some(key)) if !rules.key_data => {
            Err(key.reject(Code::Policy, "is not supported in this zone; send dsData"))
        }
        _ => Ok(()),
    }
}

fn create(element: &Element, new: &mut NewDomain) -> Result<()> {
    (new.ds, new.keys) = records(element)?;
    new.max_sig_life = max_sig_life(element)?;
    Ok(())
}

/// Every update takes effect at once, so `urgent` asks for nothing more.
fn update(
    element: &Element,
    Update { add, remove, change, .. }: &mut Update<DomainItems, DomainValues>,
) -> Result<()> {
    (add.ds, add.keys) = element.maybe("add", records)?.unwrap_or_default();
    (remove.ds, remove.keys) = element.maybe("rem", records)?.unwrap_or_default();
    change.clear_dnssec =
        element.get("rem").and_then(|rem| rem.get("all")).is_some_and(|all| is_true(&all.token()));
    change.max_sig_life =
        element.maybe("chg", max_sig_life)?.flatten().or(element.maybe("add", max_sig_life)?.flatten());
    Ok(())
}

/// What an `infData` has.
pub fn shown(data: &Element) -> Option<Dnssec> {
    let (ds, keys) = records(data).ok()?;
    Some(Dnssec { max_sig_life: max_sig_life(data).ok()?, ds, keys })
}

fn max_sig_life(parent: &Element) -> Result<Option<u32>> {
    parent.maybe("maxSigLife", Element::value)
}

fn records(parent: &Element) -> Result<(Vec<Ds>, Vec<DnsKey>)> {
    let ds = |element: &Element| {
        Ok(Ds {
            key_tag: element.need("keyTag")?.value()?,
            alg: element.need("alg")?.value()?,
            digest_type: element.need("digestType")?.value()?,
            digest: element.need("digest")?.value()?,
            key: element.maybe("keyData", key)?,
        })
    };
    Ok((parent.each("dsData", ds)?, parent.each("keyData", key)?))
}

fn key(element: &Element) -> Result<DnsKey> {
    Ok(DnsKey {
        flags: element.need("flags")?.value()?,
        protocol: element.need("protocol")?.value()?,
        alg: element.need("alg")?.value()?,
        pub_key: element.need("pubKey")?.value()?,
    })
}

fn info_data(dnssec: &Dnssec) -> Option<Element> {
    let key = |key: &DnsKey| {
        (NS.element("keyData").child(NS.leaf("flags", key.flags)))
            .child(NS.leaf("protocol", key.protocol))
            .child(NS.leaf("alg", key.alg))
            .child(NS.leaf("pubKey", &key.pub_key))
    };
    let ds = |ds: &Ds| {
        (NS.element("dsData").child(NS.leaf("keyTag", ds.key_tag)))
            .child(NS.leaf("alg", ds.alg))
            .child(NS.leaf("digestType", ds.digest_type))
            .child(NS.leaf("digest", &ds.digest))
            .children(ds.key.as_ref().map(key))
    };
    (!dnssec.is_empty()).then(|| {
        (NS.element("infData").children(NS.leaves("maxSigLife", dnssec.max_sig_life)))
            .children(dnssec.ds.iter().map(ds))
            .children(dnssec.keys.iter().map(key))
    })
}
