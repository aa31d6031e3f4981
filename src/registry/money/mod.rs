//! Charging for operations, the accounts that pay, and prices that are asked for.

pub mod accounts;
mod add_grace;
pub mod charges;
pub mod fees;
pub mod holds;
pub mod ledger;
pub mod quotes;
