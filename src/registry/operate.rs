//! The heart of the registry: a command of any actor becomes one operation, in one transaction.

use std::{ops::ControlFlow, sync::Arc};

use super::{
    described::notices,
    error::Result,
    flow::Flow,
    handle::Registry,
    idempotency::{Idempotency, NoKey},
};
use crate::{
    model::{
        actor::Actor,
        command::Command,
        object::kinds::for_kind,
        outcome::Outcome,
        poll::message::Receipt,
        value::{key::Key, time::Time},
    },
    store::Work,
};

impl Registry {
    /// Runs a registrar's command.
    pub async fn execute(&self, actor: Actor, command: Command) -> Result<Outcome> {
        let prefetch = self.prefetch(&command, &actor);
        self.transact_concurrently(actor, prefetch, NoKey, |flow| flow.execute(command)).await
    }

    /// Runs an operator's action, which `command` makes from the time that it runs at.
    pub async fn operate(
        &self,
        actor: Actor,
        key: Option<Idempotency>,
        command: Arc<dyn Fn(Time) -> Command + Send + Sync>,
    ) -> Result<Receipt> {
        let prefetch = self.prefetch(&command(self.recent_time()), &actor);
        self.transact_concurrently(actor, prefetch, key, move |flow| {
            Box::pin(async move {
                flow.execute(command(flow.now)).await?;
                Ok(flow.receipt())
            })
        })
        .await
    }
}

/// An unoptimised build keeps room on the stack for every future that a function makes, so each is made here.
fn boxed<'a, F: Future + Send + 'a>(make: impl FnOnce() -> F) -> Work<'a, F::Output> {
    Box::pin(make())
}

impl Flow<'_> {
    pub fn execute(&mut self, command: Command) -> Work<'_, Result<Outcome>> {
        let key = command.object();
        Box::pin(async move {
            match self.before_command(command).await? {
                ControlFlow::Break(outcome) => Ok(outcome),
                ControlFlow::Continue(command) => self.operation(&key, command).await,
            }
        })
    }

    /// Each is boxed by itself, so that a command holds the memory of one operation and not of all.
    fn operation<'a>(&'a mut self, key: &'a Key, command: Command) -> Work<'a, Result<Outcome>> {
        let kind = key.kind();
        match command {
            Command::CreateDomain(origin, new) => boxed(move || self.create_domain(origin, new)),
            Command::CreateHost(origin, new) => boxed(move || self.create_host(origin, new)),
            Command::CreateContact(origin, data, auth_info) => {
                boxed(move || self.create_contact(origin, data, auth_info))
            }
            Command::UpdateDomain(_, update) => boxed(move || self.update_domain(key, update)),
            Command::UpdateHost(_, update) => boxed(move || self.update_host(key, update)),
            Command::UpdateContact(_, update) => boxed(move || self.update_contact(key, update)),
            Command::Renew { current_expiry, period, fields, .. } => {
                boxed(move || self.renew(key, current_expiry, period, fields))
            }
            Command::AutoRenew(_) => boxed(move || self.auto_renew(key)),
            Command::Sync(_, day) => boxed(move || self.sync(key, day)),
            Command::Restore(_, op) => boxed(move || self.restore(key, op)),
            Command::Suspend(_, suspension) => boxed(move || self.suspend(key, suspension)),
            Command::Decide(_, approve) => boxed(move || self.decide(key, approve)),
            Command::DeleteWithStatuses { automatic, statuses, .. } => {
                boxed(move || async move { self.delete_with_statuses(key, automatic, &statuses).await })
            }
            Command::Delete { automatic, purge, .. } => {
                for_kind!(kind, T => boxed(move || self.delete::<T>(key, automatic, purge)))
            }
            Command::AutoPurge { force, .. } => {
                for_kind!(kind, T => boxed(move || self.auto_purge::<T>(key, force)))
            }
            Command::Transfer(_, transfer) => {
                for_kind!(kind, T => boxed(move || self.transfer::<T>(key, transfer)))
            }
            Command::Notify(_) => for_kind!(kind, T => boxed(move || notices::notify::<T>(self, key))),
            Command::Lock(_, lock) => for_kind!(kind, T => boxed(move || self.lock::<T>(key, lock))),
            Command::Unlock(_, lock) => for_kind!(kind, T => boxed(move || self.unlock::<T>(key, lock))),
        }
    }
}
