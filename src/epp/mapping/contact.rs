//! The contact mapping (RFC 5733).

use super::common::{self, AUTH_INFO, CLIENT_ID, LANG};
use crate::{
    epp::{
        locate::Fields,
        schema::{ANYTHING, Attribute, EMPTY, MANY, Simple, Type, Use, one, optional, repeated},
        service::{ResponseContext, Service},
        value::{Result, is_true},
        xml::{Element, Ns},
    },
    model::{
        command::{Command, ContactItems, ContactValues, HostsShown, PostalValues, Query, Update},
        object::{
            contact::{Address, ContactData, Disclose, Phone, PhoneNumber, PostalInfo},
            info::{Details, Info},
        },
        object_command::ObjectCommand,
        value::{
            key::{Key, Kind},
            refusal::Code,
            text::{ClientId, ContactId},
        },
    },
};

const NS: Ns = common::CONTACT;

pub fn service() -> Service {
    Service {
        is_default: true,
        commands: COMMANDS,
        fields: FIELDS,
        command,
        write,
        ..Service::object("contact", NS)
    }
}

const LINE: Type = Type::text(Simple::Line(1, 255));
const OPTIONAL_LINE: Type = Type::text(Simple::Line(0, 255));
const EMAIL: Type = Type::text(Simple::Token(1, MANY));
const FORM: &[Attribute] = &[Attribute("type", Simple::OneOf(&["int", "loc"]), Use::Required)];
const PHONE: Type = Type::text(Simple::Matching(
    |text| text.is_empty() || text.parse::<PhoneNumber>().is_ok(),
    "a telephone number such as +1.7035555555, of at most 17 characters",
))
.with(&[Attribute("x", Simple::ANY, Use::Optional)]);
const ADDRESS: Type = Type::sequence(&[
    repeated("street", &OPTIONAL_LINE, 0, 3),
    one("city", &LINE),
    optional("sp", &OPTIONAL_LINE),
    optional("pc", &Type::text(Simple::Token(0, 16))),
    one("cc", &Type::text(Simple::Token(2, 2))),
]);
const POSTAL_INFO: Type =
    Type::sequence(&[one("name", &LINE), optional("org", &OPTIONAL_LINE), one("addr", &ADDRESS)]).with(FORM);
const POSTAL_CHANGE: Type =
    Type::sequence(&[optional("name", &LINE), optional("org", &OPTIONAL_LINE), optional("addr", &ADDRESS)])
        .with(FORM);
const DISCLOSE: Type = Type::sequence(&[
    repeated("name", &EMPTY.with(FORM), 0, 2),
    repeated("org", &EMPTY.with(FORM), 0, 2),
    repeated("addr", &EMPTY.with(FORM), 0, 2),
    optional("voice", &ANYTHING),
    optional("fax", &ANYTHING),
    optional("email", &ANYTHING),
])
.with(&[Attribute("flag", Simple::BOOLEAN, Use::Required)]);
#[rustfmt::skip]
const STATUSES: Simple = Simple::OneOf(&[
    "clientDeleteProhibited", "clientTransferProhibited", "clientUpdateProhibited", "linked", "ok",
    "pendingCreate", "pendingDelete", "pendingTransfer", "pendingUpdate", "serverDeleteProhibited",
    "serverTransferProhibited", "serverUpdateProhibited",
]);
const STATUS: Type = Type::text(Simple::ANY).with(&[Attribute("s", STATUSES, Use::Required), LANG]);
const ITEMS: Type = Type::sequence(&[repeated("status", &STATUS, 1, 7)]);
const CHANGE: Type = Type::filled(&[
    repeated("postalInfo", &POSTAL_CHANGE, 0, 2),
    optional("voice", &PHONE),
    optional("fax", &PHONE),
    optional("email", &EMAIL),
    optional("authInfo", &AUTH_INFO),
    optional("disclose", &DISCLOSE),
]);
const ID_AND_AUTH_INFO: Type = Type::sequence(&[one("id", &CLIENT_ID), optional("authInfo", &AUTH_INFO)]);

const COMMANDS: &[(&str, Type)] = &[
    ("check", Type::sequence(&[repeated("id", &CLIENT_ID, 1, MANY)])),
    ("info", ID_AND_AUTH_INFO),
    (
        "create",
        Type::sequence(&[
            one("id", &CLIENT_ID),
            repeated("postalInfo", &POSTAL_INFO, 1, 2),
            optional("voice", &PHONE),
            optional("fax", &PHONE),
            one("email", &EMAIL),
            one("authInfo", &AUTH_INFO),
            optional("disclose", &DISCLOSE),
        ]),
    ),
    ("delete", Type::sequence(&[one("id", &CLIENT_ID)])),
    ("transfer", ID_AND_AUTH_INFO),
    (
        "update",
        Type::sequence(&[
            one("id", &CLIENT_ID),
            optional("add", &ITEMS),
            optional("rem", &ITEMS),
            optional("chg", &CHANGE),
        ]),
    ),
];

const FIELDS: Fields = &[
    ("remove", "rem"),
    ("change", "chg"),
    ("name", "id"),
    ("postal_info", "postalInfo"),
    ("statuses", "status"),
    ("auth_info", "authInfo/pw"),
];

