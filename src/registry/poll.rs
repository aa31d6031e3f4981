//! A registrar's side of its message queue (RFC 5730 §2.9.2.3).

use super::{
    error::{Result, unknown_registrar},
    handle::Registry,
    idempotency::Idempotency,
};
use crate::{
    model::{
        actor::Actor,
        object::observation::Observation,
        poll::{
            delivery::Tracked,
            message::{Content, Head, Message, Queued, Receipt},
        },
        value::{page::Page, refusal::Code, text::ClientId},
    },
    store::Prefetch,
};

impl Registry {
    /// The first message of a queue, or with `newest`, the last.
    pub async fn head(&self, registrar: &ClientId, newest: bool) -> Result<Option<Head>> {
        Ok(self.store.read().await?.head(registrar, newest).await?)
    }

    /// As `head`, for a message that is then sent.
    pub async fn deliver(&self, registrar: &ClientId, newest: bool) -> Result<Option<Head>> {
        Ok(self.store.deliver(registrar, newest).await?)
    }

    /// Takes a message from the registrar's queue, and gives the number left if it was there.
    pub async fn ack(&self, registrar: &ClientId, id: i64) -> Result<Option<i64>> {
        Ok(self.store.ack(registrar, id).await?)
    }

    /// Drops a message that waits, as an operator does with one that a client cannot get past.
    pub async fn discard(&self, id: i64, key: Option<Idempotency>) -> Result<Queued> {
        let found = self.store.tracked(id).await?;
        self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move {
                let found =
                    found.ok_or_else(|| Code::NotFound.because(format!("there is no message {id}")))?;
                match flow.tx.discard(&found.registrar, id).await? {
                    true => Ok(Queued::new(id, &found.registrar, &found.message)),
                    false => {
                        Err(Code::Policy.because(format!("message {id} has been acked")).conflict().into())
                    }
                }
            })
        })
        .await
    }

    pub async fn tracked(&self, id: i64) -> Result<Tracked> {
        let unknown = || Code::NotFound.because(format!("there is no message {id}")).into();
        self.store.tracked(id).await?.ok_or_else(unknown)
    }

    /// A registrar's messages that wait, or those that it has acked.
    pub async fn all_tracked(
        &self,
        registrar: &ClientId,
        acked: bool,
        after: i64,
        limit: usize,
    ) -> Result<Page<Tracked>> {
        Ok(self.store.all_tracked(registrar, acked, after, limit).await?)
    }

    /// Queues a captured message, and makes its object what it shows. Also gives why that could not be done.
    pub async fn announce_and_adopt(
        &self,
        registrar: ClientId,
        (text, content): (String, Content),
        observation: Observation,
        key: Option<Idempotency>,
    ) -> Result<(Receipt, Option<String>)> {
        self.transact(Actor::clock(), key, move |flow| {
            Box::pin(async move {
                flow.tx.registrar(&registrar).await?.ok_or_else(|| unknown_registrar(&registrar))?;
                let savepoint = flow.savepoint();
                let adopted = flow.adopt(observation, &registrar).await;
                let refusal = flow.end_savepoint_by(savepoint, adopted)?.err();
                flow.send(&registrar, &[Message { queued_at: flow.now, text, content }]).await?;
                Ok((flow.receipt(), refusal.map(|it| it.reason)))
            })
        })
        .await
    }

    /// Queues a message that no change of an object has caused, such as an announcement.
    pub async fn announce(
        &self,
        registrar: ClientId,
        text: String,
        content: Content,
        key: Option<Idempotency>,
    ) -> Result<Receipt> {
        let mut prefetch = Prefetch::default();
        prefetch.registrar(&registrar);
        self.transact_concurrently(Actor::clock(), prefetch, key, move |flow| {
            Box::pin(async move {
                flow.tx.registrar(&registrar).await?.ok_or_else(|| unknown_registrar(&registrar))?;
                flow.send(&registrar, &[Message { queued_at: flow.now, text, content }]).await?;
                Ok(flow.receipt())
            })
        })
        .await
    }
}
