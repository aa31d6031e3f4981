//! Writing a case's set-up: real operations, on names and texts drawn from the run's seed.

use std::{fmt::Debug, str::FromStr};

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};
use ring::digest::{SHA256, digest};

use crate::model::{
    actor::Actor,
    change_request::ChangeRequestCommand,
    command::{
        Command, ContactItems, DomainItems, HostItems, NewDomain, NewHost, Origin, TransferCommand, Update,
    },
    object::{contact::ContactData, domain::NameServer, info::Info, transfer::TransferOp},
    policy::Policy,
    poll::message::Content,
    value::{
        auth::{AuthInfo, Credential},
        dnssec::Ds,
        key::{Key, Kind},
        name::{DomainName, Zone},
        status::{Status, StatusEntry},
        text::{ChangeRequestId, ClientId, FreeText, Identifier, TrId},
        time::{Period, Span, Time},
    },
    zone_policy::{NsForm, Presence, ZonePolicy},
};

pub enum Step {
    Run(Actor, Box<Command>),
    Request(Actor, ChangeRequestId, ChangeRequestCommand),
    Approve(Actor, ChangeRequestId),
    Notice(FreeText),
    /// A message about a domain that no operation of the set-up's zone would cause.
    Tell(DomainName, fn(DomainName, Info, Time) -> (&'static str, Content)),
    /// Takes back the messages so far, which were only set-up.
    Forget,
    /// Skips the case unless the set-up has caused one of the description's notices.
    RequireNotice,
}

pub struct Script {
    rng: Xoshiro256PlusPlus,
    pub registrar: ClientId,
    pub rival: ClientId,
    zone: Zone,
    /// The zone's rules as configured. A set-up keeps to their shape, but not to their periods and limits.
    pub rules: ZonePolicy,
    pub has_change_polls: bool,
    has_contacts: bool,
    has_standard_messages: bool,
    now: Time,
    pub steps: Vec<Step>,
    /// What the client is told beforehand, as environment variables.
    pub given: Vec<(&'static str, String)>,
}

/// For text that a script has made up itself, from letters and digits.
pub fn valid<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().expect("a script's own text is valid")
}

impl Script {
    /// Each case draws from a stream of its own, so a filter changes no case's contents.
    pub fn new(seed: u64, case: &str, registrar: Option<&ClientId>, policy: &Policy, now: Time) -> Self {
        // Made-up names are best kept in a zone that is reserved for them, and must leave room for a host.
        let rank = |(zone, rules): &(&Zone, &ZonePolicy)| {
            (&***zone != "example", rules.name_servers != NsForm::Objects, &***zone == ".", zone.len())
        };
        let served = policy
            .zones
            .iter()
            .map(|(zone, rules)| (zone, &**rules))
            .min_by_key(rank)
            .map(|(zone, rules)| (zone.clone(), rules.clone()));
        let (zone, rules) = served.unwrap_or_else(|| (valid("example"), policy.defaults.clone()));
        let mut state = [0; 32];
        state.copy_from_slice(digest(&SHA256, format!("{seed} {case}").as_bytes()).as_ref());
        let rival: ClientId = valid("ConformancePeer");
        let rng = Xoshiro256PlusPlus::from_seed(state);
        let mut script = Self {
            rng,
            registrar: rival.clone(),
            rival,
            zone,
            rules,
            has_change_polls: policy.registry.change_polls,
            has_standard_messages: policy.registry.standard_messages,
            has_contacts: policy.offers(Kind::Contact.into()),
            now,
            steps: Vec::new(),
            given: Vec::new(),
        };
        let own = valid(&format!("T{}", script.word(11)));
        script.registrar = registrar.cloned().unwrap_or(own);
        script
    }

    /// What the set-up runs under, so that no limit or period of the user's can refuse or undo it.
    pub fn policy(&self, configured: &Policy) -> Policy {
        let rules = ZonePolicy { name_servers: self.rules.name_servers, ..ZonePolicy::default() };
        let zones = [(self.staged_zone(), rules.into())].into();
        Policy { defaults: ZonePolicy::default(), zones, ..configured.clone() }
    }

    /// Under the root zone no host is external, so a set-up's domains go one level down.
    fn staged_zone(&self) -> Zone {
        if &*self.zone == "." { valid("example") } else { self.zone.clone() }
    }

    fn external_host(&mut self) -> DomainName {
        let ending = if &*self.zone == "invalid" { "test" } else { "invalid" };
        valid(&format!("ns.{}.{ending}", self.word(10)))
    }

    pub fn word(&mut self, length: usize) -> String {
        (0..length).map(|_| char::from(self.rng.random_range(b'a'..=b'z'))).collect()
    }

    pub fn number(&mut self, below: u32) -> u32 {
        self.rng.random_range(0..below)
    }

    pub fn pick<T: Copy>(&mut self, first: T, others: &[T]) -> T {
        [&[first], others].concat().choose(&mut self.rng).copied().unwrap_or(first)
    }

    /// A name that the client can register.
    pub fn free_name(&mut self) -> DomainName {
        valid(format!("{}.{}", self.word(10), self.zone).trim_end_matches('.'))
    }

    pub fn operator(&mut self) -> Actor {
        let who = format!("{} {}", self.pick("Agent", &["CSR", "Batch", "Compliance desk"]), self.word(5));
        let reason =
            format!("{} {}", self.pick("Ticket", &["Court order", "Policy review"]), self.number(100_000));
        Actor { reason: Some(valid(&reason)), ..Actor::operator(valid(&who)) }
    }

    pub fn client(&mut self, id: &ClientId) -> Actor {
        Actor::registrar(id, TrId::new(Some(valid(&self.word(12)))))
    }

    /// The registry does this, and the registrar is told.
    pub fn event(&mut self, command: Command) {
        self.event_as(command, |_, _| {});
    }

    pub fn event_as(&mut self, command: Command, adjust: impl FnOnce(&mut Actor, &mut Self)) {
        let mut actor = self.operator();
        adjust(&mut actor, self);
        self.steps.push(Step::Run(actor, command.into()));
    }

    pub fn by(&mut self, id: &ClientId, command: Command) {
        let actor = self.client(id);
        self.steps.push(Step::Run(actor, command.into()));
    }

    pub fn forget(&mut self) {
        self.steps.push(Step::Forget);
    }

    pub fn notice(&mut self) {
        let text = format!("Maintenance {} starts at 0{}:00 UTC.", self.word(6), self.number(10));
        self.steps.push(Step::Notice(valid(&text)));
    }

    pub fn new_domain(&mut self) -> NewDomain {
        let (expires_at, phase, registrant, contacts, ns, ds, keys, max_sig_life, auth_info) =
            Default::default();
        NewDomain {
            extension_data: Default::default(),
            extensions: Default::default(),
            name: valid(&format!("{}.{}", self.word(10), self.staged_zone())),
            period: Period::YEAR,
            expires_at,
            phase,
            registrant,
            contacts,
            ns,
            ds,
            keys,
            max_sig_life,
            auth_info,
        }
    }

    /// Old enough to be out of its add grace period and its transfer lock.
    pub fn aged(&mut self, sponsor: &ClientId) -> Origin {
        Origin {
            created_at: Some(self.now.minus(Span::days(100 + i64::from(self.number(200))))),
            ..sponsor.into()
        }
    }

    pub fn creation(&mut self, kind: Kind) -> Command {
        let origin = self.aged(&self.registrar.clone());
        match kind {
            Kind::Domain => Command::CreateDomain(origin, self.new_domain()),
            Kind::Host => {
                Command::CreateHost(origin, NewHost { name: self.external_host(), addresses: Vec::new() })
            }
            Kind::Contact => {
                Command::CreateContact(origin, ContactData::placeholder(valid(&self.word(12))), None)
            }
        }
    }

    /// An object of the registrar's, made without a message. It must come before the case's events.
    pub fn object(&mut self, kind: Kind) -> Key {
        if kind == Kind::Domain {
            return Key::Domain(self.domain_with(|_, _| {}));
        }
        let command = self.creation(kind);
        let key = command.object();
        self.event(command);
        self.forget();
        key
    }

    /// A domain with a registrant and a name server, as real ones have.
    pub fn domain_with(&mut self, adjust: impl FnOnce(&mut NewDomain, &mut Origin)) -> DomainName {
        let (mut new, mut origin) = (self.new_domain(), self.aged(&self.registrar.clone()));
        if self.has_contacts && self.rules.registrant != Presence::Forbidden {
            new.registrant = Some(valid(self.object(Kind::Contact).name()));
        }
        new.ns.push(NameServer::named(match self.rules.name_servers {
            NsForm::Objects => valid(self.object(Kind::Host).name()),
            NsForm::Attributes => self.external_host(),
        }));
        adjust(&mut new, &mut origin);
        let name = new.name.clone();
        self.event(Command::CreateDomain(origin, new));
        self.forget();
        name
    }

    pub fn domain(&mut self) -> DomainName {
        self.domain_with(|_, _| {})
    }

    /// A domain of `sponsor`, and the request that another registrar can make for it.
    pub fn transferable(&mut self, sponsor: &ClientId) -> (DomainName, String, Command) {
        let password = format!("Aa1-{}", self.word(24));
        let (now, lock) = (self.now, self.rules.transfer_lock);
        let name = self.domain_with(|new, origin| {
            (new.auth_info, origin.sponsor) = (Some(AuthInfo::Plain(password.clone())), sponsor.clone());
            origin.created_at = origin.created_at.map(|at| at.minus(lock));
            new.expires_at = Some(now.plus(Span::days(200)));
        });
        let credential = Some(Credential { password: password.clone(), roid: None });
        let request = TransferCommand { op: Some(TransferOp::Request), credential, ..Default::default() };
        (name.clone(), password, Command::Transfer(Key::Domain(name), request))
    }

    /// Messages that a registry sends even if it has no change polls.
    pub fn transfer_requests(&mut self, count: usize) {
        let (registrar, rival) = (self.registrar.clone(), self.rival.clone());
        let requests: Vec<Command> = (0..count).map(|_| self.transferable(&registrar).2).collect();
        for request in requests {
            let approval = TransferCommand { op: Some(TransferOp::Approve), ..Default::default() };
            let approval = Command::Transfer(request.object(), approval);
            self.by(&rival, request);
            // A registry without trnData has a notice of its own for a domain that has gone.
            if !self.has_standard_messages {
                self.event(approval);
            }
        }
    }

    pub fn ds(&mut self) -> Ds {
        let digest = valid(&hex::encode(self.rng.random::<[u8; 32]>()));
        Ds { key_tag: self.rng.random(), alg: 13, digest_type: 2, digest, key: None }
    }

    /// An update that adds one server status, reported as `op` if that is given.
    pub fn update(&mut self, key: &Key, op: Option<Identifier>) -> Command {
        let status = self.pick(Status::ServerUpdateProhibited, &[Status::ServerDeleteProhibited]);
        let statuses = vec![StatusEntry { status, text: None, lang: None }];
        match key.clone() {
            Key::Domain(name) => Command::UpdateDomain(
                name,
                Update { add: DomainItems { statuses, ..Default::default() }, op, ..Default::default() },
            ),
            Key::Host(name) => Command::UpdateHost(
                name,
                Update { add: HostItems { statuses, ..Default::default() }, op, ..Default::default() },
            ),
            Key::Contact(id) => Command::UpdateContact(
                id,
                Update { add: ContactItems { statuses, ..Default::default() }, op, ..Default::default() },
            ),
        }
    }
}