fn command(element: &Element, transfer_op: Option<String>, client: &ClientId) -> Result<ObjectCommand> {
    if element.name == "check" {
        return Ok(common::check(Kind::Contact, element));
    }
    let id = element.need("id")?.value()?;
    Ok(match &*element.name {
        "info" => ObjectCommand::Query(Query::Info {
            object: Key::Contact(id),
            credential: common::credential(element)?,
            hosts: HostsShown::All,
        }),
        "create" => {
            if let Some(voice) = element.get("voice").filter(|voice| voice.is_blank()) {
                return Err(
                    voice.reject(Code::ValueSyntax, "is empty; give a number, or leave the element out")
                );
            }
            Command::CreateContact(
                client.into(),
                data(id, element)?,
                common::auth_info(element.need("authInfo")?)?,
            )
            .into()
        }
        "delete" => common::delete(Key::Contact(id)),
        "transfer" => common::transfer(Key::Contact(id), element, transfer_op, None)?,
        _ => {
            let items = |parent: &Element| {
                Ok(ContactItems { statuses: common::statuses(parent)?, ..Default::default() })
            };
            let update = Update {
                add: element.maybe("add", items)?.unwrap_or_default(),
                remove: element.maybe("rem", items)?.unwrap_or_default(),
                change: element.maybe("chg", change)?.unwrap_or_default(),
                op: None,
            };
            Command::UpdateContact(id, update).into()
        }
    })
}

/// What a create and an info's data have alike.
pub fn data(id: ContactId, element: &Element) -> Result<ContactData> {
    Ok(ContactData {
        id,
        postal_info: element.each("postalInfo", postal_info)?,
        voice: element.maybe("voice", phone)?.flatten(),
        fax: element.maybe("fax", phone)?.flatten(),
        email: element.need("email")?.value()?,
        disclose: element.maybe("disclose", disclose)?,
    })
}

fn postal_info(element: &Element) -> Result<PostalInfo> {
    Ok(PostalInfo {
        form: element.attribute_value("type")?.unwrap_or_default(),
        name: element.need("name")?.line_value()?,
        org: element.maybe("org", Element::optional_line)?.flatten(),
        addr: address(element.need("addr")?)?,
    })
}

fn address(element: &Element) -> Result<Address> {
    Ok(Address {
        street: element.each("street", Element::optional_line)?.into_iter().flatten().collect(),
        city: element.need("city")?.line_value()?,
        sp: element.maybe("sp", Element::optional_line)?.flatten(),
        pc: element.maybe("pc", Element::optional_line)?.flatten(),
        cc: element.need("cc")?.value()?,
    })
}

fn phone(element: &Element) -> Result<Option<Phone>> {
    let extension = element.attribute_value("x")?;
    Ok(element.optional_line()?.map(|number| Phone { number, extension }))
}

fn disclose(element: &Element) -> Result<Disclose> {
    let field = |child: &Element| match child.attribute("type") {
        Some(form) if matches!(&*child.name, "name" | "org" | "addr") => {
            format!("{}_{form}", child.name).parse().ok()
        }
        _ => child.name.parse().ok(),
    };
    let flag = element.attribute("flag").is_some_and(|flag| is_true(&flag));
    Ok(Disclose { flag, fields: element.children.iter().filter_map(field).collect() })
}

fn change(element: &Element) -> Result<ContactValues> {
    let postal_change = |postal: &Element| {
        Ok(PostalValues {
            form: postal.attribute_value("type")?.unwrap_or_default(),
            name: postal.maybe("name", Element::line_value)?,
            org: postal.maybe("org", Element::optional_line)?,
            addr: postal.maybe("addr", address)?,
        })
    };
    Ok(ContactValues {
        fields: Default::default(),
        postal_info: element.each("postalInfo", postal_change)?,
        voice: element.maybe("voice", phone)?,
        fax: element.maybe("fax", phone)?,
        email: element.maybe("email", Element::value)?,
        auth_info: element.maybe("authInfo", common::auth_info)?,
        disclose: element.maybe("disclose", disclose)?,
    })
}

fn write(context: &mut ResponseContext) {
    match context.payload.info() {
        Some(info @ Info { details: Details::Contact(contact), .. }) => {
            context.data.push(info_data(info, contact, common::shown_auth_info(context.payload)))
        }
        _ => common::write(Kind::Contact, context),
    }
}

pub fn info_data(info: &Info, contact: &ContactData, auth_info: Option<&str>) -> Element {
    let postal = |PostalInfo { form, name, org, addr }: &PostalInfo| {
        let address = (NS.element("addr").children(NS.leaves("street", &addr.street)))
            .child(NS.leaf("city", &addr.city))
            .children(NS.leaves("sp", &addr.sp))
            .children(NS.leaves("pc", &addr.pc))
            .child(NS.leaf("cc", &addr.cc));
        NS.element("postalInfo")
            .attr("type", form)
            .child(NS.leaf("name", name))
            .children(NS.leaves("org", org))
            .child(address)
    };
    let phone = |name, phone: &Option<Phone>| {
        phone.as_ref().map(|it| NS.leaf(name, &it.number).maybe_attr("x", it.extension.as_ref()))
    };
    let own = (contact.postal_info.iter().map(postal))
        .chain(phone("voice", &contact.voice))
        .chain(phone("fax", &contact.fax))
        .chain([NS.leaf("email", &contact.email)]);
    let disclose = contact.disclose.as_ref().map(|disclose| {
        NS.element("disclose").flag("flag", disclose.flag).children(disclose.fields.iter().map(|field| {
            let field: &'static str = field.into();
            field
                .split_once('_')
                .map_or_else(|| NS.element(field), |(name, form)| NS.element(name).attr("type", form))
        }))
    });
    common::info_data(info, own.collect(), None, auth_info).children(disclose)
}
