//! A registrar's side of its message queue (RFC 5730 §2.9.2.3).

use super::{
    error::{Result, unknown_registrar},
    handle::Registry,
    idempotency::Idempotency,
};
use crate::model::{
    actor::Actor,
    poll::message::{Content, Head, Message, Receipt},
    value::text::{ClientId, FreeText},
};

impl Registry {
    pub async fn head(&self, registrar: &ClientId) -> Result<Option<Head>> {
        Ok(self.store.read().await?.head(registrar).await?)
    }

    /// Takes a message from the registrar's queue, and gives the number left if it was there.
    pub async fn ack(&self, registrar: &ClientId, id: i64) -> Result<Option<i64>> {
        let registrar = registrar.clone();
        Ok(self.store.write(move |tx| Box::pin(async move { tx.dequeue(&registrar, id).await })).await?)
    }

    /// Queues a message that is only text, as a registry's announcements are.
    pub async fn announce(
        &self,
        registrar: ClientId,
        text: FreeText,
        key: Option<Idempotency>,
    ) -> Result<Receipt> {
        self.transact_once(Actor::clock(), key, move |flow| {
            Box::pin(async move {
                flow.tx.registrar(&registrar).await?.ok_or_else(|| unknown_registrar(&registrar))?;
                let message =
                    Message { queued_at: flow.now, text: text.to_string(), content: Content::Notice };
                flow.send(&registrar, &[message]).await?;
                Ok(flow.receipt())
            })
        })
        .await
    }
}
