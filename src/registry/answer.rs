//! From what a registrar asks to the operation that answers it.

use super::{
    error::Result,
    flow::Flow,
    handle::Registry,
    money::{
        accounts::account,
        quotes::{quote_all, transfer_bill},
    },
};
use crate::{
    model::{
        actor::Actor,
        ask::Ask,
        change_request::ChangeRequestCommand,
        command::Query,
        money::bill::Quote,
        outcome::Outcome,
        rider::{Extras, Riders},
        value::{
            key::Key,
            refusal::Code,
            text::{ClientId, TrId},
        },
    },
    store::Work,
};

impl Registry {
    pub async fn answer(
        &self,
        client: &ClientId,
        trid: &TrId,
        ask: Ask,
        riders: Riders,
    ) -> Result<(Outcome, Extras)> {
        let actor = || Actor::registrar(client, trid.clone());
        let outcome = match ask {
            Ask::Query(query) => return self.answer_query(client, query, riders).await,
            Ask::Command(command) => {
                return self.billed(actor(), command.object(), riders, |flow| flow.execute(*command)).await;
            }
            Ask::ChangeRequest(id, ChangeRequestCommand::Link(command)) => {
                let (key, link) = (command.object(), ChangeRequestCommand::Link(command));
                return self
                    .billed(actor(), key, riders, |flow| Box::pin(flow.change_request(id, link)))
                    .await;
            }
            Ask::ChangeRequest(id, command) => self.change_request(actor(), id, command).await?,
            Ask::CheckChangeRequests(ids) => self.check_change_requests(ids).await?,
            Ask::ChangeRequestInfo(id) => {
                Outcome::ChangeRequestInfo(self.change_request_info(&id, Some(client)).await?.into())
            }
            Ask::Balance => Outcome::Balance(account(&mut self.store.read().await?, client).await?.funds),
        };
        Ok((outcome, Extras::default()))
    }

    async fn answer_query(
        &self,
        client: &ClientId,
        query: Query,
        riders: Riders,
    ) -> Result<(Outcome, Extras)> {
        let (policy, mut extras) = (self.policy(), Extras::default());
        let outcome = self.query(client, query, &riders).await?;
        extras.quotes = quote_all(riders.questions.as_deref().unwrap_or_default(), &policy)?;
        if let Some(Quote { question, price: Err(why), .. }) =
            extras.quotes.iter().find(|it| riders.needs_prices && it.price.is_err())
        {
            return Err(Code::Range
                .because(format!("there is no price to {} {}: {why}", question.command, question.name))
                .into());
        }
        if let (Outcome::Transfer(Key::Domain(name), _), true) = (&outcome, policy.offers_fees()) {
            let domain = self.store.read().await?.object(name).await?;
            extras.bill = domain.and_then(|domain| transfer_bill(&domain, client, &policy));
        }
        Ok((outcome, extras))
    }

    /// Runs a transform, and undoes it unless its cost is what the registrar agreed to.
    async fn billed<F>(&self, actor: Actor, key: Key, riders: Riders, work: F) -> Result<(Outcome, Extras)>
    where
        F: for<'f, 't> FnOnce(&'f mut Flow<'t>) -> Work<'f, Result<Outcome>> + Send + 'static,
    {
        self.transact(actor, move |flow| {
            Box::pin(async move {
                let outcome = work(flow).await?;
                if matches!(outcome, Outcome::Linked(_) | Outcome::Reviewed(_)) {
                    flow.charges.iter_mut().for_each(|charge| charge.is_delayed = true);
                }
                let mut bill = flow.settle_bill(&key, riders.agreement).await?;
                if let (
                    Some(bill),
                    Outcome::TransferRequested(_, transfer) | Outcome::Transfer(_, transfer),
                ) = (&mut bill, &outcome)
                {
                    bill.months = Some(transfer.months);
                }
                Ok((outcome, Extras { bill, ..Extras::default() }))
            })
        })
        .await
    }
}
