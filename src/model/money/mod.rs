//! Amounts, prices, accounts and what a command costs.

pub mod account;
pub mod add_grace;
pub mod amount;
pub mod bill;
pub mod prices;
