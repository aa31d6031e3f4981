//! A price as a list writes it, such as `USD 800`, `$1,200.00` or `9,50 EUR`.

use crate::model::{
    money::amount::{Amount, Currency},
    value::text::Excerpt,
};

pub fn read(cell: &str, currency: &Currency) -> Result<Amount, String> {
    let number = cell.trim_matches(|c: char| !c.is_ascii_digit() && !"-.".contains(c));
    let unit = cell.replacen(number, "", 1);
    let is_own = match unit.trim() {
        "" => true,
        "$" => currency.ends_with('D'),
        "€" => &**currency == "EUR",
        "£" => &**currency == "GBP",
        "US$" => &**currency == "USD",
        code => code.eq_ignore_ascii_case(currency),
    };
    let amount = in_decimal(number).and_then(|it| it.parse().ok());
    match amount {
        None => Err(format!("{} is not a price such as 800.00", Excerpt(cell))),
        Some(_) if !is_own => Err(format!("{} is not in the zone's currency, {currency}", Excerpt(cell))),
        Some(amount) => Ok(amount),
    }
}

/// `None` for `1.200`, which could be either of two amounts.
fn in_decimal(number: &str) -> Option<String> {
    let (whole, fraction) = match number.rfind([',', '.']).map(|at| (&number[..at], &number[at..])) {
        Some((whole, fraction)) if fraction.len() <= 3 => (whole, &fraction[1..]),
        Some((_, fraction)) if fraction.starts_with('.') => return None,
        _ => (number, ""),
    };
    let mut groups = whole.split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']);
    let first = groups.next()?;
    let joined =
        groups.try_fold(first.to_owned(), |joined, group| (group.len() == 3).then(|| joined + group))?;
    Some(format!("{joined}.{fraction}"))
}
