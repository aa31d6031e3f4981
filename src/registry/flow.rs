//! One actor's work inside one transaction: savepoints, and finding and making objects.

use std::sync::Arc;

use super::error::{Error, Result, unknown_registrar};
use crate::{
    model::{
        actor::Actor,
        command::Origin,
        description::fields::{FieldUpdate, FieldValues},
        extension::values::{CommandExtensions, ResponseExtensions},
        money::{account::HeldFunds, bill::Charge},
        object::{
            info::Info,
            record::{Data, Object, Related},
        },
        policy::Policy,
        poll::message::{Queued, Receipt},
        value::{
            key::Key,
            name::DomainName,
            refusal::{Code, Refusal},
            status::{Prohibition, Status, StatusEntry, Statuses},
            text::{ClientId, Literal, Reason},
            time::Time,
        },
    },
    registry::described::state::DescribedState,
    store::{Conn, Tx},
};

pub struct Flow<'t> {
    pub tx: &'t mut Tx,
    /// The configuration's policy, without what has been done to zones since.
    pub configured: &'t Policy,
    pub policy: Arc<Policy>,
    pub actor: Actor,
    pub now: Time,
    pub audience: Audience,
    /// Its queue and its ledger are about to be cleared, so nothing is added to them.
    pub being_reset: Option<ClientId>,
    pub queued: Vec<Queued>,
    /// Something was scheduled for this very instant.
    pub made_due: bool,
    /// What the acting registrar's command has cost it.
    pub charges: Vec<Charge>,
    /// Held funds that were freed, whose charge may follow at the price that was promised.
    pub released: Vec<HeldFunds>,
    /// What the sponsor last saw of an object whose next change also ends a pending status.
    pub last_shown: Option<Box<Info>>,
    pub command_extensions: CommandExtensions,
    pub response_extensions: ResponseExtensions,
    pub described: DescribedState,
}

/// What a flow had to tell when a savepoint was set.
pub struct Savepoint {
    queued: usize,
    response_extensions: ResponseExtensions,
}

/// Who hears of the changes that a flow makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    /// The sponsors, unless the command is their own.
    Others,
    /// The sponsors, even of their own commands, as when a change request runs.
    All,
    /// Fixtures are how the world was, not something that happened.
    Nobody,
}

pub async fn load<T: Data>(conn: &mut Conn, key: &Key) -> Result<Object<T>> {
    Ok(conn.object(key.name()).await?.ok_or_else(|| key.missing())?)
}

/// Refuses an object that is missing, or that may be put to no new use.
pub fn usable<T: Data>(found: Option<Object<T>>, key: &Key) -> Result<Object<T>, Refusal> {
    let object = found.ok_or_else(|| key.missing())?;
    object.require_live("new uses").map(|()| object)
}

impl<'t> Flow<'t> {
    pub fn new(tx: &'t mut Tx, configured: &'t Policy, policy: Arc<Policy>, actor: Actor, now: Time) -> Self {
        Self {
            tx,
            configured,
            policy,
            actor,
            now,
            audience: Audience::Others,
            being_reset: None,
            queued: Vec::new(),
            made_due: false,
            charges: Vec::new(),
            released: Vec::new(),
            last_shown: None,
            command_extensions: Default::default(),
            response_extensions: Default::default(),
            described: Default::default(),
        }
    }

    /// Starts a part of the work that [`Self::end_savepoint`] can take back, messages and all.
    pub fn savepoint(&mut self) -> Savepoint {
        self.tx.savepoint();
        Savepoint { queued: self.queued.len(), response_extensions: self.response_extensions.clone() }
    }

    pub fn end_savepoint(&mut self, savepoint: Savepoint, keep: bool) -> Result<()> {
        if !keep {
            self.queued.truncate(savepoint.queued);
            self.response_extensions = savepoint.response_extensions;
        }
        Ok(self.tx.end_savepoint(keep)?)
    }

