//! Where money attaches to the core operations: what a command agrees to pay, and is told that it paid.

use super::{accounts::account, charges::wrong_currency, holds::Purpose, quotes::transfer_bill};
use crate::{
    model::{
        actor::Actor,
        command::Command,
        money::{
            account::{Account, HeldFunds},
            amount::Amount,
            bill::{Agreement, Bill, CHARGE, PriceQueries, Quote, Quotes},
            prices::{Billed, Prices},
        },
        object::kinds::Domain,
        outcome::Outcome,
        policy::Policy,
        value::{key::Key, refusal::Code},
    },
    registry::{
        error::Result,
        flow::Flow,
        handle::Registry,
        hooks::points::{NameCheck, QueryContext, Registration},
    },
    store::Prefetch,
};

/// RFC 8748 §4. The charge extension gives prices unasked.
pub fn on_name_check(check: &mut NameCheck<'_>, policy: &Policy) {
    let is_unasked =
        policy.offers_fees() && !policy.offers(CHARGE) && !check.extensions.has::<PriceQueries>();
    if is_unasked && policy.for_domain(&check.name).charge(&check.name, Billed::Create, 12).needs_agreement {
        check.obstacle.get_or_insert("Premium name: ask for its fee");
    }
}

pub async fn after_query(
    registry: &Registry,
    context: &mut QueryContext<'_>,
    outcome: &Outcome,
) -> Result<()> {
    if let Some(PriceQueries { queries, need_prices }) = context.extensions.get() {
        let quotes = registry.quote_all(queries).await?;
        if let Some(Quote { query, price: Err(why), .. }) =
            quotes.iter().find(|it| *need_prices && it.price.is_err())
        {
            let reason = format!("there is no price to {} {}: {why}", query.command, query.name);
            return Err(Code::Range.because(reason).into());
        }
        context.response.set(Quotes(quotes));
    }
    if let Outcome::Transfer(Key::Domain(name), _) = outcome
        && registry.policy().offers_fees()
    {
        let mut conn = registry.store.read().await?;
        let held = conn.entity::<HeldFunds>(&Purpose::Transfer(name).to_string()).await?.map(|it| it.amount);
        let bill = |domain| transfer_bill(&domain, context.asker, &registry.policy(), held);
        if let Some(bill) = conn.object(name).await?.and_then(bill) {
            context.response.set(bill);
        }
    }
    Ok(())
}

pub fn prefetch(prefetch: &mut Prefetch, command: &Command, actor: &Actor, policy: &Policy) {
    let (Key::Domain(name), Some(payer)) = (command.object(), actor.as_registrar()) else { return };
    let has_prices = policy.for_domain(&name).prices != Prices::default();
    if has_prices && !matches!(command, Command::UpdateDomain(..)) || policy.offers_fees() {
        prefetch.entity::<Account>(payer);
    }
}

pub async fn on_registration(
    flow: &mut Flow<'_>,
    domain: &mut Domain,
    registration: &Registration,
) -> Result<()> {
    flow.count_create(&domain.sponsor, &domain.data.name).await?;
    flow.charge_for(&domain.sponsor, &mut domain.data, Billed::Create, registration.months).await
}

/// Holds what a command was charged against what it agreed to (RFC 8748 §4), and adds its bill to the answer.
pub async fn after_command(flow: &mut Flow<'_>, object: &Key, outcome: &Outcome) -> Result<()> {
    let (Key::Domain(name), true) = (object, flow.policy.offers_fees()) else { return Ok(()) };
    let (zone, mut charges) = (flow.policy.for_domain(name), std::mem::take(&mut flow.charges));
    let currency = zone.currency.clone();
    let price: Amount = charges.iter().map(|it| it.amount.max(Amount::ZERO)).sum();
    match flow.command_extensions.get() {
        None if charges.iter().any(|charge| charge.needs_agreement) => {
            let reason = format!(
                "{name} is a premium name, so the command must agree to its fee of {price} {currency}"
            );
            return Err(Code::Missing.because(reason).into());
        }
        Some(Agreement { currency: Some(given), .. }) if *given != currency => {
            return Err(wrong_currency(&currency).into());
        }
        Some(&Agreement { total, .. }) if total < price || zone.exact_fees && total > price => {
            return Err(Code::Range
                .because(format!("the fee is {price} {currency}, not {total}"))
                .part("fee")
                .into());
        }
        _ => {}
    }
    if matches!(outcome, Outcome::Deferred(_) | Outcome::Reviewed(_)) {
        charges.iter_mut().for_each(|charge| charge.is_delayed = true);
    }
    let months = match outcome {
        Outcome::TransferRequested(_, transfer) | Outcome::Transfer(_, transfer) => Some(transfer.months),
        _ => None,
    };
    let payer = flow.acting_id().clone();
    let funds = account(flow.tx, &payer).await?.shown();
    flow.response_extensions.set(Bill { currency, months, charges, funds });
    Ok(())
}
