//! Accounts, and making entries in their ledgers.

use crate::{
    model::{
        money::{
            account::{Account, AccountPatch, Funds, LOW_BALANCE_POLL, LedgerEntry},
            amount::Amount,
            prices::Billed,
        },
        poll::message::{Content, Message},
        value::{
            name::DomainName,
            refusal::{Code, Refusal},
            text::{ClientId, TransactionId},
        },
    },
    registry::{error::Result, flow::Flow},
    store::Conn,
};

pub async fn account(conn: &mut Conn, registrar: &ClientId) -> Result<Account> {
    Ok(conn.entity(registrar).await?.unwrap_or_else(|| Account::new(registrar.clone())))
}

pub fn past_limit(code: Code) -> Refusal {
    code.because(format!("an amount or the balance would pass the limit of {}", Amount::LIMIT))
}

/// What an entry of the ledger is for.
pub struct Item<'a> {
    pub name: &'a DomainName,
    pub months: u32,
    pub cl_trid: Option<TransactionId>,
}

fn written(months: u32) -> String {
    if months.is_multiple_of(12) { format!("{}y", months / 12) } else { format!("{months}mo") }
}

impl Flow<'_> {
    /// With `None`, the account is closed. Its ledger stays.
    pub async fn set_account(
        &mut self,
        registrar: &ClientId,
        patch: Option<&AccountPatch>,
    ) -> Result<Option<Funds>> {
        let before = account(self.tx, registrar).await?;
        let mut after = Account { is_open: patch.is_some(), ..before.clone() };
        if let Some(AccountPatch { balance, credit_limit, threshold }) = patch {
            if credit_limit.is_some_and(|limit| limit < Amount::ZERO) {
                return Err(Code::Range
                    .because("a credit limit cannot be negative")
                    .field("account.credit_limit")
                    .into());
            }
            after.funds.credit_limit = credit_limit.unwrap_or(after.funds.credit_limit);
            after.funds.threshold = threshold.unwrap_or(after.funds.threshold);
            let difference = balance.map_or(Amount::ZERO, |balance| balance + -before.funds.balance);
            self.enter(&mut after, Billed::Adjustment, None, difference).await?;
        }
        self.save_account(&before, &after).await?;
        Ok(after.shown())
    }

    /// Adds an amount to the balance and to the ledger. The account is the caller's to save.
    pub async fn enter(
        &mut self,
        account: &mut Account,
        operation: Billed,
        item: Option<Item<'_>>,
        amount: Amount,
    ) -> Result<()> {
        if amount == Amount::ZERO {
            return Ok(());
        }
        let balance = account.funds.balance + amount;
        if !amount.is_within_limit() || !balance.is_within_limit() {
            return Err(match operation {
                Billed::Adjustment => past_limit(Code::Range).field("account.balance").into(),
                _ => past_limit(Code::Billing).into(),
            });
        }
        (account.entries, account.funds.balance) = (account.entries + 1, balance);
        let name = item.as_ref().map(|it| it.name);
        let entry = LedgerEntry {
            registrar: account.registrar.clone(),
            number: account.entries,
            date: self.now,
            operation,
            refund: amount > Amount::ZERO && operation != Billed::Adjustment,
            name: name.cloned(),
            amount,
            currency: name
                .map_or(&self.policy.defaults, |name| self.policy.for_domain(name))
                .currency
                .clone(),
            balance: account.funds.balance,
            sv_trid: self.actor.trid.sv_trid.clone(),
            period: item.as_ref().filter(|it| it.months > 0).map(|it| written(it.months)),
            cl_trid: item.and_then(|it| it.cl_trid),
        };
        Ok(self.tx.put_dependent(&entry).await?)
    }

    pub async fn save_account(&mut self, before: &Account, after: &Account) -> Result<()> {
        self.tx.put_entity(after).await?;
        let has_crossed = before.is_open && after.is_open && after.funds.is_low() && !before.funds.is_low();
        if has_crossed && self.policy.offers(LOW_BALANCE_POLL) {
            let content =
                Content::LowBalance { registrar: after.registrar.clone(), funds: after.funds.clone() };
            let text = "The account's balance is low.".to_owned();
            self.send(&after.registrar, &[Message { queued_at: self.now, text, content }]).await?;
        }
        if has_crossed {
            self.on_low_balance(&after.registrar).await?;
        }
        Ok(())
    }
}
