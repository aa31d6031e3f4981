//! What a command costs or would cost, and what a registrar has agreed to pay.

use super::{
    account::Funds,
    amount::{Amount, Currency},
    prices::Billed,
};
use crate::model::value::time::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Charge {
    pub what: Billed,
    /// Negative for a refund.
    pub amount: Amount,
    /// How long a delete gives it back for.
    pub grace: Span,
    /// It falls due only when the command completes.
    pub is_delayed: bool,
    pub is_premium: bool,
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
pub struct Question {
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
}

#[derive(Debug)]
pub struct Quote {
    pub question: Question,
    pub currency: Currency,
    pub is_premium: bool,
    /// `None` for a command that is free, or why there is no price.
    pub price: Result<Option<Charge>, String>,
}
