//! From a frame to a typed request (RFC 5730 §2.5).

use super::{
    change, contact, domain, host, lenient,
    locate::{Fields, locate},
    object::{Asked, TRANSACTION_ID},
    rgp,
    schema::{ANYTHING, Attribute, EMPTY, MANY, Particle, Simple, Type, Use, one, optional},
    secdns,
    session::{self, LOGIN, Login},
    sync,
    value::{Rejection, Result},
    xml::{self, Element, Ns},
};
use crate::model::{
    command::{Command, Query},
    refusal::{Code, Refusal},
    registrar::Input,
    request::RequestCommand,
    service::{Service, Services},
    text::{ClientId, Excerpt, RequestId, TransactionId},
};

const OBJECT: Type = Type::foreign(1);
const EXTENSION: Type = Type::foreign(MANY);
const POLL: Type = EMPTY.with(&[
    Attribute("op", Simple::OneOf(&["req", "ack"]), Use::Required),
    Attribute("msgID", Simple::ANY, Use::Optional),
]);
const TRANSFER: Type = OBJECT.with(&[Attribute(
    "op",
    Simple::OneOf(&["request", "query", "approve", "reject", "cancel"]),
    Use::Required,
)]);
const VERBS: &[Particle] = &[
    one("login", &LOGIN),
    one("logout", &ANYTHING),
    one("poll", &POLL),
    one("check", &OBJECT),
    one("info", &OBJECT),
    one("create", &OBJECT),
    one("update", &OBJECT),
    one("delete", &OBJECT),
    one("renew", &OBJECT),
    one("transfer", &TRANSFER),
];
const COMMAND: Type = Type::sequence(&[
    Particle::Choice(VERBS),
    optional("extension", &EXTENSION),
    optional("clTRID", &TRANSACTION_ID),
]);
const EPP: Type = Type::sequence(&[Particle::Choice(&[
    one("hello", &ANYTHING),
    one("command", &COMMAND),
    one("extension", &EXTENSION),
])]);

/// The elements that each service adds to commands.
fn elements(service: Service) -> &'static [(&'static str, Type)] {
    match service {
        Service::Domain => domain::COMMANDS,
        Service::Host => host::COMMANDS,
        Service::Contact => contact::COMMANDS,
        Service::Change => change::COMMANDS,
        Service::SecDns => secdns::COMMANDS,
        Service::Rgp => rgp::COMMANDS,
        Service::Sync => sync::COMMANDS,
        Service::ChangeLink => change::LINK,
        Service::ChangePoll | Service::UnhandledNamespaces | Service::SecureAuthInfo => &[],
    }
}

fn fields(service: Service) -> Fields {
    match service {
        Service::Domain => domain::FIELDS,
        Service::Host => host::FIELDS,
        Service::Contact => contact::FIELDS,
        Service::Change => change::FIELDS,
        Service::ChangeLink => &[("request", "requestID")],
        Service::SecDns => secdns::FIELDS,
        Service::Sync => sync::FIELDS,
        _ => &[],
    }
}

pub enum Request {
    Hello,
    Command(Body),
}

#[derive(Debug)]
pub enum Body {
    Login(Login),
    Logout,
    Poll,
    Ack(String),
    Query(Query),
    Command(Box<Command>),
    CheckRequests(Vec<RequestId>),
    RequestInfo(RequestId),
    ChangeRequest(RequestId, RequestCommand),
}

pub struct Decoded {
    pub request: Result<Request>,
    /// Found wherever it can be, so that a refusal echoes it too.
    pub cl_trid: Option<TransactionId>,
    /// `None` if the frame is not XML.
    pub tree: Option<Element>,
    /// The faults that the lenient profile forgave.
    pub notes: Vec<String>,
}

impl Decoded {
    fn verb(&self) -> Option<&Element> {
        let root = self.tree.as_ref()?;
        root.get("hello").or_else(|| root.get("command")?.children.first())
    }

    /// What the frame asks for, valid or not, such as `login`, `poll:ack` or `domain:create`.
    pub fn label(&self) -> Option<String> {
        let verb = self.verb().filter(|verb| verb.name == "hello" || is_verb(&verb.name))?;
        Some(match object_of(verb).and_then(|object| object.ns.service()) {
            _ if verb.name == "poll" && verb.attribute("op").as_deref() == Some("ack") => {
                "poll:ack".to_owned()
            }
            _ if verb.name == "poll" => "poll:req".to_owned(),
            Some(service) => format!("{}:{}", service.prefix(), verb.name),
            None => verb.name.to_string(),
        })
    }

    /// Gives a refusal of this command the element that it is about.
    pub fn quote(&self, refusal: Refusal) -> Rejection {
        let command = self.tree.as_ref().and_then(|root| root.get("command"));
        let (verb, object) = (self.verb(), self.verb().and_then(object_of));
        let parts = object.into_iter().chain(command.into_iter().flat_map(extensions_of));
        let parts = parts.filter_map(|part| Some((part, fields(part.ns.service()?))));
        // A mapping's first element names the object.
        let subject =
            object.and_then(|object| object.children.first()).or(verb.filter(|verb| verb.name == "poll"));
        let element = locate(&refusal.place, parts).or(subject).map(|element| element.quoted_whole().into());
        Rejection { element, ..refusal.into() }
    }