    /// Ends a part: kept if it succeeded, and undone if it was refused.
    pub fn end_savepoint_by<T>(
        &mut self,
        savepoint: Savepoint,
        outcome: Result<T>,
    ) -> Result<Result<T, Refusal>> {
        self.end_savepoint(savepoint, outcome.is_ok())?;
        match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(Error::Refused(refusal)) => Ok(Err(refusal)),
            Err(failure) => Err(failure),
        }
    }

    pub fn receipt(&mut self) -> Receipt {
        Receipt { sv_trid: self.actor.trid.sv_trid.clone(), messages: std::mem::take(&mut self.queued) }
    }

    /// The registry has no queue and no ledger for what it holds in its own name.
    pub fn keeps_records_for(&self, registrar: &ClientId) -> bool {
        *registrar != self.policy.registry.id && self.being_reset.as_ref() != Some(registrar)
    }

    pub fn by_registrar(&self) -> bool {
        self.actor.as_registrar().is_some()
    }

    /// The identifier that goes into `crID` and `upID`.
    pub fn acting_id(&self) -> &ClientId {
        self.actor.as_registrar().unwrap_or(&self.policy.registry.id)
    }

    pub fn because(&mut self, reason: &'static str) {
        self.actor.reason = Some(Reason::literal(reason));
    }

    /// Loads an object that the actor may change.
    pub async fn load_own<T: Data>(&mut self, key: &Key) -> Result<Object<T>> {
        let object: Object<T> = load(self.tx, key).await?;
        if self.actor.as_registrar().is_some_and(|id| *id != object.sponsor) {
            return Err(Code::Authorization
                .because(format!("{key} is sponsored by another registrar"))
                .into());
        }
        Ok(object)
    }

    /// Loads an object that a command refers to in `field`, and that is to be put to use.
    pub async fn load_usable<T: Data>(&mut self, key: &Key, field: &'static str) -> Result<Object<T>> {
        Ok(usable(self.tx.shared_object(key.name()).await?, key).map_err(|refusal| refusal.field(field))?)
    }

    /// Statuses stop a registrar, but not an operator or the clock.
    pub fn permit<T: Data>(&self, object: &Object<T>, what: Prohibition) -> Result<(), Refusal> {
        if self.by_registrar() { object.permit(what) } else { Ok(()) }
    }

    /// Applies an update's statuses. An update that lifts `clientUpdateProhibited` passes it.
    pub fn update_statuses<T: Data>(
        &self,
        object: &mut Object<T>,
        add: &[StatusEntry],
        remove: &[StatusEntry],
    ) -> Result<(), Refusal> {
        let lifts = remove.iter().any(|entry| entry.status == Status::ClientUpdateProhibited);
        let stands = object.pending().or(object.statuses.prohibiting(Prohibition::Update));
        if !(lifts && stands == Some(Status::ClientUpdateProhibited)) {
            self.permit(object, Prohibition::Update)?;
        }
        if self.by_registrar() && !add.is_empty() && !self.policy.for_object(&object.key()).client_statuses {
            let reason = "registrars set no statuses at this registry";
            return Err(Code::Policy.because(reason).field("statuses").within("add"));
        }
        let rules = object.status_rules(self.by_registrar());
        object.statuses.edit(add, remove, rules)
    }

    pub fn update_fields<T: Data>(&self, object: &mut Object<T>, update: FieldUpdate) -> Result<(), Refusal> {
        object.fields.update(update, T::KIND, &self.policy.description, self.by_registrar())
    }

    pub async fn require_registrar(&mut self, id: &ClientId, field: &'static str) -> Result<()> {
        match self.tx.registrar(id).await? {
            Some(_) => Ok(()),
            None => Err(unknown_registrar(id).field(field).into()),
        }
    }

    /// Gives the hosts that a load has put under the name, ahead of its domain.
    pub async fn require_free(&mut self, key: &Key) -> Result<Vec<DomainName>> {
        let taken = || Code::Exists.because(format!("{key} already exists")).part("name").into();
        self.tx.vacancy(key).await?.ok_or_else(taken)
    }

    /// The common start of every create. The object is not stored yet.
    pub async fn new_object<T: Data>(&mut self, origin: Origin, data: T) -> Result<Object<T>> {
        if !self.by_registrar() && origin.sponsor != self.policy.registry.id {
            self.require_registrar(&origin.sponsor, "registrar").await?;
        }
        let subordinate_hosts = self.require_free(&data.key()).await?;
        let created_at = origin.created_at.unwrap_or(self.now);
        if created_at > self.now {
            let reason = format!("the creation date is after the sandbox's time, {}", self.now);
            return Err(Code::Range.because(reason).field("created_at").into());
        }
        let id = self.tx.next_object_id().await?;

        let mut object = Object {
            id,
            roid: self.policy.new_roid(&data.key(), id),
            created_by: self.acting_id().clone(),
            sponsor: origin.sponsor,
            created_at,
            updated_by: None,
            updated_at: None,
            transferred_at: None,
            statuses: Statuses::default(),
            locks: Default::default(),
            auth_info: None,
            deletion: None,
            transfer: None,
            released_at: None,
            review: None,
            extension_data: Default::default(),
            fields: FieldValues::first(
                &origin.fields,
                T::KIND,
                &self.policy.description,
                self.by_registrar(),
            )?,
            data,
            related: Related { subordinate_hosts, ..Related::default() },
        };
        let rules = object.status_rules(self.by_registrar());
        origin.statuses.iter().try_for_each(|entry| object.statuses.add(entry, rules))?;
        Ok(object)
    }
}
