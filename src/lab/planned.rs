//! Actions that have been read and found sound, and have yet to run.

use std::{collections::HashSet, sync::Arc};

use schemars::JsonSchema;
use serde::{Deserialize, de::DeserializeOwned};
use tokio::sync::mpsc;
use tracing::Instrument;

use super::{
    actions::{self, Maker, OperatorAction},
    engine::Engine,
    input::{Failure, Fields, Result, read},
};
use crate::{
    model::{
        actor::{Actor, OPERATOR},
        command::Command,
        draft::{ContactDraft, DomainDraft, Draft, HostDraft},
        poll::message::Receipt,
        value::{
            key::{Key, Kind},
            name::DomainName,
            refusal::Code,
            text::ClientId,
            time::Time,
        },
    },
    registry::{BulkResult, Idempotency, Registry, Selection},
    store::StoreError,
};

/// An action on one object, or a create.
pub struct Planned {
    actor: Actor,
    command: Arc<dyn Fn(Time) -> Command + Send + Sync>,
}

impl Planned {
    pub fn action(action: &OperatorAction, key: Key, fields: Fields) -> Result<Self> {
        let (actor, make) = action.read(fields)?;
        let command = make(key).ok_or_else(|| {
            Code::NotFound.because(format!("{} is an action on a {}", action.name, action.kind))
        })?;
        Ok(Self { actor, command: Arc::new(move |_| command.clone()) })
    }

    pub fn create(kind: Kind, mut fields: Fields, now: Time) -> Result<Self> {
        fn draft<D: Draft + DeserializeOwned + Clone + Sync>(
            fields: Fields,
        ) -> Result<Arc<dyn Fn(Time) -> Command + Send + Sync>> {
            let draft: D = read(fields)?;
            Ok(Arc::new(move |now| draft.clone().command(now)))
        }
        let actor = actions::actor(&mut fields, OPERATOR, Some("Registry create"))?;
        let command = match kind {
            Kind::Domain => {
                read::<DomainDraft>(fields.clone())?.check(now)?;
                draft::<DomainDraft>(fields)
            }
            Kind::Host => draft::<HostDraft>(fields),
            Kind::Contact => draft::<ContactDraft>(fields),
        }?;
        Ok(Self { actor, command })
    }

    pub async fn run(self, registry: &Registry, key: Option<Idempotency>) -> Result<Receipt> {
        Ok(registry.operate(self.actor, key, self.command).await?)
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Targets {
    /// The domains to act on, in this order. One that is named twice is acted on once.
    names: Option<Vec<DomainName>>,
    /// In place of `names`: all of this registrar's domains.
    registrar: Option<ClientId>,
}

/// One action on many domains.
pub struct PlannedBulk {
    actor: Actor,
    make: Maker,
    selection: Selection,
}

impl PlannedBulk {
    pub fn new(action: &OperatorAction, mut fields: Fields) -> Result<Self> {
        let targets: Targets = read(
            ["names", "registrar"].into_iter().filter_map(|name| fields.shift_remove_entry(name)).collect(),
        )?;
        let selection = match (targets.names, targets.registrar) {
            (Some(mut names), None) => {
                let mut seen = HashSet::new();
                names.retain(|name| seen.insert(name.clone()));
                Selection::Names(names)
            }
            (None, Some(registrar)) => Selection::SponsoredBy(registrar),
            _ => return Err(Failure::invalid("names", "give either `names` or `registrar`")),
        };
        let (actor, make) = action.read(fields)?;
        Ok(Self { actor, make, selection })
    }

    /// The results as they come, and then how the run ended.
    pub fn start(
        self,
        engine: Arc<Engine>,
        key: Option<Idempotency>,
    ) -> (mpsc::Receiver<BulkResult>, impl Future<Output = Result<()>> + Send) {
        let (sender, results) = mpsc::channel(256);
        let Self { actor, make, selection } = self;
        let command = Arc::new(move |name| make(Key::Domain(name)));
        let run = async move { engine.registry.bulk(actor, key, selection, command, &sender).await };
        let run = tokio::spawn(run.in_current_span());
        (results, async { Ok(run.await.unwrap_or_else(|_| Err(StoreError::Abandoned.into()))?) })
    }
}
