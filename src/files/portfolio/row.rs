//! One row as a domain.

use std::{collections::BTreeMap, net::IpAddr};

use super::{
    dates::{Date, DateOrder, Dates, says_none},
    headings::Field,
    statuses::{self, LOCK, REGISTRY_LOCK, Said},
    table::Row,
};
use crate::model::{
    draft::DomainDraft,
    flaw::{Flaw, SKIP},
    object::domain::NameServer,
    value::{
        grace::Phase,
        moment::Moment,
        name::DomainName,
        status::{Status, StatusEntry},
        text::{ClientId, Excerpt},
    },
};

pub const NAME_A_REGISTRAR: &str = "name the sponsor with --registrar";

/// What the rows of one file have in common.
pub struct Layout<'a> {
    pub columns: Vec<(usize, Field, Dates)>,
    pub order: Option<DateOrder>,
    /// The order is the user's, so a date that has the other is wrong.
    pub is_order_given: bool,
    pub sponsor: Option<&'a ClientId>,
}

pub struct Read {
    pub draft: Result<DomainDraft, Vec<Flaw>>,
    /// Values that were passed over, by the noun for them.
    pub not_applied: Vec<(&'static str, String)>,
}

fn flaw(kind: &str, field: Field, why: impl Into<String>) -> Flaw {
    Flaw::new(kind, Some(&field.to_string()), why, SKIP)
}

impl Layout<'_> {
    fn cells<'a>(&'a self, row: &'a Row, wanted: Field) -> impl Iterator<Item = (&'a str, &'a Dates)> {
        let columns = self.columns.iter().filter(move |(_, field, _)| *field == wanted);
        columns.map(|(column, _, dates)| (row.cell(*column), dates)).filter(|(cell, _)| !says_none(cell))
    }

    fn cell<'a>(&'a self, row: &'a Row, field: Field) -> Option<&'a str> {
        self.cells(row, field).next().map(|(cell, _)| cell)
    }

    pub fn name(&self, row: &Row) -> String {
        let cell = self.cell(row, Field::Name).unwrap_or_default();
        // An internationalized name may have its other spelling behind it.
        let name =
            cell.split_once(" (").filter(|(name, _)| name.contains('.')).map_or(cell, |(name, _)| name);
        match self.cell(row, Field::Tld) {
            Some(tld) => format!("{name}.{}", tld.trim_start_matches('.')),
            None => name.to_owned(),
        }
    }

    pub fn has_date(&self, row: &Row) -> bool {
        let cells = self.cells(row, Field::ExpiresAt).chain(self.cells(row, Field::CreatedAt));
        cells
            .into_iter()
            .any(|(cell, dates)| dates.read(cell).is_some_and(|date| !matches!(date, Date::Absent)))
    }

    fn date(&self, row: &Row, field: Field) -> Result<Option<Moment>, Box<Flaw>> {
        let Some((cell, dates)) = self.cells(row, field).next() else { return Ok(None) };
        let shown = Excerpt(cell);
        let time = match (dates.read(cell), self.order) {
            (Some(Date::Absent), _) => return Ok(None),
            (Some(Date::Sure(moment)), _) => return Ok(Some(moment)),
            (Some(Date::Ordered(Some(time), _)), Some(DateOrder::Dmy)) | (Some(Date::Ordered(_, Some(time))), Some(DateOrder::Mdy)) => time,
            (Some(Date::Ordered(..)), Some(order)) if self.is_order_given => {
                return Err(flaw("date_against_order", field, format!("{shown} is no date in the order {order}")).into());
            }
            (Some(Date::Ordered(dmy, mdy)), _) => dmy.xor(mdy).or(dmy.filter(|_| dmy == mdy)).ok_or_else(|| {
                let why = format!("is {shown}, where day and month could be either way round, and the file does not show which");
                Flaw::new("date_order", Some(&field.to_string()), why, "say which with --date-order dmy or --date-order mdy")
            })?,
            (None, _) => return Err(flaw("date", field, format!("{shown} cannot be read as a date, such as 2030-01-31")).into()),
        };
        Ok(Some(Moment::At(time)))
    }

    pub fn read(&self, row: &Row) -> Read {
        let (mut flaws, mut not_applied) = (Vec::new(), Vec::new());
        let name = self.name(row);
        let name = DomainName::forgiving(&name).map_err(|why| match name.is_empty() {
            true => flaws.push(flaw("missing", Field::Name, "the row has none")),
            false => flaws.push(flaw("name", Field::Name, format!("{} {why}", Excerpt(&name)))),
        });
        let [expires_at, created_at] = [Field::ExpiresAt, Field::CreatedAt]
            .map(|field| self.date(row, field).map_err(|it| flaws.push(*it)).unwrap_or_default());
        let (statuses, state) = self.statuses(row, &mut flaws, &mut not_applied);
        let ns = self.name_servers(row, &mut flaws, &mut not_applied);
        let registrant = self.cell(row, Field::Registrant).and_then(|cell| {
            cell.parse().map_err(|_| not_applied.push(("registrants", "not a contact's id".to_owned()))).ok()
        });
        let auth_info = self.cell(row, Field::AuthInfo).and_then(|cell| {
            cell.parse()
                .map_err(|_| {
                    flaws.push(flaw("value", Field::AuthInfo, "must be one line of at most 255 characters"))
                })
                .ok()
        });
        let named = self.cell(row, Field::Registrar);
        let registrar = named.and_then(|cell| cell.parse().ok()).or_else(|| {
            not_applied.extend(named.map(|cell| ("registrars", cell.to_owned())));
            self.sponsor.cloned()
        });
        if registrar.is_none() {
            let why = named
                .map_or("there is none".to_owned(), |cell| format!("{} is no registrar here", Excerpt(cell)));
            flaws.push(Flaw::new("registrar", Some("registrar"), why, NAME_A_REGISTRAR));
        }
        let draft = match (name, registrar) {
            (Ok(name), Some(registrar)) if flaws.is_empty() => Ok(DomainDraft {
                line: Some(row.line),
                expires_at,
                created_at,
                statuses,
                state,
                ns,
                registrant,
                auth_info,
                ..DomainDraft::established(name, registrar)
            }),
            _ => Err(flaws),
        };
        Read { draft, not_applied }
    }

    fn statuses(
        &self,
        row: &Row,
        flaws: &mut Vec<Flaw>,
        not_applied: &mut Vec<(&str, String)>,
    ) -> (Vec<StatusEntry>, Option<Phase>) {
        let mut said: Vec<Said> =
            self.cells(row, Field::Statuses).flat_map(|(cell, _)| statuses::read(cell)).collect();
        for (field, held) in [(Field::Lock, LOCK), (Field::RegistryLock, REGISTRY_LOCK)] {
            said.extend(self.cells(row, field).flat_map(|(cell, _)| match statuses::flag(cell) {
                Some(true) => held.iter().copied().map(Said::Set).collect(),
                Some(false) => Vec::new(),
                None => statuses::read(cell),
            }));
        }
        let (mut set, mut phases) = (BTreeMap::<Status, _>::new(), Vec::new());
        for said in said {
            match said {
                Said::Set(status) => drop(set.insert(status, StatusEntry { status, text: None, lang: None })),
                Said::Phase(phase) => phases.push(phase),
                Said::NotApplied(words) => not_applied.push(("statuses", words)),
                Said::Misspelt(word) => flaws.push(flaw(
                    "status",
                    Field::Statuses,
                    format!("{} is not an EPP status", Excerpt(&word)),
                )),
            }
        }
        // A domain is pendingDelete in all three phases.
        let phase = [Phase::PendingRestore, Phase::Redemption, Phase::PendingDelete]
            .into_iter()
            .find(|it| phases.contains(it));
        (set.into_values().collect(), phase)
    }

    fn name_servers(
        &self,
        row: &Row,
        flaws: &mut Vec<Flaw>,
        not_applied: &mut Vec<(&str, String)>,
    ) -> Vec<NameServer> {
        let mut servers: Vec<NameServer> = Vec::new();
        for (cell, _) in self.cells(row, Field::Ns) {
            let words = cell.split(|c: char| c.is_whitespace() || ",;|/()[]{}\"'".contains(c));
            let (addresses, others): (Vec<_>, Vec<_>) =
                words.partition(|word| word.parse::<IpAddr>().is_ok());
            not_applied
                .extend(addresses.into_iter().map(|address| ("name server addresses", address.to_owned())));
            // What is before a colon, as in `NS: ns1.example.net`, is a label.
            let names: Vec<&str> = others
                .iter()
                .flat_map(|word| word.split(':'))
                .filter(|word| word.trim_matches('.').contains('.'))
                .collect();
            if names.is_empty() {
                not_applied.push(("name servers", cell.to_owned()));
            }
            for name in names {
                match DomainName::forgiving(name) {
                    Ok(name) if servers.iter().any(|server| server.name == name) => {}
                    Ok(name) => servers.push(NameServer::named(name)),
                    Err(why) => flaws.push(flaw("name", Field::Ns, format!("{} {why}", Excerpt(name)))),
                }
            }
        }
        servers
    }
}
