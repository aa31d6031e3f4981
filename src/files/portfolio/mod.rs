//! A registrar's list of domains, as shops, billing systems and spreadsheets export it.

mod columns;
mod dates;
mod headings;
mod row;
mod statuses;
mod table;

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Serialize;

pub use self::{
    columns::Mapping,
    dates::DateOrder,
    headings::Field,
    statuses::{LOCK, REGISTRY_LOCK},
};
use self::{
    dates::Dates,
    row::{Layout, NAME_A_REGISTRAR},
    table::{Row, Table, is_domain},
};
use crate::model::{
    draft::Fixtures,
    flaw::{Flaw, Flaws, Lines, SKIP},
    value::text::{ClientId, Excerpt},
};

/// What the user says about a file.
#[derive(Clone, Default)]
pub struct Hints {
    /// The sponsor of each domain whose row names none of the sandbox's registrars.
    pub registrar: Option<ClientId>,
    pub columns: Vec<Mapping>,
    pub date_order: Option<DateOrder>,
}

/// How a CSV file was read.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Reading {
    /// Each column of a CSV file, and what it was read as.
    pub columns: Vec<Column>,
    /// The columns that were not used.
    pub ignored_columns: Vec<String>,
    /// The order of day and month, if the file's dates show one or it was given.
    pub date_order: Option<DateOrder>,
    /// How many values of each kind were passed over.
    pub not_applied: BTreeMap<&'static str, usize>,
    /// All of this, and what was made up, in sentences.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Column {
    /// Counting from 1.
    number: usize,
    /// Its number, if it has no heading.
    heading: String,
    field: Option<Field>,
}

pub fn parse(text: &str, hints: &Hints, flaws: &mut Flaws) -> (Fixtures, Reading) {
    let mut fixtures = Fixtures { create_missing: true, ..Fixtures::default() };
    let table = Table::find(text, |heading| hints.columns.iter().any(|mapping| mapping.names(heading)));
    let fields = table.as_ref().map(|table| table.fields(&hints.columns, flaws)).unwrap_or_default();
    let Some(table) = table.filter(|_| fields.contains(&Some(Field::Name))) else {
        let why = "there is no header row with a column called name or domain, and no column of domain names";
        flaws.add(Flaw::new("column", None, why, "name the column with --column HEADING=name"));
        return (fixtures, Reading::default());
    };
    let used = fields
        .iter()
        .enumerate()
        .filter_map(|(column, field)| Some((column, (*field)?, Dates::under(&table.headings[column]))));
    let layout = Layout {
        columns: used.collect(),
        order: hints.date_order.or_else(|| order_shown(&table, &fields)),
        is_order_given: hints.date_order.is_some(),
        sponsor: hints.registrar.as_ref(),
    };
    require_expiries(&table, &fields, flaws);
    if hints.registrar.is_none() && !fields.contains(&Some(Field::Registrar)) {
        flaws.add(Flaw::new(
            "column",
            Some("registrar"),
            "there is none, and no column for it",
            NAME_A_REGISTRAR,
        ));
    }

    let last_domain = table.rows.iter().rposition(|row| is_domain(&layout.name(row)));
    let (mut passed_lines, mut not_applied) =
        (table.title_lines.clone(), BTreeMap::<_, (usize, BTreeSet<_>)>::new());
    for (at, row) in table.rows.iter().enumerate() {
        let line = Some(row.line);
        if row.has_open_quote {
            // The rows that it has swallowed cannot be told apart, and so cannot be left out.
            flaws.add(Flaw { count: 0, ..Flaw::new("quote", None, "a quote is not closed", "").on(line) });
        } else if is_remark(&layout, row, last_domain.map(|last| at > last)) {
            passed_lines.push(row.line);
        } else if row.cells().skip(fields.len()).any(|cell| !cell.is_empty()) {
            let why =
                format!("the row has more cells than the header's {}; put a list in quotes", fields.len());
            flaws.add(Flaw::new("width", None, why, SKIP).on(line));
        } else {
            let read = layout.read(row);
            match read.draft {
                Ok(draft) => fixtures.domains.push(draft),
                Err(found) => {
                    let is_new =
                        |flaw: &Flaw| flaw.kind != "registrar" || fields.contains(&Some(Field::Registrar));
                    found.into_iter().filter(is_new).for_each(|flaw| flaws.add(flaw.on(line)));
                    continue;
                }
            }
            for (noun, value) in read.not_applied {
                let (count, examples) = not_applied.entry(noun).or_default();
                *count += 1;
                examples.extend((examples.len() < 5).then(|| Excerpt(&value).to_string()));
            }
        }
    }

    let mut reading = Reading::of(&table, &fields, layout.order);
    if !passed_lines.is_empty() {
        reading
            .notes
            .push(format!("Passed over as a title or footer: {}.", Lines(&passed_lines, passed_lines.len())));
    }
    for (noun, (count, examples)) in not_applied {
        reading
            .notes
            .push(format!("Not applied: {noun}: {count} ({}).", Vec::from_iter(examples).join(", ")));
        reading.not_applied.insert(noun, count);
    }
    (fixtures, reading)
}

