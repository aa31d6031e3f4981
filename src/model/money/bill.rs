//! What a command costs or would cost, and what a registrar has agreed to pay.

use super::{
    account::Funds,
    amount::{Amount, Currency},
    prices::Billed,
};
use crate::model::{
    extension::{launch::LaunchPhase, service_key::ServiceKey},
    lists::premium::TierName,
    value::time::{Span, Time},
};

pub const CHARGE: ServiceKey = ServiceKey("charge");

#[derive(Clone, Debug, PartialEq)]
pub struct Charge {
    pub what: Billed,
    /// Negative for a refund.
    pub amount: Amount,
    /// The time that it pays for. A restore has none.
    pub months: u32,
    /// How long a delete gives it back for.
    pub grace: Span,
    /// It falls due only when the command completes.
    pub is_delayed: bool,
    /// It is at the premium price of its name.
    pub is_premium: bool,
    /// The command must agree to it (RFC 8748 §4).
    pub needs_agreement: bool,
}

/// What a transform or a transfer query tells of money.
#[derive(Debug)]
pub struct Bill {
    pub currency: Currency,
    /// Of a transfer.
    pub months: Option<u32>,
    pub charges: Vec<Charge>,
    pub funds: Option<Funds>,
}

/// The fee that a transform says it will pay.
#[derive(Clone, Debug)]
pub struct Agreement {
    pub currency: Option<Currency>,
    pub total: Amount,
}

/// One price that a check or an info asks for.
#[derive(Clone, Debug)]
pub struct PriceQuery {
    /// Its place among the names that are asked about, of which two can be the same.
    pub place: usize,
    /// As it was sent.
    pub name: String,
    pub command: String,
    pub custom_name: Option<String>,
    pub months: Option<u32>,
    /// The period was written in months, and is to be answered so.
    pub is_in_months: bool,
    pub currency: Option<Currency>,
    pub phase: Option<String>,
    pub subphase: Option<String>,
    /// The class that the client expects the name to be in.
    pub class: Option<String>,
    /// When the command is to be sent, if not now.
    pub date: Option<Time>,
}

#[derive(Clone, Debug)]
pub struct Quote {
    pub query: PriceQuery,
    pub currency: Currency,
    /// The phase that the price is of. A name that cannot be registered has none.
    pub phase: Option<LaunchPhase>,
    pub is_premium: bool,
    pub tier: Option<TierName>,
    /// No charges for a command that is free, or why there is no price.
    pub price: Result<Vec<Charge>, String>,
}

impl Quote {
    pub fn class(&self) -> &str {
        self.tier.as_deref().unwrap_or(if self.is_premium { "premium" } else { "standard" })
    }

    /// A name of any tier is also a premium name.
    pub fn is_of_class(&self, class: &str) -> bool {
        class == self.class() || self.is_premium && class == "premium"
    }
}

/// The prices that one command asks for.
pub struct PriceQueries {
    pub queries: Vec<PriceQuery>,
    /// The answer has no way to say that there is no price, so a query without one refuses the command.
    pub need_prices: bool,
}

/// One for each of the [`PriceQueries`].
pub struct Quotes(pub Vec<Quote>);
