//! From a frame to a typed request (RFC 5730 §2.5).

use super::{
    ext::{change_request, rgp, secdns, sync},
    locate::{Fields, locate},
    login::{self, LOGIN, Login},
    mapping::{
        common::{Asked, TRANSACTION_ID},
        contact, domain, host,
    },
    schema::{ANYTHING, Attribute, EMPTY, MANY, Particle, Simple, Type, Use, one, optional},
    tolerance::Tolerance,
    value::{Rejection, Result},
    xml::{self, Element, Ns},
};
use crate::model::{
    change_request::ChangeRequestCommand,
    command::{Command, Query},
    registrar::Profile,
    service::{Service, Services},
    value::{
        refusal::{Code, Refusal},
        text::{ChangeRequestId, ClientId, Excerpt, TransactionId},
    },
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
        Service::Change => change_request::COMMANDS,
        Service::SecDns => secdns::COMMANDS,
        Service::Rgp => rgp::COMMANDS,
        Service::Sync => sync::COMMANDS,
        Service::ChangeLink => change_request::LINK,
        Service::ChangePoll | Service::UnhandledNamespaces | Service::SecureAuthInfo => &[],
    }
}

fn fields(service: Service) -> Fields {
    match service {
        Service::Domain => domain::FIELDS,
        Service::Host => host::FIELDS,
        Service::Contact => contact::FIELDS,
        Service::Change => change_request::FIELDS,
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
    CheckChangeRequests(Vec<ChangeRequestId>),
    ChangeRequestInfo(ChangeRequestId),
    ChangeRequest(ChangeRequestId, ChangeRequestCommand),
}

/// A frame as XML, before it is read as a command.
pub struct Parsed {
    tree: Result<Element>,
    /// Found wherever it can be, so that a refusal echoes it too.
    pub cl_trid: Option<TransactionId>,
}

pub struct Decoded {
    pub request: Result<Request>,
    /// The faults that the profile forgave.
    pub notes: Vec<String>,
}

impl Parsed {
    pub fn new(frame: &[u8], max_depth: usize) -> Self {
        let text = xml::decode_text(frame);
        let tree = text
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|text| xml::parse(text, max_depth).map_err(|why| why.to_string()));
        let cl_trid = match &tree {
            Ok(root) => root.get("command").and_then(|command| command.get("clTRID")?.text.parse().ok()),
            Err(_) => salvage_cl_trid(&text.unwrap_or_else(|_| String::from_utf8_lossy(frame))),
        };
        Self { tree: tree.map_err(|why| Code::Syntax.because(why).into()), cl_trid }
    }

    pub fn is_xml(&self) -> bool {
        self.tree.is_ok()
    }

    fn verb(&self) -> Option<&Element> {
        let root = self.tree.as_ref().ok()?;
        root.get("hello").or_else(|| verb_of(root.get("command")?))
    }

    /// What the frame asks for, valid or not, such as `login`, `poll:ack` or `domain:create`.
    pub fn label(&self) -> Option<String> {
        let verb = self.verb()?;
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
        let command = self.tree.as_ref().ok().and_then(|root| root.get("command"));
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

fn verb_of(command: &Element) -> Option<&Element> {
    command.children.iter().find(|child| is_verb(&child.name))
}

fn is_verb(name: &str) -> bool {
    Particle::Choice(VERBS).names().any(|verb| verb == name)
}

/// What a session knows that bears on how a frame is read.
pub struct Decoder<'a> {
    pub offered: Services,
    pub profile: &'a Profile,
    /// Who is logged in, and the services that they chose.
    pub login: Option<(&'a ClientId, Services)>,
}

impl Decoder<'_> {
    /// Mends `frame` as far as the profile allows, so that a refusal quotes what was read.
    pub fn decode(&self, frame: &mut Parsed) -> Decoded {
        let mut tolerance = Tolerance::of(self.profile);
        let request =
            frame.tree.as_mut().map_err(|malformed| (*malformed.refusal).clone().into()).and_then(|root| {
                self.attempt(root, &mut tolerance).map_err(|mut rejection| {
                    let passes = |(mut wider, hint)| {
                        self.attempt(&mut root.clone(), &mut wider).is_ok().then_some(hint)
                    };
                    if let Some(hint) = tolerance.wider().find_map(passes) {
                        rejection.refusal.reason += &format!(" ({hint})");
                    }
                    rejection
                })
            });
        Decoded { request, notes: tolerance.notes }
    }

    fn attempt(&self, root: &mut Element, tolerance: &mut Tolerance) -> Result<Request> {
        if tolerance.is_lenient {
            EPP.repair(root, &mut tolerance.notes);
        }
        if tolerance.is_lenient || tolerance.ignores_unknown {
            root.children
                .iter_mut()
                .filter(|child| child.name == "command")
                .for_each(|command| self.mend(command, tolerance));
        }
        self.validate(root)?;
        self.read(root, tolerance)
    }

    /// Mends the parts of a command that belong to services, and drops the extensions that are passed over.
    fn mend(&self, command: &mut Element, tolerance: &mut Tolerance) {
        command.children.retain_mut(|holder| {
            let (is_extension, was_empty) = (holder.is(&Ns::Epp, "extension"), holder.children.is_empty());
            holder.children.retain_mut(|part| {
                let Some(service) = part.ns.service().filter(|service| self.offered.contains(*service))
                else {
                    return !(is_extension && tolerance.ignores(Excerpt(part.ns.uri())));
                };
                let Some((_, schema)) = elements(service).iter().find(|(name, _)| part.name == *name) else {
                    return true;
                };
                if tolerance.is_lenient {
                    schema.repair(part, &mut tolerance.notes);
                }
                !(schema.is_unfilled(part)
                    && tolerance.forgives(|| format!("an empty {} was read as absent", part.label())))
            });
            was_empty || !holder.children.is_empty()
        });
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

    fn read(&self, root: &Element, tolerance: &mut Tolerance) -> Result<Request> {
        if let Some(extension) = root.get("extension") {
            return Err(
                extension.reject(Code::UnimplementedExtension, "is not supported in place of a command")
            );
        }
        let Some(command) = root.get("command") else { return Ok(Request::Hello) };
        let verb = command.children.first().unwrap_or(command);
        let extensions = extensions_of(command);
        let body = match (self.login, &*verb.name) {
            (None, "login") => Body::Login(login::login(verb, self.offered, tolerance)?),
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
            (Body::Command(command), _) => {
                extend(*command, verb, extensions, tolerance).map(Request::Command)
            }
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
        _ => return change_request::read(object),
    };
    Ok(match asked {
        Asked::Query(query) => Body::Query(query),
        Asked::Command(command) => Body::Command(command),
    })
}

/// Applies a transform's extensions.
fn extend(
    mut command: Command,
    verb: &Element,
    extensions: &[Element],
    tolerance: &mut Tolerance,
) -> Result<Body> {
    let object = object_of(verb).unwrap_or(verb);
    let mut link = None;
    for (at, extension) in extensions.iter().enumerate() {
        let is_repeat = extensions.iter().take(at).any(|earlier| earlier.ns == extension.ns);
        match (extension.ns.service(), &*extension.name, &mut command) {
            _ if is_repeat => return Err(misplaced(extension)),
            (Some(Service::ChangeLink), ..) => link = Some(change_request::change_request_id(extension)?),
            (Some(Service::SecDns), "create", Command::CreateDomain(_, new)) => {
                secdns::create(extension, new)?
            }
            (Some(Service::SecDns), "update", Command::UpdateDomain(_, update)) => {
                secdns::update(extension, update)?
            }
            (Some(service @ (Service::Rgp | Service::Sync)), _, Command::UpdateDomain(name, update)) => {
                if !update.is_empty() {
                    return Err(extension.reject(Code::Use, "cannot be combined with other changes"));
                } else if object.children.len() < 2
                    && !tolerance
                        .forgives(|| format!("{} came without an empty <domain:chg>", extension.label()))
                {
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
        Some(id) => Body::ChangeRequest(id, ChangeRequestCommand::Link(command.into())),
        None => Body::Command(command.into()),
    })
}

/// The `clTRID` of a frame that does not parse, if it is written plainly.
fn salvage_cl_trid(text: &str) -> Option<TransactionId> {
    let (before, _) = text.rsplit_once("clTRID>")?;
    let (content, _) = before.rsplit_once("clTRID>")?.1.split_once("</")?;
    quick_xml::escape::unescape(content).ok().filter(|_| !content.contains('<'))?.parse().ok()
}