    /// Who a login says it is, whether or not it is otherwise valid.
    pub fn claimed_client(&self) -> Option<ClientId> {
        self.verb()?.get("clID")?.token().parse().ok()
    }
}

fn is_verb(name: &str) -> bool {
    Particle::Choice(VERBS).names().any(|verb| verb == name)
}

/// What a session knows that bears on how a frame is read.
pub struct Decoder<'a> {
    pub offered: Services,
    pub max_depth: usize,
    pub input: Input,
    /// Who is logged in, and the services that they chose.
    pub login: Option<(&'a ClientId, Services)>,
}

impl Decoder<'_> {
    pub fn decode(&self, frame: &[u8]) -> Decoded {
        let text = xml::decode_text(frame);
        let parsed = text
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|text| xml::parse(text, self.max_depth).map_err(|why| why.to_string()));
        let mut tree = match parsed {
            Ok(tree) => tree,
            Err(why) => {
                let cl_trid = salvage_cl_trid(&text.unwrap_or_else(|_| String::from_utf8_lossy(frame)));
                return Decoded {
                    request: Err(Code::Syntax.because(why).into()),
                    cl_trid,
                    tree: None,
                    notes: Vec::new(),
                };
            }
        };
        let cl_trid =
            tree.get("command").and_then(|command| command.get("clTRID")).and_then(|id| id.text.parse().ok());
        let mut notes = Vec::new();
        let valid = self.validate(&tree).or_else(|mut rejection| {
            let mut repaired = tree.clone();
            let faults = lenient::repair(&mut repaired);
            match (self.validate(&repaired), self.input) {
                (outcome, Input::Lenient) => {
                    (tree, notes) = (repaired, faults);
                    return outcome;
                }
                (Ok(()), Input::Strict) => {
                    rejection.refusal.reason += " (the lenient input profile would accept this)"
                }
                (Err(_), Input::Strict) => {}
            }
            Err(rejection)
        });
        Decoded { request: valid.and_then(|()| self.read(&tree)), cl_trid, tree: Some(tree), notes }
    }

    /// Checks the frame against the schemas of EPP and of each service that it uses.
    fn validate(&self, root: &Element) -> Result<()> {
        if !root.is(&Ns::Epp, "epp") {
            return Err(root.reject_unread(
                Code::Syntax,
                format!("the root element must be <epp> in the namespace {}", xml::EPP_URI),
            ));
        }
        let verb = root.get("command").and_then(|command| command.children.first());
        let is_known = |name: &str| matches!(name, "extension" | "clTRID") || is_verb(name);
        if let Some(unknown) = verb.filter(|verb| verb.ns == Ns::Epp && !is_known(&verb.name)) {
            return Err(unknown.reject_unread(
                Code::UnknownCommand,
                format!("{} is not a command of EPP", unknown.label()),
            ));
        }
        EPP.check(root)?;
        let Some((command, verb)) = root.get("command").zip(verb) else { return Ok(()) };
        if let Some(object) = object_of(verb) {
            self.validate_part(object, true)?;
        }
        extensions_of(command).iter().try_for_each(|extension| self.validate_part(extension, false))
    }

    fn validate_part(&self, element: &Element, is_object: bool) -> Result<()> {
        let (code, noun) = if is_object {
            (Code::UnimplementedObject, "an object service")
        } else {
            (Code::UnimplementedExtension, "an extension")
        };
        let service = element
            .ns
            .service()
            .filter(|service| self.offered.contains(*service) && service.is_object() == is_object);
        let Some(service) = service else {
            return Err(element.reject_unread(
                code,
                format!("{} is not {noun} that the greeting offers", Excerpt(element.ns.uri())),
            ));
        };
        match elements(service).iter().find(|(name, _)| element.name == *name) {
            Some((_, schema)) => schema.check(element),
            None if is_object && matches!(&*element.name, "renew" | "transfer") => Err(element
                .reject_unread(
                    Code::UnimplementedCommand,
                    format!("the {} mapping has no {} command", service.prefix(), element.name),
                )),
            None => Err(element
                .reject_unread(Code::Syntax, format!("{} is not an element of a command", element.label()))),
        }
    }

    fn read(&self, root: &Element) -> Result<Request> {
        if let Some(extension) = root.get("extension") {
            return Err(
                extension.reject(Code::UnimplementedExtension, "is not supported in place of a command")
            );
        }
        let Some(command) = root.get("command") else { return Ok(Request::Hello) };
        let verb = command.children.first().unwrap_or(command);
        let extensions = extensions_of(command);
        let body = match (self.login, &*verb.name) {
            (None, "login") => Body::Login(session::login(verb, self.offered)?),
            (Some(_), "login") => return Err(verb.reject(Code::Use, "was already sent; log out first")),
            (None, _) => return Err(verb.reject(Code::Use, "needs a login first")),
            (Some((client, chosen)), _) => {
                let unchosen =
                    |part: &&Element| part.ns.service().is_some_and(|service| !chosen.contains(service));
                if let Some(part) = object_of(verb).into_iter().chain(extensions).find(unchosen) {
                    return Err(part.reject(
                        Code::Use,
                        format_args!("is of {}, which the login did not choose", part.ns.uri()),
                    ));
                }
                read_verb(verb, client)?
            }
        };
        match (body, extensions.first()) {
            (Body::Command(command), _) => extend(*command, verb, extensions).map(Request::Command),
            (_, Some(extension)) => Err(misplaced(extension)),
            (body, None) => Ok(Request::Command(body)),
        }
    }
}

