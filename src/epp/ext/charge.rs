//! The charge extension, which gives the prices of premium names, and takes a registrar's agreement to them.

use crate::{
    epp::{
        mapping::common::DOMAIN,
        schema::{Attribute, MANY, Simple, Type, Use, one, repeated},
        service::{CommandContext, Payload, ResponseContext, Service, misplaced},
        value::Result,
        xml::{Element, Namespace, Ns},
    },
    model::{
        money::{
            amount::{Amount, decimal},
            bill::{Agreement, CHARGE},
            prices::Billed,
        },
        outcome::Outcome,
        policy::Policy,
        value::{key::Key, name::DomainName, refusal::Code, time::Period},
    },
};

const NS: Ns = Ns::Known(&Namespace::new("charge", "http://www.unitedtld.com/epp/charge-1.0"));

const NAME: Attribute = Attribute("name", Simple::ANY, Use::Optional);
const VERBS: Simple =
    Simple::OneOf(&["check", "create", "delete", "info", "renew", "transfer", "update", "custom"]);
const AMOUNT: Type = Type::text(Simple::Matching(|text| decimal(text).is_some(), "a decimal number"))
    .with(&[Attribute("command", VERBS, Use::Required), NAME]);
const SET: Type = Type::sequence(&[
    one("category", &Type::text(Simple::ANY).with(&[NAME])),
    one("type", &Type::text(Simple::OneOf(&["fee", "price", "credit", "custom"])).with(&[NAME])),
    repeated("amount", &AMOUNT, 1, MANY),
]);
const COMMANDS: &[(&str, Type)] = &[("agreement", Type::sequence(&[repeated("set", &SET, 1, MANY)]))];

const PRICED: [(&str, Billed); 3] =
    [("create", Billed::Create), ("renew", Billed::Renew), ("transfer", Billed::Transfer)];

pub fn service() -> Service {
    Service {
        needs: Some("domain"),
        commands: COMMANDS,
        fields: &[("fee", "set/amount")],
        read,
        write,
        ..Service::extension(CHARGE.0, NS)
    }
}

fn read(element: &Element, context: &mut CommandContext) -> Result<()> {
    let (verb, policy) = (&*context.object.name, context.policy);
    let is_open = !context.command_extensions.has::<Agreement>() && verb != "delete";
    let Some((Key::Domain(name), period)) =
        context.command().filter(|_| is_open).map(|it| (it.object(), it.period()))
    else {
        return Err(misplaced(element));
    };
    let zone = policy.for_domain(&name);
    let is_premium = zone.premium_prices(&name).is_some();
    let billed = PRICED.iter().find(|(command, _)| is_premium && *command == verb);
    let yearly = billed.map(|(_, what)| zone.yearly_price(&name, *what));
    let mut agreed = Vec::new();
    for set in element.all("set") {
        for amount in set.all("amount").filter(|it| it.attribute("command").as_deref() == Some(verb)) {
            // Clients differ on whether the amount is for a year or for the whole period.
            let amount: Amount = amount.value()?;
            let is_yearly = Some(amount) == yearly && set.need("type")?.token() == "price";
            agreed.push(if is_yearly {
                amount.for_months(period.unwrap_or(Period::YEAR).months())
            } else {
                amount
            });
        }
    }
    if agreed.is_empty() {
        return Err(element.reject(Code::Missing, format_args!("has no amount whose command is {verb}")));
    }
    // A standard price is in no set, and needs no agreement.
    if !is_premium && verb == "create" {
        agreed.push(zone.prices.create.for_months(period.unwrap_or(Period::YEAR).months()));
    }
    context.command_extensions.set(Agreement { currency: None, total: agreed.into_iter().sum() });
    Ok(())
}

/// A name at the standard price has none.
fn sets(name: &str, policy: &Policy, with_early_access: bool) -> Vec<Element> {
    let Some((name, zone)) =
        name.parse().ok().and_then(|name: DomainName| Some((name.clone(), policy.registrable(&name).ok()?)))
    else {
        return Vec::new();
    };
    let set = |category: Element, kind| NS.element("set").child(category).child(NS.leaf("type", kind));
    let amount = |command, amount: Amount| NS.leaf("amount", amount).attr("command", command);
    let premium = zone.premium_prices(&name).map(|prices| {
        let tier = zone.premium_tiers.get(name.label()).map(|it| &**it).or(prices.tier.as_deref());
        set(NS.leaf("category", "premium").attr("name", tier.unwrap_or("Premium")), "price")
            .children(PRICED.map(|(command, what)| amount(command, zone.yearly_price(&name, what))))
            .child(amount("update", zone.prices.restore).attr("name", "restore"))
    });
    let early_access = (with_early_access && zone.early_access_fee > Amount::ZERO).then(|| {
        set(NS.leaf("category", "earlyAccess"), "fee").child(amount("create", zone.early_access_fee))
    });
    premium.into_iter().chain(early_access).collect()
}

fn write(context: &mut ResponseContext) {
    let Payload::Outcome(outcome) = context.payload else { return };
    let Some(object) = context.object.filter(|it| it.ns == DOMAIN && context.policy.offers(CHARGE)) else {
        return;
    };
    let data = match (outcome, &*object.name) {
        (Outcome::Checked(_, answers), _) => {
            let priced = answers.iter().map(|it| (&it.name, sets(&it.name, context.policy, true)));
            let priced = priced.filter(|(_, sets)| !sets.is_empty());
            let data = NS.element("chkData").children(
                priced.map(|(name, sets)| NS.element("cd").child(NS.leaf("name", name)).children(sets)),
            );
            return context.extensions.extend(data.unless_empty());
        }
        (_, "info") => "infData",
        (_, "create") => "creData",
        (_, "renew") => "renData",
        (_, "transfer") => "trnData",
        (_, "update") if context.sent.iter().any(|it| it.get("restore").is_some()) => "upData",
        _ => return,
    };
    let name = object.get("name").map(Element::token).unwrap_or_default();
    context
        .extensions
        .extend(NS.element(data).children(sets(&name, context.policy, data == "creData")).unless_empty());
}
