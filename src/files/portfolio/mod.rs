//! A registrar's list of domains, as shops, billing systems and spreadsheets export it.

mod columns;
mod dates;
mod headings;
mod repeats;
mod row;
mod sheets;
mod statuses;
mod table;
mod time_zones;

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
    repeats::Groups,
    row::{Layout, NAME_A_REGISTRAR},
    table::{Row, Table, is_domain},
};
use super::{
    saved::{FileError, WESTERN},
    workbook::Sheet,
};
use crate::model::{
    draft::{DomainDraft, Fixtures},
    file_problem::{FileProblem, FileProblems, Lines, SKIP},
    value::text::{ClientId, Excerpt},
};

/// What the user says about a file.
#[derive(Clone, Default)]
pub struct Hints {
    /// The sponsor of each domain whose row names none of the sandbox's registrars.
    pub registrar: Option<ClientId>,
    pub columns: Vec<Mapping>,
    pub date_order: Option<DateOrder>,
    pub sheet: Option<String>,
}

/// How a CSV file or a workbook was read.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct ReadReport {
    /// The encoding of a CSV file.
    pub encoding: Option<&'static str>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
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

pub fn parse(text: &str, hints: &Hints, flaws: &mut FileProblems) -> (Fixtures, ReadReport) {
    let table = Table::find(text, |heading| hints.columns.iter().any(|mapping| mapping.names(heading)));
    read_table(table, hints, flaws)
}

pub fn parse_workbook(
    book: Vec<Sheet>,
    hints: &Hints,
    flaws: &mut FileProblems,
) -> Result<(Fixtures, ReadReport), FileError> {
    let filled: Vec<String> =
        book.iter().filter(|it| !it.rows.is_empty()).map(|it| it.name.clone()).collect();
    let (name, table) = sheets::choose(book, hints.sheet.as_deref(), &hints.columns)?;
    let (fixtures, mut reading) = read_table(table, hints, flaws);
    let note = match sheets::listed(filled.iter().filter(|other| **other != name)) {
        others if others.is_empty() => format!("Read the sheet {}.", Excerpt(&name)),
        others => format!("Read the sheet {}, and not {others}.", Excerpt(&name)),
    };
    reading.notes.insert(0, note);
    Ok((fixtures, ReadReport { sheet: Some(name), ..reading }))
}

fn read_table(mut table: Option<Table>, hints: &Hints, flaws: &mut FileProblems) -> (Fixtures, ReadReport) {
    let mut fixtures = Fixtures { create_missing: true, ..Fixtures::default() };
    let fields = table.as_ref().map(|table| table.fields(&hints.columns, flaws)).unwrap_or_default();
    let Some(table) = table.take_if(|_| fields.contains(&Some(Field::Name))) else {
        let why = "there is no header row with a column called name or domain, and no column of domain names";
        flaws.add(FileProblem::new("column", None, why, "name the column with --column HEADING=name"));
        return (fixtures, table.map(|table| ReadReport::of(&table, &fields, None)).unwrap_or_default());
    };
    if let Some((column, value)) = table.shows_unregistered(&fields) {
        let (label, value) = (table.label(column), Excerpt(value));
        let why = format!(
            "this is a list of names that nobody holds, and not a portfolio: \
            it has no expiries, and the column {label} says {value}"
        );
        let remedy = format!(
            "load a list of reserved names with `zone reserved ZONE FILE`, and one of prices with `zone premium`; \
            to register them all the same, use --column '{label}=ignore'"
        );
        flaws.add(FileProblem::new("not_a_portfolio", None, why, remedy));
        return (fixtures, ReadReport::of(&table, &fields, None));
    }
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
        flaws.add(FileProblem::new(
            "column",
            Some("registrar"),
            "there is none, and no column for it",
            NAME_A_REGISTRAR,
        ));
    }

    let mut reading = ReadReport::of(&table, &fields, layout.order);
    let groups = group_rows(&table, &fields, &layout, &mut reading, flaws);
    fixtures.domains = read_domains(&groups, &fields, &layout, &mut reading, flaws);
    flaws.0.iter_mut().for_each(|problem| problem.lines.sort_unstable());
    (fixtures, reading)
}

