//! What a command can be expected to touch, so that Postgres can lock and read it in one round trip.
//!
//! A wrong guess costs time, and changes no outcome.

use super::handle::Registry;
use crate::{
    model::{
        actor::Actor,
        command::{Command, Origin},
        object::domain::{DomainContact, NameServer},
        policy::Policy,
        value::key::Key,
        zone_policy::NsForm,
    },
    store::Prefetch,
};

impl Registry {
    /// It is left empty for a store that has no use for it.
    pub(super) fn prefetch(&self, command: &Command, actor: &Actor) -> Prefetch {
        let mut prefetch = Prefetch::default();
        if self.store.has_concurrent_writers() {
            add_command(&mut prefetch, command, actor, &self.policy());
            self.on_prefetch(&mut prefetch, command, actor);
        }
        prefetch
    }
}

fn add_command(prefetch: &mut Prefetch, command: &Command, actor: &Actor, policy: &Policy) {
    let key = command.object();
    let origin = match command {
        Command::CreateDomain(origin, _)
        | Command::CreateHost(origin, _)
        | Command::CreateContact(origin, ..) => Some(origin),
        _ => None,
    };
    if origin.is_some() {
        prefetch.create(&key)
    } else {
        prefetch.change(&key)
    }
    match (actor.as_registrar(), origin) {
        (Some(_), _) => {}
        (None, Some(Origin { sponsor, .. })) => prefetch.registrar(sponsor),
        (None, None) => prefetch.sponsor_of(&key),
    }
    if let Key::Host(name) = &key
        && let Ok(Some(parent)) = policy.superordinate(name)
    {
        prefetch.superordinate(&parent);
    }
    let Key::Domain(name) = &key else { return };
    let zone = policy.for_domain(name);
    let used = |ns: &[NameServer], contacts: &[DomainContact]| -> Vec<Key> {
        let hosts =
            ns.iter().filter(|_| zone.name_servers == NsForm::Objects).map(|it| Key::Host(it.name.clone()));
        hosts.chain(contacts.iter().map(|it| Key::Contact(it.id.clone()))).collect()
    };
    let (linked, registrant) = match command {
        Command::CreateDomain(_, new) => (used(&new.ns, &new.contacts), new.registrant.clone()),
        Command::UpdateDomain(_, update) => {
            used(&update.remove.ns, &update.remove.contacts).iter().for_each(|key| prefetch.change(key));
            (used(&update.add.ns, &update.add.contacts), update.change.registrant.clone().flatten())
        }
        _ => Default::default(),
    };
    linked.into_iter().chain(registrant.map(Key::Contact)).for_each(|key| prefetch.rely_on(&key));
}
