//! Loading fixtures: all or nothing, through the usual rules, and with no messages.

use std::{collections::HashMap, net::Ipv4Addr};

use serde::{Deserialize, Serialize};

use super::{
    Error, Idempotency, Progress, Registry, Result,
    flow::{Audience, Flow},
    passwords::Passwords,
};
use crate::model::{
    change::Actor,
    command::{Command, NewDomain, NewHost, Origin},
    contact::ContactData,
    domain::{DomainData, NsForm},
    draft::{Draft, FixtureFile},
    host::{HostData, check_glue},
    name::DomainName,
    object::Kind,
    registrar::Registrar,
    text::{ClientId, Literal, Who},
    time::Time,
};

/// The glue of a host that is made up.
const PLACEHOLDER_ADDRESS: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 53);

/// How many objects a load made up.
#[derive(Default, Serialize, Deserialize)]
pub struct MadeUp {
    pub hosts: usize,
    pub contacts: usize,
}

/// A file with its registrars' passwords hashed.
pub struct Loadable {
    pub file: FixtureFile,
    pub registrars: Vec<Registrar>,
}

impl Loadable {
    pub async fn new(file: FixtureFile, passwords: &Passwords) -> Result<Self> {
        let mut registrars = Vec::new();
        for new in &file.fixtures.registrars {
            registrars.push(passwords.hashed(new).await?);
        }
        Ok(Self { file, registrars })
    }

    /// Each object's create command and line, in the order in which they can be made. A sponsor can
    /// be written in any letter case, as long as that fits only one of the `known` registrars.
    pub fn commands(
        &self,
        known: &[ClientId],
        only: Option<&ClientId>,
        now: Time,
    ) -> Vec<(Command, Option<usize>)> {
        let fixtures = &self.file.fixtures;
        let contacts = fixtures.contacts.iter().map(|it| (it.clone().command(now), it.line));
        let hosts = fixtures.hosts.iter().map(|it| (it.clone().command(now), it.line));
        let domains = fixtures.domains.iter().map(|it| (it.clone().command(now), it.line));
        let mut commands: Vec<_> = contacts.chain(hosts).chain(domains).collect();
        commands.retain_mut(|(command, _)| {
            let (Command::CreateContact(origin, ..)
            | Command::CreateHost(origin, _)
            | Command::CreateDomain(origin, _)) = command
            else {
                return true;
            };
            if let [meant] =
                known.iter().filter(|id| id.eq_ignore_ascii_case(&origin.sponsor)).collect::<Vec<_>>()[..]
            {
                origin.sponsor = meant.clone();
            }
            only.is_none_or(|only| *only == origin.sponsor)
        });
        commands
    }

    fn locate(&self, error: Error, line: Option<usize>) -> Error {
        error.map_refusal(|mut refusal| {
            let line = line.map(|line| format!("line {line}"));
            let field = refusal.field.get_or_insert_with(|| "name".to_owned()).clone();
            let place: Vec<String> =
                [Some(self.file.name.clone()), line, Some(field)].into_iter().flatten().collect();
            refusal.during(place.join(": "))
        })
    }
}

impl Registry {
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub async fn load(&self, file: FixtureFile, key: Option<Idempotency>) -> Result<MadeUp> {
        let (loadable, progress) = (Loadable::new(file, &self.passwords).await?, self.progress.clone());
        self.transact_once(Actor::clock(), key, |flow| {
            Box::pin(async move { flow.load_fixtures(&loadable, None, &progress).await })
        })
        .await
    }
}

impl Flow<'_> {
    /// With `only`, loads that registrar and its objects alone.
    pub async fn load_fixtures(
        &mut self,
        loadable: &Loadable,
        only: Option<&ClientId>,
        progress: &Progress,
    ) -> Result<MadeUp> {
        (self.actor, self.audience) = (Actor::operator(Who::literal("Fixtures")), Audience::Nobody);
        for registrar in
            loadable.registrars.iter().filter(|registrar| only.is_none_or(|only| *only == registrar.id))
        {
            self.put_registrar(registrar).await.map_err(|error| loadable.locate(error, None))?;
        }
        let commands = loadable.commands(&self.registrar_ids().await?, only, self.now);
        progress.start(commands.len());
        let sponsors = commands.iter().filter_map(|(command, _)| match command {
            Command::CreateDomain(origin, new) => Some((new.name.clone(), origin.sponsor.clone())),
            _ => None,
        });
        let sponsors: HashMap<DomainName, ClientId> = sponsors.collect();
        let mut made_up = MadeUp::default();
        for (command, line) in commands {
            let locate = |error| loadable.locate(error, line);
            if let (Command::CreateDomain(origin, new), true) =
                (&command, loadable.file.fixtures.create_missing)
            {
                self.create_missing(&origin.sponsor, new, &sponsors, &mut made_up).await.map_err(locate)?;
            }
            self.load_object(command, &sponsors).await.map_err(locate)?;
            progress.step();
        }
        Ok(made_up)
    }

    async fn load_object(&mut self, command: Command, coming: &HashMap<DomainName, ClientId>) -> Result<()> {
        match command {
            // A host and its domain can need each other, so the host goes first on the promise.
            Command::CreateHost(origin, NewHost { name, addresses })
                if self
                    .policy
                    .superordinate(&name)?
                    .is_some_and(|parent| coming.get(&parent) == Some(&origin.sponsor)) =>
            {
                check_glue(&name, &addresses, true)?;
                let data = HostData { superordinate: self.policy.superordinate(&name)?, name, addresses };
                let host = self.new_object(origin, data).await?;
                self.insert(&host).await
            }
            command => self.execute(command).await.map(drop),
        }
    }

    async fn create_missing(
        &mut self,
        sponsor: &ClientId,
        new: &NewDomain,
        coming: &HashMap<DomainName, ClientId>,
        made_up: &mut MadeUp,
    ) -> Result<()> {
        for id in new.registrant.iter().chain(new.contacts.iter().map(|contact| &contact.id)) {
            if self.tx.existing(Kind::Contact, &[id]).await?.is_empty() {
                self.create_contact(sponsor.into(), ContactData::placeholder(id.clone()), None).await?;
                made_up.contacts += 1;
            }
        }
        let uses_objects = self.policy.for_domain(&new.name).name_servers == NsForm::Objects;
        for name in new.ns.iter().map(|server| &server.name).filter(|_| uses_objects) {
            if !self.tx.existing(Kind::Host, &[name]).await?.is_empty() {
                continue;
            }
            // A real portfolio uses name servers under domains that are not in it. Such a host is the
            // portfolio's until its domain is registered.
            let superordinate = self.policy.superordinate(name).map_err(|refusal| refusal.field("ns"))?;
            let owner = match &superordinate {
                Some(parent) if coming.contains_key(parent) => coming.get(parent).cloned(),
                Some(parent) => self.tx.object::<DomainData>(parent).await?.map(|domain| domain.sponsor),
                None => None,
            };
            let addresses = superordinate.iter().map(|_| PLACEHOLDER_ADDRESS.into()).collect();
            let origin = Origin::from(owner.as_ref().unwrap_or(sponsor));
            let host =
                self.new_object(origin, HostData { name: name.clone(), addresses, superordinate }).await?;
            self.insert(&host).await?;
            made_up.hosts += 1;
        }
        Ok(())
    }
}
