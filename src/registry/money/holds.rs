//! Funds that are held for a delayed charge (RFC 8748 §3.4.4), from the command until its end.

use super::accounts::{account, past_limit};
use crate::{
    model::{
        money::{
            account::{HeldFunds, Promise},
            amount::Amount,
            bill::Charge,
            prices::Billed,
        },
        value::{
            name::DomainName,
            refusal::Code,
            text::{ClientId, TransactionId},
        },
    },
    registry::{error::Result, flow::Flow},
};

/// What funds are held for.
#[derive(Clone, Copy, strum::Display)]
pub enum Purpose<'a> {
    #[strum(to_string = "transfer {0}")]
    Transfer(&'a DomainName),
    #[strum(to_string = "review {0}")]
    Review(&'a DomainName),
    #[strum(to_string = "application {0}")]
    Application(&'a str),
    #[strum(to_string = "change request {0}")]
    ChangeRequest(&'a str),
}

impl Flow<'_> {
    /// Checks that the funds cover what is to be charged later, and holds that much.
    pub async fn promise(
        &mut self,
        payer: &ClientId,
        purpose: Purpose<'_>,
        (name, what, months): (&DomainName, Billed, u32),
    ) -> Result<()> {
        let charge = Charge { is_delayed: true, ..self.policy.for_domain(name).charge(name, what, months) };
        let amount = charge.amount;
        self.charge(payer, name, charge).await?;
        let promise = Promise { name: name.clone(), what, months, cl_trid: self.cl_trid_of(payer) };
        self.put_held(payer, purpose, amount, Some(promise)).await
    }

    /// Nothing must be held for this purpose yet.
    pub async fn hold_funds(&mut self, payer: &ClientId, purpose: Purpose<'_>, amount: Amount) -> Result<()> {
        self.put_held(payer, purpose, amount, None).await
    }

    async fn put_held(
        &mut self,
        payer: &ClientId,
        purpose: Purpose<'_>,
        amount: Amount,
        promise: Option<Promise>,
    ) -> Result<()> {
        if amount <= Amount::ZERO || !self.pays(payer) {
            return Ok(());
        }
        self.tx
            .put_entity(&HeldFunds {
                purpose: purpose.to_string(),
                registrar: payer.clone(),
                amount,
                promise,
            })
            .await?;
        self.add_to_held(payer, amount).await
    }

    pub async fn release_funds(&mut self, purpose: Purpose<'_>) -> Result<()> {
        let Some(held) = self.tx.entity::<HeldFunds>(&purpose.to_string()).await? else { return Ok(()) };
        self.tx.remove_entity(&held).await?;
        self.add_to_held(&held.registrar, -held.amount).await?;
        self.released.extend(held.promise.is_some().then_some(held));
        Ok(())
    }

    /// The amount and the `clTRID` of the command that was promised this charge.
    pub(super) fn take_promised(
        &mut self,
        payer: &ClientId,
        name: &DomainName,
        charge: &Charge,
    ) -> Option<(Amount, Option<TransactionId>)> {
        let is_it = |it: &Promise| (&it.name, it.what, it.months) == (name, charge.what, charge.months);
        let place = self
            .released
            .iter()
            .rposition(|it| it.registrar == *payer && it.promise.as_ref().is_some_and(is_it))?;
        let held = self.released.remove(place);
        Some((held.amount, held.promise?.cl_trid))
    }

    async fn add_to_held(&mut self, payer: &ClientId, amount: Amount) -> Result<()> {
        let mut account = account(self.tx, payer).await?;
        account.funds.held = account.funds.held + amount;
        if !account.funds.held.is_within_limit() {
            return Err(past_limit(Code::Billing).into());
        }
        Ok(self.tx.put_entity(&account).await?)
    }
}
