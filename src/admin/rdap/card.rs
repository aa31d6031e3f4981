//! A contact as a jCard (RFC 7095), and what is redacted from it (RFC 9537).

use serde_json::{Value, json};

use crate::{
    admin::client::escape,
    model::object::contact::{Address, ContactData, Disclosed, Phone, PostalForm},
};

/// The redacted fields that IANA has a name for. Any other is described in the same words.
const REGISTERED: [(&str, &[&str]); 2] = [
    ("Registrant", &["Name", "Organization", "Street", "City", "Postal Code", "Phone", "Fax", "Email"]),
    ("Tech", &["Name", "Phone", "Email"]),
];

struct Redaction {
    field: &'static str,
    /// From the list of the card's properties.
    path: String,
    /// The field is still there, with an empty value.
    is_emptied: bool,
}

pub struct Card {
    properties: Vec<Value>,
    redactions: Vec<Redaction>,
}

pub fn of_registrar(id: &str) -> Value {
    json!(["vcard", [["version", {}, "text", "4.0"], ["fn", {}, "text", id]]])
}

fn telephone(kind: &str, Phone { number, extension }: &Phone) -> Value {
    let extension = extension.as_ref().map(|it| format!(";ext={}", escape(it))).unwrap_or_default();
    json!(["tel", {"type": kind}, "uri", format!("tel:{number}{extension}")])
}

impl Card {
    /// The contact's own `disclose` beats the registry's choice, either way. Its region and country always show.
    pub fn new(contact: &ContactData, redacts: bool) -> Self {
        use Disclosed::*;
        let hides = |field| match &contact.disclose {
            Some(disclose) if disclose.fields.contains(&field) => !disclose.flag,
            _ => redacts,
        };
        let mut card =
            Self { properties: vec![json!(["version", {}, "text", "4.0"])], redactions: Vec::new() };
        if let Some(postal) = contact.postal_info.iter().min_by_key(|it| it.form != PostalForm::Int) {
            let [name, org, addr] = if postal.form == PostalForm::Int {
                [NameInt, OrgInt, AddrInt]
            } else {
                [NameLoc, OrgLoc, AddrLoc]
            };
            let name = card.or_empty(hides(name), "Name", "[?(@[0]=='fn')][3]", json!(postal.name));
            card.properties.push(json!(["fn", {}, "text", name]));
            card.add(
                hides(org),
                "Organization",
                "[?(@[0]=='org')]",
                postal.org.as_ref().map(|it| json!(["org", {}, "text", it])),
            );
            card.add_address(hides(addr), &postal.addr);
        }
        card.add(
            hides(Voice),
            "Phone",
            "[?(@[1].type=='voice')]",
            contact.voice.as_ref().map(|it| telephone("voice", it)),
        );
        card.add(
            hides(Fax),
            "Fax",
            "[?(@[1].type=='fax')]",
            contact.fax.as_ref().map(|it| telephone("fax", it)),
        );
        card.add(
            hides(Email),
            "Email",
            "[?(@[0]=='email')]",
            Some(json!(["email", {}, "text", contact.email])),
        );
        card
    }

    fn add(&mut self, is_hidden: bool, field: &'static str, path: &str, property: Option<Value>) {
        match property {
            Some(_) if is_hidden => {
                self.redactions.push(Redaction { field, path: path.into(), is_emptied: false })
            }
            property => self.properties.extend(property),
        }
    }

    /// For a value that a jCard must have in its place.
    fn or_empty(&mut self, is_hidden: bool, field: &'static str, path: &str, value: Value) -> Value {
        if !is_hidden || value == "" {
            return value;
        }
        self.redactions.push(Redaction { field, path: path.into(), is_emptied: true });
        "".into()
    }

    fn add_address(&mut self, is_hidden: bool, Address { street, city, sp, pc, cc }: &Address) {
        let street = match &street[..] {
            [] => json!(""),
            [only] => json!(only),
            lines => json!(lines),
        };
        let mut part = |field, place: u8, value| {
            self.or_empty(is_hidden, field, &format!("[?(@[0]=='adr')][3][{place}]"), value)
        };
        let (street, city) = (part("Street", 2, street), part("City", 3, json!(city)));
        let pc = part("Postal Code", 5, json!(pc.as_deref().unwrap_or_default()));
        self.properties.push(json!(["adr", {"cc": cc}, "text", ["", "", street, city, sp.as_deref().unwrap_or_default(), pc, ""]]));
    }

    /// The entries of `redacted`, for the entity at this JSONPath and in this role.
    pub fn redactions(&self, entity: &str, role: &str) -> Vec<Value> {
        let party = match role {
            "registrant" => "Registrant",
            "technical" => "Tech",
            "administrative" => "Administrative",
            "billing" => "Billing",
            _ => "Contact",
        };
        let entry = |Redaction { field, path, is_emptied }: &Redaction| {
            let is_registered =
                REGISTERED.iter().any(|(own, fields)| *own == party && fields.contains(field));
            let naming = if is_registered { "type" } else { "description" };
            let (when, method) =
                if *is_emptied { ("postPath", "emptyValue") } else { ("prePath", "removal") };
            json!({
                "name": {naming: format!("{party} {field}")},
                when: format!("{entity}.vcardArray[1]{path}"),
                "pathLang": "jsonpath",
                "method": method,
            })
        };
        self.redactions.iter().map(entry).collect()
    }

    pub fn into_json(self) -> Value {
        json!(["vcard", self.properties])
    }
}
