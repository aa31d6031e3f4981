//! Charges and refunds, each in the transaction of the operation that causes it.

use super::accounts::{Item, account};
use crate::{
    model::{
        money::{
            amount::{Amount, Currency},
            bill::Charge,
            prices::Billed,
        },
        object::domain::{DomainData, Grace},
        value::{
            name::DomainName,
            refusal::{Code, Refusal, Rule},
            text::{ClientId, TransactionId},
            time::Span,
        },
    },
    registry::{
        error::Result,
        flow::{Audience, Flow},
    },
};

impl Flow<'_> {
    /// Fixtures are how the world was, and the registry does not pay itself.
    pub(super) fn pays(&self, payer: &ClientId) -> bool {
        (self.by_registrar() || self.audience != Audience::Nobody) && self.keeps_records_for(payer)
    }

    /// Charges for time that has just been added to a domain, so that a delete in its grace period gives it back.
    pub async fn charge_for(
        &mut self,
        payer: &ClientId,
        domain: &mut DomainData,
        what: Billed,
        months: u32,
    ) -> Result<()> {
        let mut charge = self.policy.for_domain(&domain.name).charge(&domain.name, what, months);
        let promised = self.take_promised(payer, &domain.name, &charge);
        let (amount, cl_trid) = promised.unwrap_or_else(|| (charge.amount, self.cl_trid_of(payer)));
        charge.amount = amount;
        if self.pays(payer) {
            domain.note_paid(&charge);
        }
        self.charge_under(cl_trid, payer, &domain.name, charge).await
    }

    /// A registrar is never shown another's `clTRID`.
    pub(super) fn cl_trid_of(&self, payer: &ClientId) -> Option<TransactionId> {
        self.actor.trid.cl_trid.clone().filter(|_| self.actor.as_registrar() == Some(payer))
    }

    pub async fn charge(&mut self, payer: &ClientId, name: &DomainName, charge: Charge) -> Result<()> {
        self.charge_under(self.cl_trid_of(payer), payer, name, charge).await
    }

    /// Only the payer's own command can be refused for want of funds.
    async fn charge_under(
        &mut self,
        cl_trid: Option<TransactionId>,
        payer: &ClientId,
        name: &DomainName,
        charge: Charge,
    ) -> Result<()> {
        let is_own = self.actor.as_registrar() == Some(payer);
        if self.pays(payer) && charge.amount != Amount::ZERO {
            let before = account(self.tx, payer).await?;
            let available = before.funds.available();
            if is_own && before.is_open && charge.amount > available.max(Amount::ZERO) {
                let reason = format!(
                    "the {} costs {}, and the account has {available} available",
                    charge.what, charge.amount
                );
                return Err(Code::Billing.because(reason).into());
            }
            if !charge.is_delayed {
                let mut after = before.clone();
                self.enter(
                    &mut after,
                    charge.what,
                    Some(Item { name, months: charge.months, cl_trid }),
                    -charge.amount,
                )
                .await?;
                self.save_account(&before, &after).await?;
            }
        }
        self.charges.extend(is_own.then_some(charge));
        Ok(())
    }

    pub async fn refund(&mut self, payer: &ClientId, name: &DomainName, graces: &[Grace]) -> Result<()> {
        for grace in graces.iter().filter(|grace| grace.paid != Amount::ZERO) {
            if grace.billed() != Billed::Create || self.count_add_grace_delete(payer, name).await? {
                self.charge(payer, name, refund_of(grace)).await?;
            }
        }
        Ok(())
    }
}

pub fn total(charges: &[Charge]) -> Amount {
    charges.iter().map(|charge| charge.amount).sum()
}

pub fn refund_of(grace: &Grace) -> Charge {
    Charge {
        what: grace.billed(),
        amount: -grace.paid,
        months: grace.months,
        grace: Span::default(),
        is_delayed: false,
        is_premium: false,
        needs_agreement: false,
    }
}

pub fn wrong_currency(right: &Currency) -> Refusal {
    Code::Range.because(format!("the currency here is {right}")).part("currency").under(Rule::FeeCurrency)
}
