//! Finding the table in a file: its delimiter, its header and its rows.

use super::headings::{Field, understand};
use crate::{files::workbook::Sheet, model::value::name::DomainName};

/// How far down a header may be.
const TITLE_ROWS: usize = 30;

pub struct Row {
    pub line: usize,
    cells: csv::StringRecord,
    /// A quote that is not closed has taken the lines after it into one cell.
    pub has_open_quote: bool,
}

impl Row {
    /// Without the `="…"` or `'` that keeps a spreadsheet from reading it as a number.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.cells.get(column).unwrap_or_default();
        let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        // Quotes that follow padding are not taken off by the reader.
        let quoted = || cell.strip_prefix('"')?.strip_suffix('"');
        formula.or_else(quoted).unwrap_or(cell)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|column| self.cell(column))
    }
}

pub struct Table {
    /// Empty texts, in a file that has no header.
    pub headings: Vec<String>,
    pub rows: Vec<Row>,
    /// The lines above the table.
    pub title_lines: Vec<usize>,
}

pub fn is_domain(cell: &str) -> bool {
    DomainName::forgiving(cell).is_ok_and(|name| name.contains('.'))
}

/// The rows that are not empty.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // The text is valid UTF-8 and rows may have any length, so reading cannot fail.
    reader.into_records().map_while(Result::ok).filter_map(move |mut cells| {
        let (line, start) = cells.position().map_or((0, 0), |position| (position.line(), position.byte()));
        let rest = text.get(start.try_into().unwrap_or(0)..).unwrap_or_default();
        // A row's position is where the one before it ended, ahead of any blank lines.
        let line =
            usize::try_from(line).unwrap_or(0) + rest.bytes().take_while(|byte| *byte == b'\n').count();
        // Padding after a closing quote is read as part of the cell.
        let is_quoted = |cell: &str| {
            let opened = format!("\"{}", cell.trim_end().replace('"', "\"\""));
            rest.match_indices(&opened).any(|(at, _)| rest[at + opened.len()..].trim_start().starts_with('"'))
        };
        let has_open_quote = cells.iter().any(|cell| cell.contains('\n') && !is_quoted(cell));
        cells.trim();
        cells.iter().any(|cell| !cell.is_empty()).then_some(Row { line, cells, has_open_quote })
    })
}

impl Table {
    /// `is_named` says whether the user has said what a heading stands for.
    pub fn find(text: &str, is_named: impl Fn(&str) -> bool) -> Option<Self> {
        let candidates = b",;\t|".iter().filter_map(|delimiter| {
            let top: Vec<Row> = rows(text, *delimiter).take(TITLE_ROWS).collect();
            let (start, rank) = start_of(&top, &is_named)?;
            Some((*delimiter, start, rank))
        });
        let Some((delimiter, start, (known, _))) =
            candidates.min_by_key(|(.., rank)| std::cmp::Reverse(*rank))
        else {
            return Self::without_names(text);
        };
        Self::starting_at(rows(text, delimiter).collect(), start, known > 0)
    }

    /// A file that shows no names still has columns, of which the user can say what they are.
    fn without_names(text: &str) -> Option<Self> {
        let width = |delimiter: &u8| rows(text, *delimiter).next().map_or(0, |row| row.cells.len());
        let rows: Vec<Row> =
            rows(text, b",;\t|".iter().copied().max_by_key(width).filter(|it| width(it) > 1)?).collect();
        let has_digits = |row: &Row| row.cells().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
        let has_header = matches!(&rows[..], [first, second, ..] if !has_digits(first) && has_digits(second));
        Self::starting_at(rows, 0, has_header)
    }

    pub fn of_sheet(sheet: Sheet, is_named: impl Fn(&str) -> bool) -> Option<Self> {
        let row =
            |(line, cells): (usize, Vec<String>)| Row { line, cells: cells.into(), has_open_quote: false };
        let rows: Vec<Row> = sheet.rows.into_iter().map(row).collect();
        let (start, (known, _)) = start_of(&rows[..rows.len().min(TITLE_ROWS)], is_named)?;
        Self::starting_at(rows, start, known > 0)
    }

    fn starting_at(mut rows: Vec<Row>, start: usize, has_header: bool) -> Option<Self> {
        let title_lines = rows.drain(..start).map(|row| row.line).collect();
        if !has_header {
            let width = rows.iter().map(|row| row.cells.len()).max()?;
            return Some(Self { headings: vec![String::new(); width], rows, title_lines });
        }
        let header = rows.remove(0);
        // A header comes again on each page, and where exports were joined.
        rows.retain(|row| {
            !row.cells().zip(header.cells()).all(|(cell, heading)| cell.eq_ignore_ascii_case(heading))
        });
        Some(Self { headings: header.cells().map(str::to_owned).collect(), rows, title_lines })
    }
}

/// Where the table starts, with a rank for its header, which is 0 if it has none, and its width.
fn start_of(top: &[Row], is_named: impl Fn(&str) -> bool) -> Option<(usize, (usize, usize))> {
    let first_data = top.iter().position(|row| row.cells().any(is_domain));
    let headers =
        top.iter().enumerate().filter(|(_, row)| !row.cells().any(is_domain)).filter_map(|(at, row)| {
            let has_name =
                row.cells().any(|cell| understand(cell).is_some_and(|(field, _)| field == Field::Name));
            let known = row.cells().filter(|cell| is_named(cell) || understand(cell).is_some()).count();
            // Headings in unknown words still stand right above the data, one for each cell.
            let heads_data = first_data == Some(at + 1)
                && row.cells.len() > 1
                && row.cells.len() == top[at + 1].cells.len()
                && row.cells().all(|cell| !cell.is_empty());
            let fits_data = top.get(at + 1).is_some_and(|next| next.cells.len() == row.cells.len());
            (has_name || heads_data || row.cells().any(&is_named))
                .then_some((at, (1 + 2 * known + usize::from(fits_data), row.cells.len())))
        });
    let header = headers.min_by_key(|(_, rank)| std::cmp::Reverse(*rank));
    header.or(first_data.map(|at| (at, (0, top[at].cells.len()))))
}