fn object_of(verb: &Element) -> Option<&Element> {
    verb.children.first().filter(|_| !matches!(&*verb.name, "login" | "logout"))
}

fn extensions_of(command: &Element) -> &[Element] {
    command.get("extension").map_or(&[], |extension| &extension.children)
}

fn misplaced(extension: &Element) -> Rejection {
    extension.reject(Code::Use, "does not apply to this command, or is given twice")
}

fn read_verb(verb: &Element, client: &ClientId) -> Result<Body> {
    let op = verb.attribute("op");
    let Some(object) = object_of(verb) else {
        return match (op.as_deref(), verb.attribute("msgID").filter(|id| !id.is_empty())) {
            _ if verb.name == "logout" => Ok(Body::Logout),
            (Some("ack"), Some(id)) => Ok(Body::Ack(id)),
            (Some("ack"), None) => Err(verb.reject(Code::Missing, "needs msgID with op=\"ack\"")),
            _ => Ok(Body::Poll),
        };
    };
    let asked = match object.ns.service() {
        Some(Service::Change | Service::Host) if matches!(&*verb.name, "renew" | "transfer") => {
            return Err(verb.reject(Code::UnimplementedCommand, "is not defined for this kind of object"));
        }
        _ if object.name != verb.name => {
            return Err(object.reject(Code::Syntax, format_args!("does not belong in {}", verb.label())));
        }
        Some(Service::Domain) => domain::read(object, op, client)?,
        Some(Service::Host) => host::read(object, client)?,
        Some(Service::Contact) => contact::read(object, op, client)?,
        _ => return change::read(object),
    };
    Ok(match asked {
        Asked::Query(query) => Body::Query(query),
        Asked::Command(command) => Body::Command(command),
    })
}

/// Applies a transform's extensions.
fn extend(mut command: Command, verb: &Element, extensions: &[Element]) -> Result<Body> {
    let object = object_of(verb).unwrap_or(verb);
    let mut link = None;
    for (at, extension) in extensions.iter().enumerate() {
        let is_repeat = extensions.iter().take(at).any(|earlier| earlier.ns == extension.ns);
        match (extension.ns.service(), &*extension.name, &mut command) {
            _ if is_repeat => return Err(misplaced(extension)),
            (Some(Service::ChangeLink), ..) => link = Some(change::request_id(extension)?),
            (Some(Service::SecDns), "create", Command::CreateDomain(_, new)) => {
                secdns::create(extension, new)?
            }
            (Some(Service::SecDns), "update", Command::UpdateDomain(_, update)) => {
                secdns::update(extension, update)?
            }
            (Some(service @ (Service::Rgp | Service::Sync)), _, Command::UpdateDomain(name, update)) => {
                if !update.is_empty() {
                    return Err(extension.reject(Code::Use, "cannot be combined with other changes"));
                } else if object.children.len() < 2 {
                    return Err(extension
                        .reject(Code::Missing, "needs an empty <domain:add>, <domain:rem> or <domain:chg>"));
                }
                command = match service {
                    Service::Rgp => Command::Restore(name.clone(), rgp::restore(extension)?),
                    _ => Command::Sync(name.clone(), sync::month_day(extension)?),
                };
            }
            _ => return Err(misplaced(extension)),
        }
    }
    // RFC 5910 §5.2.5 lets <secDNS:all>false</secDNS:all> ask for nothing.
    let is_extended =
        extensions.iter().any(|it| it.ns == Ns::Known(Service::SecDns) && !it.children.is_empty());
    if command.is_empty_update() && !is_extended {
        return Err(object.reject(Code::Missing, "has nothing to add, remove or change"));
    }
    Ok(match link {
        Some(id) => Body::ChangeRequest(id, RequestCommand::Link(command.into())),
        None => Body::Command(command.into()),
    })
}

/// The `clTRID` of a frame that does not parse, if it is written plainly.
fn salvage_cl_trid(text: &str) -> Option<TransactionId> {
    let (before, _) = text.rsplit_once("clTRID>")?;
    let (content, _) = before.rsplit_once("clTRID>")?.1.split_once("</")?;
    quick_xml::escape::unescape(content).ok().filter(|_| !content.contains('<'))?.parse().ok()
}
