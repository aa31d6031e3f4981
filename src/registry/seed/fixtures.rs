//! Loading fixtures: all or nothing, through the usual rules, and with no messages.

use std::{collections::HashMap, net::Ipv4Addr};

use super::{
    loadable::{LoadOptions, Loadable},
    loaded::Loaded,
};
use crate::{
    model::{
        actor::Actor,
        command::{Command, NewDomain, NewHost, Origin},
        draft::FixtureFile,
        object::{
            contact::ContactData,
            host::{HostData, check_glue},
        },
        value::{
            key::Kind,
            name::DomainName,
            refusal::{Code, Refusal},
            text::{ClientId, Literal, Who},
        },
        zone_policy::NsForm,
    },
    registry::{
        error::{Error, Result},
        flow::{Audience, Flow},
        handle::Registry,
        idempotency::Idempotency,
        progress::Progress,
    },
};

/// The glue of a host that is made up.
const PLACEHOLDER_ADDRESS: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 53);

impl Registry {
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub async fn load(
        &self,
        file: FixtureFile,
        options: LoadOptions,
        key: Option<Idempotency>,
    ) -> Result<Loaded> {
        let (loadable, progress) =
            (Loadable::new(file, options, &self.passwords, &self.configured).await?, self.progress.clone());
        self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move { flow.load(&loadable, None, &progress).await })
        })
        .await
    }
}

impl Flow<'_> {
    /// A refused object can leave made-up hosts behind, so a load that skips it starts over without it.
    async fn load(
        &mut self,
        loadable: &Loadable,
        only: Option<&ClientId>,
        progress: &Progress,
    ) -> Result<Loaded> {
        let options = loadable.options;
        let (policy, mut loaded) =
            (self.policy.clone(), Loaded { flaws: loadable.file.flaws.clone(), ..Loaded::default() });
        loop {
            let (savepoint, refused_before) = (self.savepoint(), loaded.refused.len());
            let tried = self.try_load(loadable, only, &mut loaded, progress).await;
            loaded.has_failed = loaded.flaws.bar_load(options.skip_bad_rows);
            let is_whole = tried.is_ok() && loaded.refused.len() == refused_before;
            self.end_savepoint(savepoint, is_whole && !loaded.has_failed && !options.dry_run)?;
            tried?;
            if is_whole || loaded.has_failed {
                return Ok(loaded);
            }
            self.policy = policy.clone();
        }
    }

    /// Loads what the configuration names. With `only`, loads that registrar and its objects alone.
    pub async fn load_fixtures(
        &mut self,
        loadable: &Loadable,
        only: Option<&ClientId>,
        progress: &Progress,
    ) -> Result<Loaded> {
        let loaded = self.load(loadable, only, progress).await?;
        let Some(first) = loaded.flaws.0.first().filter(|_| loaded.has_failed) else { return Ok(loaded) };
        let code = first.epp_code.and_then(Code::from_repr).unwrap_or(Code::Policy);
        Err(Refusal { field: first.field.clone(), ..code.because(loaded.flaws.told_of(&loadable.file.name)) }
            .into())
    }

    /// Goes on after a refusal, to find them all.
    async fn try_load(
        &mut self,
        loadable: &Loadable,
        only: Option<&ClientId>,
        loaded: &mut Loaded,
        progress: &Progress,
    ) -> Result<()> {
        (self.actor, self.audience) = (Actor::operator(Who::literal("Fixtures")), Audience::Nobody);
        (loaded.hosts, loaded.contacts, loaded.renewed, loaded.deleted) = Default::default();
        for registrar in
            loadable.registrars.iter().filter(|it| only.is_none_or(|only| *only == it.registrar.id))
        {
            self.declare(registrar)
                .await
                .map_err(|error| error.map_refusal(|it| it.during(&loadable.file.name)))?;
        }
        let (known, now) = (self.registrar_ids().await?, self.now);
        loaded.strangers.clear();
        for draft in loadable
            .file
            .fixtures
            .domains
            .iter()
            .filter(|it| Loadable::known(&it.registrar, &known).is_none())
        {
            *loaded.strangers.entry(draft.registrar.clone()).or_default() += 1;
        }
        self.provide_zones(loadable, loaded).await?;

        let (mut sponsors, mut total) = (HashMap::new(), 0);
        for (_, command, _) in
            loadable.commands(&known, only, now).filter(|(place, ..)| !loaded.refused.contains(place))
        {
            total += 1;
            if let Command::CreateDomain(origin, new) = command {
                sponsors.entry(new.name).or_insert(origin.sponsor);
            }
        }
        progress.start(total);
        for (place, command, line) in loadable.commands(&known, only, now) {
            if loaded.refused.contains(&place) {
                continue;
            }
            let mut made = Ok(());
            if let (Command::CreateDomain(origin, new), true) =
                (&command, loadable.file.fixtures.create_missing)
            {
                made = self.create_missing(&origin.sponsor, new, &sponsors, loaded).await;
            }
            if made.is_ok() {
                made = self.load_object(command, &sponsors, loaded).await;
            }
            match made {
                Err(Error::Refused(refusal)) => {
                    loaded.refused.insert(place);
                    loaded.flaws.add(loadable.problem(refusal, line));
                }
                made => made?,
            }
            progress.step();
        }
        Ok(())
    }

    async fn load_object(
        &mut self,
        command: Command,
        coming: &HashMap<DomainName, ClientId>,
        loaded: &mut Loaded,
    ) -> Result<()> {
        match command {
            Command::CreateDomain(origin, new) => self.load_domain(origin, new, loaded).await,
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

    pub(super) async fn create_missing(
        &mut self,
        sponsor: &ClientId,
        new: &NewDomain,
        coming: &HashMap<DomainName, ClientId>,
        made_up: &mut Loaded,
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
                Some(parent) => self.tx.superordinate(parent).await?.map(|domain| domain.sponsor),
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
