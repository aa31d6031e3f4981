//! One action on many domains. Each succeeds or is refused by itself.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc;

use super::{error::Result, flow::Flow, handle::Registry, idempotency::Idempotency};
use crate::{
    model::{
        actor::Actor,
        command::Command,
        object::domain::DomainData,
        poll::message::Receipt,
        value::{
            key::Kind,
            name::DomainName,
            refusal::Refusal,
            text::{ClientId, TrId},
        },
    },
    store::Filter,
};

/// Domains in one transaction. Commands get their turn between transactions.
const DOMAINS_AT_ONCE: usize = 100;

#[derive(Clone)]
pub enum Selection {
    Names(Vec<DomainName>),
    SponsoredBy(ClientId),
}

#[derive(Serialize, Deserialize)]
pub struct BulkResult {
    pub name: DomainName,
    pub outcome: Result<Receipt, Refusal>,
}

type MakeCommand = dyn Fn(DomainName) -> Option<Command> + Send + Sync;

impl Registry {
    /// Sends the results as each transaction commits, and goes on even if no one is listening.
    pub async fn bulk(
        &self,
        actor: Actor,
        key: Option<Idempotency>,
        selection: Selection,
        command: Arc<MakeCommand>,
        report: &mpsc::Sender<BulkResult>,
    ) -> Result<()> {
        let mut after = String::new();
        let total = match &selection {
            Selection::Names(names) => names.len(),
            Selection::SponsoredBy(sponsor) => {
                self.store.read().await?.count_sponsored(Kind::Domain, sponsor).await?
            }
        };
        for step in 0.. {
            let part = match &selection {
                Selection::Names(names) => {
                    Selection::Names(names.chunks(DOMAINS_AT_ONCE).nth(step).unwrap_or_default().to_vec())
                }
                sponsored => sponsored.clone(),
            };
            let (command, from) = (command.clone(), after.clone());
            let key = key.as_ref().map(|key| key.step(step));
            let results = self
                .transact(actor.clone(), key, move |flow| {
                    Box::pin(async move { flow.bulk_step(part, &from, &*command).await })
                })
                .await?;
            let is_last = results.len() < DOMAINS_AT_ONCE;
            self.progress.set(if is_last { total } else { total.min((step + 1) * DOMAINS_AT_ONCE) }, total);
            after = results.last().map(|result| result.name.to_string()).unwrap_or_default();
            for result in results {
                let _ = report.send(result).await;
            }
            if is_last {
                break;
            }
        }
        Ok(())
    }
}

impl Flow<'_> {
    async fn bulk_step(
        &mut self,
        part: Selection,
        after: &str,
        command: &MakeCommand,
    ) -> Result<Vec<BulkResult>> {
        let names = match part {
            Selection::Names(names) => names,
            Selection::SponsoredBy(sponsor) => {
                self.require_registrar(&sponsor, "registrar").await?;
                let filter = Filter::new(Some(&sponsor), after, DOMAINS_AT_ONCE);
                self.tx.objects::<DomainData>(filter).await?.map(|domain| domain.data.name).items
            }
        };
        let actor = self.actor.clone();
        let mut results = Vec::new();
        for name in names {
            self.actor = Actor { trid: TrId::new(None), ..actor.clone() };
            let Some(command) = command(name.clone()) else { continue };
            let savepoint = self.savepoint();
            let outcome = self.execute(command).await;
            let outcome = self.end_savepoint_by(savepoint, outcome)?.map(|_| self.receipt());
            results.push(BulkResult { name, outcome });
        }
        Ok(results)
    }
}
