//! The prices that a check asks for (RFC 8748 §5.1.1), and those of a pending transfer (§5.1.2).

use super::charges::{refund_of, wrong_currency};
use crate::model::{
    extension::launch::{LaunchPhase, PhaseKind},
    money::{
        amount::Amount,
        bill::{Bill, Charge, Question, Quote},
        prices::Billed,
    },
    object::kinds::Domain,
    policy::Policy,
    value::{
        name::DomainName,
        refusal::{Code, Refusal},
        text::ClientId,
    },
    zone_policy::ZonePolicy,
};

/// Bounds the answer, which has a part for each name and command.
const MAX_QUESTIONS: usize = 1000;

pub fn quote_all(questions: &[Question], policy: &Policy) -> Result<Vec<Quote>, Refusal> {
    if questions.len() > MAX_QUESTIONS {
        return Err(Code::Policy.because(format!("a command can ask for at most {MAX_QUESTIONS} prices")));
    }
    questions.iter().map(|question| quote(question, policy)).collect()
}

fn quote(question: &Question, policy: &Policy) -> Result<Quote, Refusal> {
    let name = question.name.parse::<DomainName>().ok();
    let Some((name, zone)) = name.and_then(|name| policy.registrable(&name).ok().map(|zone| (name, zone)))
    else {
        let currency = question.currency.clone().unwrap_or_else(|| policy.defaults.currency.clone());
        return Ok(Quote {
            question: question.clone(),
            currency,
            is_premium: false,
            price: Err("The name cannot be registered here".into()),
        });
    };
    if question.currency.as_ref().is_some_and(|asked| *asked != zone.currency) {
        return Err(wrong_currency(&zone.currency));
    }
    if let Some(phase) = &question.phase {
        let asked = phase.parse().ok().map(|kind| LaunchPhase {
            kind,
            name: question.subphase.as_ref().and_then(|name| name.parse().ok()),
        });
        if !asked.is_some_and(|asked| zone.launch_phase().is_meant_by(&asked)) {
            return Err(Code::Range
                .because(format!("the launch phase of {name} is {}", zone.launch_phase()))
                .part("command"));
        }
    }
    // §3.8: during a launch, the answer says which phase the price is of.
    let mut question = question.clone();
    if zone.phase != PhaseKind::Open {
        question.phase.get_or_insert_with(|| zone.phase.to_string());
        question.subphase = question.subphase.or(zone.phase_name.as_ref().map(ToString::to_string));
    }
    let (currency, is_premium) = (zone.currency.clone(), zone.premium_price(&name).is_some());
    Ok(Quote { price: price(&question, &name, zone).map_err(str::to_owned), question, currency, is_premium })
}

fn price(question: &Question, name: &DomainName, zone: &ZonePolicy) -> Result<Option<Charge>, &'static str> {
    let months = question.months.unwrap_or(12);
    let (what, longest) = match (&*question.command, question.custom_name.as_deref()) {
        ("create", _) => (Billed::Create, zone.max_period_years),
        ("renew", _) if zone.renew_command => (Billed::Renew, zone.max_period_years),
        ("transfer", _) if zone.max_transfer_years == 0 => return Ok(None),
        ("transfer", _) => (Billed::Transfer, zone.max_transfer_years),
        ("restore", _) => return Ok(Some(zone.charge(name, Billed::Restore, 0))),
        ("custom", Some("sync")) if months <= 12 => return Ok(Some(zone.charge(name, Billed::Sync, months))),
        ("update" | "delete", _) => return Ok(None),
        _ => return Err("There is no such command here"),
    };
    if months > u32::from(longest.min(zone.max_years)) * 12 || zone.whole_years && !months.is_multiple_of(12)
    {
        return Err("The period is not allowed");
    }
    Ok(Some(zone.charge(name, what, months)))
}

/// What a pending transfer will cost its gaining registrar, or give back to its losing one.
pub fn transfer_bill(domain: &Domain, asker: &ClientId, policy: &Policy) -> Option<Bill> {
    let (transfer, name) = (domain.pending_transfer().filter(|it| it.months > 0)?, &domain.data.name);
    let zone = policy.for_domain(name);
    let charge = match asker {
        _ if *asker == transfer.gaining => zone.charge(name, Billed::Transfer, transfer.months),
        _ if *asker == transfer.losing => {
            refund_of(domain.data.last_auto_renewal().filter(|it| it.paid > Amount::ZERO)?)
        }
        _ => return None,
    };
    let charges = vec![Charge { is_delayed: true, ..charge }];
    Some(Bill { currency: zone.currency.clone(), months: Some(transfer.months), charges, funds: None })
}
