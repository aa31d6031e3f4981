//! Lists of premium, reserved and claimed labels, as registries and the Trademark Clearinghouse publish them.

mod columns;
mod price;
mod rows;

use self::{
    columns::{Columns, Field},
    rows::Row,
};
use super::{
    saved::{self, FileError},
    workbook,
};
use crate::model::{
    file_problem::{FileProblem, FileProblems},
    lists::{
        label_list::{Label, LabelList, ListBuilder},
        labels::ALLOWED_IN_SUNRISE,
        premium::{Premium, PremiumPrices, TierName},
    },
    value::{
        name::Zone,
        text::{self, Excerpt},
    },
    zone_change::ListKind,
    zone_policy::ZonePolicy,
};

/// How far down a header may be.
const TITLE_ROWS: usize = 30;

pub struct ReadList {
    pub list: LabelList,
    /// The rows that are for other zones, or that say that their label is not reserved.
    pub passed_over: usize,
    /// With any, the list is not to be used.
    pub flaws: FileProblems,
}

pub struct Reader<'a> {
    pub kind: ListKind,
    pub zone: &'a Zone,
    pub rules: &'a ZonePolicy,
}

/// The field that is wrong, and why.
type Flaw = (&'static str, String);

impl Reader<'_> {
    /// Of a workbook, the first sheet that has anything is read.
    pub fn read(&self, bytes: &[u8]) -> Result<ReadList, FileError> {
        let Some(sheets) = workbook::read(bytes)? else {
            return self.read_rows(rows::of_text(&saved::decode_table(bytes)?.0));
        };
        let sheet = sheets.into_iter().find(|it| !it.is_hidden && !it.rows.is_empty());
        let rows = sheet.into_iter().flat_map(|it| it.rows);
        self.read_rows(rows.filter_map(|(line, cells)| Row::new(line, cells.into_iter().map(Into::into))))
    }

    fn read_rows<'r>(&self, mut rows: impl Iterator<Item = Row<'r>>) -> Result<ReadList, FileError> {
        let top: Vec<Row> = rows.by_ref().take(TITLE_ROWS).collect();
        let (columns, start) = Columns::find(&top, self.kind);
        if self.kind == ListKind::Reserved && columns.has(Field::LookupKey) && !columns.has(Field::Status) {
            return Err(FileError::new("it has lookup keys, so it is a list of claims"));
        }
        let (mut builder, mut flaws, mut passed_over) = (ListBuilder::default(), FileProblems::default(), 0);
        let problem = |(field, why): Flaw, line| FileProblem::new(field, Some(field), why, "").on(Some(line));
        for row in top.into_iter().skip(start).chain(rows) {
            match self.entry(&row, &columns) {
                Ok(Some((label, value))) => builder.add(&label, &value, row.line),
                Ok(None) => passed_over += 1,
                Err(flaw) => flaws.add(problem(flaw, row.line)),
            }
        }
        let list = builder.finish(|label, first, again| {
            let why = format!("{label} is on line {first} too, with other values");
            flaws.add(FileProblem::new("repeat", Some("label"), why, "").on(Some(again)))
        });
        match list.count() == 0 && passed_over > 0 && flaws.0.is_empty() {
            true => {
                Err(FileError::new(format!("no row is of a {} label in the zone {}", self.kind, self.zone)))
            }
            false => Ok(ReadList { list, passed_over, flaws }),
        }
    }

    fn entry(&self, row: &Row, columns: &Columns) -> Result<Option<(Label, String)>, Flaw> {
        let cell = |field| columns.get(row, field);
        let zone =
            cell(Field::Zone).map(|it| Zone::forgiving(it).map_err(|why| ("tld", why.0))).transpose()?;
        if zone.is_some_and(|zone| zone != *self.zone) {
            return Ok(None);
        }
        let label = self.label(cell(Field::Label).unwrap_or_default())?;
        let value = match (self.kind, cell(Field::Status), cell(Field::LookupKey)) {
            (ListKind::Premium, ..) => self.premium(&cell)?.listed(),
            (ListKind::Reserved, Some(status), _) => {
                match &*status.to_lowercase().replace(|c: char| !c.is_alphabetic(), "") {
                    "available" | "unreserved" | "registered" => return Ok(None),
                    "allowedinsunrise" | "namecollision" => ALLOWED_IN_SUNRISE.into(),
                    _ if status.contains(|c: char| c.is_ascii_digit()) => {
                        return Err(("status", format!("{} is no kind of reservation", Excerpt(status))));
                    }
                    _ => String::new(),
                }
            }
            (ListKind::Claims, _, Some(key)) => {
                text::token(key, 1, 255).map_err(|why| ("lookup-key", why.0))?.into()
            }
            _ => String::new(),
        };
        Ok(Some((label, value)))
    }

    /// A label, or a whole name in the zone.
    fn label(&self, cell: &str) -> Result<Label, Flaw> {
        let (label, rest) = cell.split_once('.').unwrap_or((cell, ""));
        match label.parse::<Label>() {
            Err(why) => Err(("label", format!("{} {why}", Excerpt(cell)))),
            Ok(_) if !rest.is_empty() && Zone::forgiving(rest).as_ref() != Ok(self.zone) => {
                Err(("zone", format!("{} is not directly under {}", Excerpt(cell), self.zone)))
            }
            Ok(label) => Ok(label),
        }
    }

    fn premium<'r>(&self, cell: &impl Fn(Field) -> Option<&'r str>) -> Result<Premium, Flaw> {
        let currency = &self.rules.currency;
        if let Some(other) = cell(Field::Currency).filter(|it| !it.eq_ignore_ascii_case(currency)) {
            return Err(("currency", format!("{} is not the zone's, {currency}", Excerpt(other))));
        }
        let price =
            |field| cell(field).map(|it| price::read(it, currency)).transpose().map_err(|why| ("price", why));
        let both = price(Field::Price)?;
        let prices = PremiumPrices {
            create: price(Field::Create)?.or(both),
            renew: price(Field::Renew)?.or(both),
            transfer: price(Field::Transfer)?,
            tier: cell(Field::Tier).map(str::parse::<TierName>).transpose().map_err(|why| ("tier", why.0))?,
        };
        let premium = Premium::new(prices).map_err(|why| ("price", why.0))?;
        match premium.priced_by().filter(|tier| !self.rules.tiers.contains_key(*tier)) {
            Some(tier) => Err(("tier", format!("the row has no price, and the zone's tiers have no {tier}"))),
            None => Ok(premium),
        }
    }
}