/// The rows of each domain, without the titles and footers.
fn group_rows<'a>(
    table: &'a Table,
    fields: &[Option<Field>],
    layout: &Layout<'_>,
    reading: &mut ReadReport,
    flaws: &mut FileProblems,
) -> Vec<Vec<&'a Row>> {
    let last_domain = table.rows.iter().rposition(|row| is_domain(&layout.name(row)));
    let (mut groups, mut passed_lines) = (Groups::default(), table.title_lines.clone());
    for (at, row) in table.rows.iter().enumerate() {
        if row.has_open_quote {
            // The rows that it has swallowed cannot be told apart, and so cannot be left out.
            flaws.add(FileProblem {
                count: 0,
                ..FileProblem::new("quote", None, "a quote is not closed", "").on(Some(row.line))
            });
        } else if groups.add_if_continuation(fields, row) {
            continue;
        } else if is_remark(layout, row, last_domain.map(|last| at > last)) {
            passed_lines.push(row.line);
        } else {
            groups.add(&layout.name(row), row);
        }
    }
    reading.note_lines("Passed over as a title or footer", passed_lines);
    groups.rows
}

/// A domain with a problem in any of its rows is left out whole.
fn read_domains(
    groups: &[Vec<&Row>],
    fields: &[Option<Field>],
    layout: &Layout<'_>,
    reading: &mut ReadReport,
    flaws: &mut FileProblems,
) -> Vec<DomainDraft> {
    let (mut domains, mut joined_lines) = (Vec::new(), Vec::new());
    let mut not_applied = BTreeMap::<_, (usize, BTreeSet<_>)>::new();
    for rows in groups {
        let [first, others @ ..] = rows.as_slice() else { continue };
        if let Some(row) = rows.iter().find(|row| row.cells().skip(fields.len()).any(|cell| !cell.is_empty()))
        {
            let why =
                format!("the row has more cells than the header's {}; put a list in quotes", fields.len());
            flaws.add(FileProblem::new("width", None, why, SKIP).on(Some(row.line)));
            continue;
        }
        let disagreements =
            if others.is_empty() { Vec::new() } else { layout.disagreements(&layout.name(first), rows) };
        let read = layout.read(first, rows);
        match read.draft {
            Ok(draft) if disagreements.is_empty() => domains.push(draft),
            draft => {
                let is_new = |problem: &FileProblem| {
                    problem.kind != "registrar" || fields.contains(&Some(Field::Registrar))
                };
                let found = draft.err().into_iter().flatten().filter(is_new);
                found.chain(disagreements).for_each(|problem| flaws.add(problem));
                continue;
            }
        }
        joined_lines.extend(others.iter().map(|row| row.line));
        for (noun, value) in read.not_applied {
            let (count, examples) = not_applied.entry(noun).or_default();
            *count += 1;
            examples.extend((examples.len() < 5).then(|| Excerpt(&value).to_string()));
        }
    }
    reading.note_lines("Joined to an earlier row of the same domain", joined_lines);
    for (noun, (count, examples)) in not_applied {
        reading
            .notes
            .push(format!("Not applied: {noun}: {count} ({}).", Vec::from_iter(examples).join(", ")));
        reading.not_applied.insert(noun, count);
    }
    domains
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
fn require_expiries(table: &Table, fields: &[Option<Field>], flaws: &mut FileProblems) {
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
        flaws.add(FileProblem::new("column", Some("expires_at"), why, remedy));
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

impl ReadReport {
    pub fn has(&self, field: Field) -> bool {
        self.columns.iter().any(|column| column.field == Some(field))
    }

    /// Other code pages have other letters for the same bytes, so the names that have such letters are shown.
    pub fn note_encoding(&mut self, encoding: &'static str, fixtures: &Fixtures) {
        self.encoding = Some(encoding);
        let idns = fixtures.domains.iter().filter(|it| encoding == WESTERN && it.name.contains("xn--"));
        let idns: Vec<String> = idns.take(5).map(|it| it.name.unicode().into()).collect();
        let note = match encoding {
            "UTF-8" => return,
            _ if idns.is_empty() => format!("Read the file as {encoding}."),
            _ => format!(
                "Read the file as {encoding}. Check the letters in names such as {}.",
                idns.join(", ")
            ),
        };
        self.notes.insert(0, note);
    }

    fn note_lines(&mut self, what: &str, mut lines: Vec<usize>) {
        lines.sort_unstable();
        self.notes.extend((!lines.is_empty()).then(|| format!("{what}: {}.", Lines(&lines, lines.len()))));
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
        Self { columns, ignored_columns, date_order, notes, ..Self::default() }
    }
}