/// The order of day and month, if some dates in the file rule one out and none rules the other out.
fn order_shown(table: &Table, fields: &[Option<Field>]) -> Option<DateOrder> {
    let dates = Dates::under("");
    let is_dated =
        |column: &usize| fields[*column].map_or_else(|| table.looks_like_dates(*column), Field::is_date);
    let cells = (0..fields.len()).filter(is_dated).flat_map(|column| table.values(column));
    let mut shown = cells.filter_map(|cell| dates.read(cell)?.shows());
    shown.next().filter(|first| shown.all(|other| other == *first))
}

/// Making expiries up is wrong if they may be in a column that was not understood.
fn require_expiries(table: &Table, fields: &[Option<Field>], flaws: &mut Flaws) {
    let columns = || 0..fields.len();
    if columns().any(|column| {
        fields[column] == Some(Field::ExpiresAt)
            && table
                .values(column)
                .any(|cell| !matches!(Dates::under("").read(cell), Some(dates::Date::Absent)))
    }) {
        return;
    }
    for column in columns().filter(|column| fields[*column].is_none() && table.looks_like_dates(*column)) {
        let label = table.label(column);
        let why = format!("no column was understood as the expiry, but the column {label} holds dates");
        let remedy =
            format!("say what it is with --column '{label}=expires_at' or --column '{label}=ignore'");
        flaws.add(Flaw::new("column", Some("expires_at"), why, remedy));
    }
}

/// Whether a row is a subtitle, a total or a footer, and not a try at a domain. `is_below` says
/// whether it is under the last domain, if any name in the file has a dot.
fn is_remark(layout: &Layout<'_>, row: &Row, is_below: Option<bool>) -> bool {
    let name = layout.name(row);
    let is_comment = row.cell(0).starts_with('#') && row.cells().count() == 1;
    let has_dot = name
        .split(' ')
        .any(|word| word.trim_matches('.').contains('.') && word.contains(char::is_alphabetic));
    let is_prose = name.contains(' ') || !name.contains(char::is_alphanumeric);
    match is_below {
        _ if is_comment || name.starts_with('#') => true,
        _ if has_dot && name.split(' ').count() < 3 => false,
        Some(true) => name.contains([' ', ':']) || !layout.has_date(row),
        _ => is_prose && row.cells().filter(|cell| !cell.is_empty()).count() == 1,
    }
}

impl Reading {
    pub fn has(&self, field: Field) -> bool {
        self.columns.iter().any(|column| column.field == Some(field))
    }

    fn of(table: &Table, fields: &[Option<Field>], date_order: Option<DateOrder>) -> Self {
        let is_blank =
            |column: usize| table.headings[column].is_empty() && table.values(column).next().is_none();
        let columns = fields.iter().enumerate().filter(|(column, _)| !is_blank(*column));
        let columns: Vec<Column> = columns
            .map(|(column, field)| Column {
                number: column + 1,
                heading: table.label(column),
                field: field.filter(|it| *it != Field::Ignore),
            })
            .collect();
        let ignored_columns: Vec<String> =
            columns.iter().filter(|it| it.field.is_none()).map(|it| it.heading.clone()).collect();
        let read: Vec<String> =
            columns.iter().filter_map(|it| Some(format!("{} as {}", it.heading, it.field?))).collect();
        let mut notes = vec![format!("Read columns: {}.", read.join(", "))];
        notes.extend(
            (!ignored_columns.is_empty())
                .then(|| format!("Ignored columns: {}.", ignored_columns.join(", "))),
        );
        notes.extend(date_order.map(|order| {
            format!(
                "Read dates in digits with the {} first.",
                if order == DateOrder::Dmy { "day" } else { "month" }
            )
        }));
        Self { columns, ignored_columns, date_order, notes, not_applied: BTreeMap::new() }
    }
}
