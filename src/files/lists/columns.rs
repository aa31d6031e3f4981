//! Which column of a list is which.

use super::rows::Row;
use crate::model::zone_change::ListKind;

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Label,
    Zone,
    Status,
    Currency,
    /// For a create and a renew alike.
    Price,
    Create,
    Renew,
    Transfer,
    Tier,
    LookupKey,
}

fn understand(heading: &str) -> Option<Field> {
    let term = heading.to_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
    let has = |parts: &[&str]| parts.iter().any(|part| term.contains(part));
    Some(match &*term {
        _ if heading.contains(|c: char| c.is_ascii_digit() || c == '.') && !has(&["year", "yr"]) => {
            return None;
        }
        "label" | "labels" | "alabel" | "domain" | "domains" | "domainname" | "name" | "names" | "sld"
        | "dnl" | "fqdn" | "string" | "premiumname" | "reservedname" => Field::Label,
        "tld" | "zone" | "extension" => Field::Zone,
        "status" | "type" | "reservationtype" => Field::Status,
        "lookupkey" | "claimkey" | "key" => Field::LookupKey,
        _ if has(&["currency"]) => Field::Currency,
        _ if has(&["date", "restore", "redemption"]) => return None,
        _ if has(&["tier", "class", "category"]) => Field::Tier,
        _ if has(&["renew"]) && has(&["create", "regist"]) => Field::Price,
        _ if has(&["renew"]) => Field::Renew,
        _ if has(&["transfer"]) => Field::Transfer,
        _ if has(&["create", "registration", "register"]) => Field::Create,
        _ if has(&["price", "fee", "amount", "cost"]) => Field::Price,
        _ => return None,
    })
}

pub struct Columns(Vec<Option<Field>>);

impl Columns {
    /// With how many of the first rows are a title or the header.
    pub fn find(top: &[Row], kind: ListKind) -> (Self, usize) {
        let is_header = |(at, row): &(usize, &Row)| {
            let known: Vec<Field> = row.cells().filter_map(understand).collect();
            // `name` and `domain` are also labels, so one known word makes a header only by its spelling.
            let is_titled =
                |row: &Row| row.cell(0).contains(|c: char| c.is_uppercase() || c == ' ' || c == '_');
            let stands_out = *at == 0
                && (is_titled(row) || top.get(1).is_some_and(|it| it.cell(0).contains('.')))
                && !row.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
                && (row.cell(0).contains(char::is_lowercase) || !top.get(1).is_some_and(is_titled));
            known.contains(&Field::Label) && (known.len() > 1 || stands_out)
        };
        if let Some((at, header)) = top.iter().enumerate().find(is_header) {
            return (Self(header.cells().map(understand).collect()), at + 1);
        }
        let second = match kind {
            ListKind::Premium => Field::Price,
            ListKind::Reserved => Field::Status,
            ListKind::Claims => Field::LookupKey,
        };
        (Self(vec![Some(Field::Label), Some(second), (kind == ListKind::Premium).then_some(Field::Renew)]), 0)
    }

    pub fn has(&self, field: Field) -> bool {
        self.0.contains(&Some(field))
    }

    /// The first cell of that field that is not empty.
    pub fn get<'r>(&self, row: &'r Row, field: Field) -> Option<&'r str> {
        let own = self.0.iter().enumerate().filter(|(_, it)| **it == Some(field));
        own.map(|(column, _)| row.cell(column)).find(|cell| !cell.is_empty())
    }
}
