//! What start-up applies to a database: the clock's start, registrars, fixtures and the policy.

use std::sync::Arc;

use super::origins::{Origins, declaration};
use crate::{
    model::{
        actor::Actor,
        object::{kinds::for_kind, record::Data},
        value::{key::Kind, time::Time},
    },
    registry::{error::Result, flow::Flow, handle::Registry, idempotency::NoKey},
    store::{Conn, DocumentTable, Filter},
};

const SCHEDULE: &str = "schedule rules";
const STARTED: &str = "started";

/// Whether a registry has ever been opened on this store.
pub async fn has_started(conn: &mut Conn) -> Result<bool> {
    Ok(conn.named_document::<Time>(DocumentTable::Settings, STARTED).await?.is_some())
}

impl Registry {
    pub(in crate::registry) async fn apply_seed(&self) -> Result<()> {
        let (origins, progress, real) = (self.origins.clone(), self.progress.clone(), self.real_time());
        self.transact(Actor::clock(), NoKey, move |flow| {
            Box::pin(async move {
                if !has_started(flow.tx).await? {
                    flow.start_clock(&origins, real).await?;
                }
                flow.note_first_provenance(&origins.provenance).await?;
                flow.declare_registrars(&origins).await?;
                if flow
                    .tx
                    .named_document::<Time>(DocumentTable::Settings, "application links")
                    .await?
                    .is_none()
                {
                    flow.on_missing_links().await?;
                    flow.tx
                        .put_named_document(DocumentTable::Settings, "application links", &flow.now)
                        .await?;
                }
                flow.follow_policy().await?;
                for loadable in &origins.fixtures {
                    let name = format!("fixtures {}", loadable.file.name);
                    if flow.tx.named_document::<Time>(DocumentTable::Settings, &name).await?.is_none() {
                        let loaded = flow.load_fixtures(loadable, None, &progress).await?;
                        for note in loaded.notes(&flow.policy.defaults) {
                            tracing::info!(file = ?loadable.file.name, "{note}");
                        }
                        flow.tx.put_named_document(DocumentTable::Settings, &name, &flow.now).await?;
                    }
                }
                Ok(())
            })
        })
        .await?;
        self.catch_up().await
    }
}

impl Flow<'_> {
    async fn start_clock(&mut self, origins: &Origins, real: Option<Time>) -> Result<()> {
        let (time, real) = match origins.going {
            Some(clock) => {
                let time = clock.target(real);
                (time, Time::from_millis(time.millis() - clock.offset))
            }
            None if origins.start.is_some() => (origins.time, Time::real()),
            None => (origins.time, origins.time),
        };
        self.tx.set_clock(time, real);
        self.now = time;
        Ok(self.tx.put_named_document(DocumentTable::Settings, STARTED, &time).await?)
    }

    /// Applies a configured registrar when it is new or its declaration has changed. Otherwise,
    /// what a login or the admin API has changed since stays.
    async fn declare_registrars(&mut self, origins: &Arc<Origins>) -> Result<()> {
        for registrar in &origins.registrars {
            let name = declaration(&registrar.registrar.id);
            if self.tx.named_document(DocumentTable::Settings, &name).await?.as_ref() != Some(registrar) {
                self.declare(registrar).await?;
                self.tx.put_named_document(DocumentTable::Settings, &name, registrar).await?;
            }
        }
        Ok(())
    }

    /// Schedules every object anew if the zones' settings are not those it was scheduled under.
    async fn follow_policy(&mut self) -> Result<()> {
        let rules = serde_json::json!(self.policy.schedule_rules());
        if self.tx.named_document(DocumentTable::Settings, SCHEDULE).await? == Some(rules) {
            return Ok(());
        }
        self.reschedule_all().await?;
        self.note_policy().await
    }

    /// Notes that every object is scheduled under the present settings.
    pub async fn note_policy(&mut self) -> Result<()> {
        let rules = serde_json::json!(self.policy.schedule_rules());
        Ok(self.tx.put_named_document(DocumentTable::Settings, SCHEDULE, &rules).await?)
    }

    pub async fn reschedule_all(&mut self) -> Result<()> {
        for kind in Kind::ALL {
            for_kind!(kind, T => self.reschedule::<T>().await)?;
        }
        Ok(())
    }

    pub async fn reschedule<T: Data>(&mut self) -> Result<()> {
        let mut next = Some(String::new());
        while let Some(after) = next {
            let page = self.tx.objects::<T>(Filter::new(None, &after, 500)).await?;
            for object in &page.items {
                self.save(object).await?;
            }
            next = page.next;
        }
        Ok(())
    }
}
