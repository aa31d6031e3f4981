//! Maintenance events (RFC 9167), of which every registrar is told where that service is offered.

use serde_json::{Value, json};

use crate::{
    model::{
        actor::Actor,
        extension::maintenance::{MAINTENANCE, Maintenance, MaintenanceId, Particulars, PollType},
        poll::message::{Content, Message, Receipt},
        value::{
            moment::Moment,
            refusal::{Code, Refusal},
            shape::overlay,
            text::Excerpt,
            time::Time,
        },
    },
    registry::{error::Result, flow::Flow, handle::Registry, idempotency::Idempotency},
};

/// What the operator gives for a new event, or to change one.
pub struct MaintenanceChange {
    pub start: Option<Moment>,
    pub end: Option<Moment>,
    /// Keys of [`Particulars`].
    pub particulars: serde_json::Map<String, Value>,
}

fn missing(id: &str) -> Refusal {
    Code::NotFound.because(format!("maintenance event {} does not exist", Excerpt(id)))
}

impl Registry {
    pub async fn maintenance(&self, id: &str) -> Result<Maintenance> {
        Ok(self.store.read().await?.entity(id).await?.ok_or_else(|| missing(id))?)
    }

    /// `why` is create, update or delete.
    pub async fn change_maintenance(
        &self,
        id: MaintenanceId,
        why: PollType,
        change: MaintenanceChange,
        key: Option<Idempotency>,
    ) -> Result<(Maintenance, Receipt)> {
        self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move { Ok((flow.change_maintenance(id, why, change).await?, flow.receipt())) })
        })
        .await
    }
}

impl Flow<'_> {
    async fn change_maintenance(
        &mut self,
        id: MaintenanceId,
        why: PollType,
        change: MaintenanceChange,
    ) -> Result<Maintenance> {
        let now = self.now;
        let held = self.tx.entity::<Maintenance>(&id).await?;
        let was_outage = held.as_ref().is_some_and(|it| it.particulars.outage);
        // An outage can be felt without the service.
        if !was_outage && change.particulars.get("outage") != Some(&Value::Bool(true)) {
            self.policy.require_service(MAINTENANCE)?;
        }
        let event = match (held, why) {
            (Some(_), PollType::Create) => {
                return Err(Code::Exists
                    .because(format!("maintenance event {id} already exists"))
                    .field("id")
                    .into());
            }
            (None, PollType::Create) => {
                let particulars = Particulars::default();
                changed(
                    Maintenance {
                        id,
                        start: now,
                        end: now,
                        particulars,
                        created_at: now,
                        updated_at: None,
                        next_notice: None,
                    },
                    change,
                    now,
                )?
            }
            (None, _) => return Err(missing(&id).into()),
            (Some(event), PollType::Delete) => event,
            (Some(event), _) => changed(Maintenance { updated_at: Some(now), ..event }, change, now)?,
        };
        if was_outage || event.particulars.outage {
            self.tx.revise();
        }
        match why {
            PollType::Delete => self.tx.remove_entity(&event).await?,
            _ => self.tx.put_entity(&event).await?,
        }
        self.tell_all(&event, why).await.map(|()| event)
    }

    pub async fn send_due_notice(&mut self, id: &str) -> Result<()> {
        let mut event: Maintenance = self.tx.entity(id).await?.ok_or_else(|| missing(id))?;
        event.schedule(self.now);
        self.tx.put_entity(&event).await?;
        self.tell_all(&event, if self.now < event.end { PollType::Courtesy } else { PollType::End }).await
    }

    async fn tell_all(&mut self, event: &Maintenance, why: PollType) -> Result<()> {
        if !self.policy.offers(MAINTENANCE) {
            return Ok(());
        }
        let content = Content::Maintenance { event: event.clone().into(), why };
        let message =
            [Message { queued_at: self.now, text: "Registry Maintenance Notification".into(), content }];
        for registrar in self.registrar_ids().await? {
            self.send(&registrar, &message).await?;
        }
        Ok(())
    }
}

fn changed(mut event: Maintenance, change: MaintenanceChange, now: Time) -> Result<Maintenance, Refusal> {
    let mut particulars = json!(event.particulars);
    overlay(&mut particulars, change.particulars.into());
    event.particulars =
        serde_json::from_value(particulars).map_err(|why| Code::Policy.because(why.to_string()))?;
    event.start = change.start.map_or(event.start, |start| start.resolve(now));
    event.end = change.end.map_or(event.end, |end| end.resolve(now));
    if event.end <= event.start {
        return Err(Code::Range
            .because(format!("the end must be after the start, {}", event.start))
            .field("end"));
    } else if event.particulars.systems.is_empty() {
        return Err(Code::Missing.because("an event affects at least one system").field("systems"));
    }
    event.schedule(now);
    Ok(event)
}
