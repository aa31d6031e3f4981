//! The prices that a check asks for (RFC 8748 §5.1.1), and those of a pending transfer (§5.1.2).

use super::charges::{refund_of, total, wrong_currency};
use crate::{
    model::{
        extension::launch::{LaunchPhase, PhaseKind},
        money::{
            amount::Amount,
            bill::{Bill, Charge, PriceQuery, Quote},
            prices::Billed,
        },
        object::{domain::DomainData, kinds::Domain},
        policy::Policy,
        value::{
            name::DomainName,
            refusal::{Code, Refusal},
            text::ClientId,
        },
        zone_policy::{Presence, ZonePolicy},
    },
    registry::{domain::restore::arrears, error::Result, handle::Registry},
};

/// Bounds the answer, which has a part for each name and command.
const MAX_PRICE_QUERIES: usize = 1000;

impl Registry {
    pub async fn quote_all(&self, price_queries: &[PriceQuery]) -> Result<Vec<Quote>> {
        if price_queries.len() > MAX_PRICE_QUERIES {
            let reason = format!("a command can ask for at most {MAX_PRICE_QUERIES} prices");
            return Err(Code::Policy.because(reason).into());
        }
        let (policy, mut quotes) = (self.policy(), Vec::new());
        for query in price_queries {
            quotes.push(self.quote(query, &policy).await?);
        }
        Ok(quotes)
    }

    async fn quote(&self, query: &PriceQuery, policy: &Policy) -> Result<Quote> {
        let mut quote = Quote {
            query: query.clone(),
            currency: query.currency.clone().unwrap_or_else(|| policy.defaults.currency.clone()),
            phase: None,
            is_premium: false,
            tier: None,
            price: Err("The name cannot be registered here".into()),
        };
        let Ok(name) = query.name.parse::<DomainName>() else { return Ok(quote) };
        let Ok(zone) = policy.registrable(&name) else { return Ok(quote) };
        if query.currency.as_ref().is_some_and(|asked| *asked != zone.currency) {
            return Err(wrong_currency(&zone.currency).into());
        }
        quote.phase = Some(phase_priced(query, &name, zone)?);
        let premium = zone.premium_prices(&name);
        (quote.currency, quote.is_premium) = (zone.currency.clone(), premium.is_some());
        quote.tier = premium.and_then(|it| it.tier);
        let is_other_class = |class: &String| policy.registry.check_fee_class && !quote.is_of_class(class);
        quote.price = match &*query.command {
            _ if query.class.as_ref().is_some_and(is_other_class) => {
                Err(format!("The name is in the class {}", quote.class()))
            }
            "restore" => Ok(self.restore_price(query, &name, zone).await?),
            _ => price(query, &name, zone).map(Vec::from_iter).map_err(str::to_owned),
        };
        if quote.price.as_ref().is_ok_and(|charges| !total(charges).is_within_limit()) {
            quote.price = Err("The price is too large".into());
        }
        Ok(quote)
    }

    /// A request that restores at once also pays for any time that is not paid for.
    async fn restore_price(
        &self,
        query: &PriceQuery,
        name: &DomainName,
        zone: &ZonePolicy,
    ) -> Result<Vec<Charge>> {
        let mut charges = vec![zone.charge(name, Billed::Restore, 0)];
        if zone.restore_report != Presence::Required
            && let Some(domain) = self.store.read().await?.object::<DomainData>(name).await?
            && domain.deletion.is_some()
        {
            let now = self.now().await?;
            let at = query.date.unwrap_or(now).min(zone.latest_expiry(now));
            charges.extend(arrears(zone, &domain.data, at));
        }
        Ok(charges)
    }
}

/// RFC 8748 §3.8. A zone has one active phase, and claims can run beside it.
fn phase_priced(query: &PriceQuery, name: &DomainName, zone: &ZonePolicy) -> Result<LaunchPhase, Refusal> {
    let active = zone.launch_phase();
    let Some(phase) = &query.phase else { return Ok(active) };
    let subphase = query.subphase.as_ref().map(|name| name.parse()).transpose();
    match (phase.parse(), subphase) {
        (Ok(kind), Ok(name)) if kind == active.kind && (name.is_none() || name == active.name) => Ok(active),
        (Ok(kind @ PhaseKind::Claims), Ok(name))
            if kind != active.kind && active.is_meant_by(&LaunchPhase { kind, name: name.clone() }) =>
        {
            Ok(LaunchPhase { kind, name })
        }
        _ => Err(Code::Range.because(format!("the launch phase of {name} is {active}")).part("command")),
    }
}

fn price(query: &PriceQuery, name: &DomainName, zone: &ZonePolicy) -> Result<Option<Charge>, &'static str> {
    let months = query.months.unwrap_or(12);
    let (what, longest) = match (&*query.command, query.custom_name.as_deref()) {
        ("create", _) => (Billed::Create, zone.max_period_years),
        ("renew", _) if zone.renew_command => (Billed::Renew, zone.max_period_years),
        ("transfer", _) => (Billed::Transfer, zone.max_transfer_years.max(1)),
        ("custom", Some("sync")) if months <= 12 => return Ok(Some(zone.charge(name, Billed::Sync, months))),
        ("update" | "delete", _) => return Ok(None),
        _ => return Err("There is no such command here"),
    };
    if months > u32::from(longest.min(zone.max_years)) * 12 || !zone.allows_months(months) {
        return Err("The period is not allowed");
    }
    let adds_no_time = what == Billed::Transfer && zone.max_transfer_years == 0;
    Ok((!adds_no_time).then(|| zone.charge(name, what, months)))
}

/// What a pending transfer will cost its gaining registrar, or give back to its losing one.
pub fn transfer_bill(
    domain: &Domain,
    asker: &ClientId,
    policy: &Policy,
    held: Option<Amount>,
) -> Option<Bill> {
    let (transfer, name) = (domain.pending_transfer().filter(|it| it.months > 0)?, &domain.data.name);
    let zone = policy.for_domain(name);
    let charge = match asker {
        _ if *asker == transfer.gaining => {
            let today = zone.charge(name, Billed::Transfer, transfer.months);
            Charge { amount: held.unwrap_or(today.amount), ..today }
        }
        _ if *asker == transfer.losing => {
            refund_of(domain.data.last_auto_renewal().filter(|it| it.paid > Amount::ZERO)?)
        }
        _ => return None,
    };
    let charges = vec![Charge { is_delayed: true, ..charge }];
    Some(Bill { currency: zone.currency.clone(), months: Some(transfer.months), charges, funds: None })
}
