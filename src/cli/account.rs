//! `epp-sandbox account` and `ledger`

use anyhow::Result;
use chrono::{Months, NaiveDate};
use serde_json::{Value, json};

use super::remote::{Remote, items, plain, table};
use crate::{admin::client::escape, model::money::amount::Amount};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  epp-sandbox account ClientX\n  epp-sandbox account ClientX --balance 100.00 --threshold 20.00"
)]
pub struct AccountArgs {
    registrar: String,
    /// Set the funds; the difference goes in the ledger
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true)]
    balance: Option<String>,
    /// Set how far below zero the funds may go
    #[arg(long, value_name = "AMOUNT")]
    credit_limit: Option<String>,
    /// Set the available amount below which the registrar is told
    #[arg(long, value_name = "AMOUNT")]
    threshold: Option<String>,
    #[command(flatten)]
    remote: Remote,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  epp-sandbox ledger ClientX\n  epp-sandbox ledger ClientX --month 2030-01 --csv > january.csv"
)]
pub struct LedgerArgs {
    registrar: String,
    /// Only entries at or after this time
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// Only entries before this time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Only the entries of one month, in UTC
    #[arg(long, value_name = "YYYY-MM", conflicts_with_all = ["from", "until"], value_parser = first_day)]
    month: Option<NaiveDate>,
    /// Print CSV, for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    remote: Remote,
}

fn first_day(month: &str) -> Result<NaiveDate, &'static str> {
    format!("{month}-01").parse().map_err(|_| "must be a month such as 2030-01")
}

const COLUMNS: [&str; 11] = [
    "number",
    "date",
    "operation",
    "refund",
    "name",
    "amount",
    "currency",
    "balance",
    "sv_trid",
    "period",
    "cl_trid",
];

pub fn account(args: &AccountArgs) -> Result<()> {
    let given =
        [("balance", &args.balance), ("credit_limit", &args.credit_limit), ("threshold", &args.threshold)];
    let patch: serde_json::Map<_, _> =
        given.into_iter().filter_map(|(key, value)| Some((key.into(), value.clone()?.into()))).collect();
    let path = format!("/registrars/{}", escape(&args.registrar));
    args.remote.ask(
        |api| {
            if patch.is_empty() {
                api.get(&path)
            } else {
                api.call("PATCH", &path, json!({"account": patch}).to_string().as_bytes())
            }
        },
        |registrar| match &registrar["account"] {
            Value::Null => {
                say!("{} has no account, so nothing is refused for money.", plain(&registrar["id"]))
            }
            account => {
                let held = account.get("held").map(|_| "held");
                let columns: Vec<_> = given.iter().map(|(key, _)| *key).chain(held).collect();
                table(std::slice::from_ref(account), &columns)
            }
        },
    )
}

pub fn ledger(LedgerArgs { registrar, from, until, month, csv, remote }: &LedgerArgs) -> Result<()> {
    let [from, until] = match month {
        Some(first) => {
            [Some(*first), first.checked_add_months(Months::new(1))].map(|day| day.map(|it| it.to_string()))
        }
        None => [from.clone(), until.clone()],
    };
    let query = serde_urlencoded::to_string([("from", from), ("until", until)])?;
    let path = format!("/registrars/{}/ledger?{query}", escape(registrar));
    let entries = remote.answer(|api| api.all(&path).map(Value::from))?;
    if !csv {
        remote.show(&entries, |entries| table(items(entries), &COLUMNS));
        return Ok(());
    }
    let mut out = csv::Writer::from_writer(std::io::stdout());
    out.write_record(COLUMNS)?;
    for entry in items(&entries) {
        out.write_record(COLUMNS.map(|column| inert(plain(&entry[column]))))?;
    }
    Ok(out.flush()?)
}

/// A spreadsheet takes a cell that starts so for a formula, unless it is a number.
fn inert(cell: String) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<Amount>().is_err();
    if is_formula { format!("'{cell}") } else { cell }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_is_never_a_formula() {
        assert_eq!(
            ["=1+1", " @A1", "-2+3", "-10.00", "a.example"].map(|it| super::inert(it.into())),
            ["'=1+1", "' @A1", "'-2+3", "-10.00", "a.example"]
        );
    }
}
