//! A registrar's funds and ledger.

use serde::Deserialize;
use serde_json::json;

use super::{error::Error, sandbox::Sandbox};

/// A charge or a refund. Amounts are exact decimals, such as `-10.00`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct LedgerEntry {
    /// What it was for, such as `create`.
    pub operation: String,
    /// The domain that it was for.
    pub name: Option<String>,
    /// Negative for a charge.
    pub amount: String,
    /// The funds after it.
    pub balance: String,
    /// When it was made, in RFC 3339.
    pub date: String,
    /// The time that it is for, such as `2y`.
    pub period: Option<String>,
    /// Of the registrar's own command that caused it.
    pub cl_trid: Option<String>,
}

impl Sandbox {
    /// Sets a registrar's funds. From then on, a command that they do not cover is refused.
    ///
    /// ```
    /// let sandbox = epp_sandbox::Sandbox::start()?;
    /// sandbox.set_balance("ClientX", "25.00")?;
    /// assert_eq!(sandbox.ledger("ClientX")?[0].balance, "25.00");
    /// # Ok::<(), epp_sandbox::Error>(())
    /// ```
    pub fn set_balance(&self, registrar: &str, balance: &str) -> Result<(), Error> {
        self.change_registrar(registrar, &json!({"account": {"balance": balance}})).map(drop)
    }

    /// A registrar's charges and refunds, oldest first.
    pub fn ledger(&self, registrar: &str) -> Result<Vec<LedgerEntry>, Error> {
        self.route("GET /registrars/{id}/ledger", &[registrar]).items()
    }
}
