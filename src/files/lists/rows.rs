//! The rows of a list, one at a time, from text or from a workbook.

use std::borrow::Cow;

pub struct Row<'a> {
    pub line: usize,
    cells: Vec<Cow<'a, str>>,
}

impl<'a> Row<'a> {
    /// `None` if it has nothing but a comment.
    pub fn new(line: usize, all: impl Iterator<Item = Cow<'a, str>>) -> Option<Self> {
        let mut cells = Vec::new();
        for cell in all {
            // Inside a word, as in a spreadsheet's `#N/A`, it starts no comment.
            let starts_comment = |at: &usize| {
                *at == 0 && cells.is_empty()
                    || cell[..*at].ends_with([' ', '\t'])
                    || cell[*at + 1..].starts_with(' ')
            };
            match cell.match_indices('#').map(|(at, _)| at).find(starts_comment) {
                Some(at) => {
                    cells.push(cell[..at].to_owned().into());
                    break;
                }
                None => cells.push(cell),
            }
        }
        let row = Self { line, cells };
        let is_filled = row.cells().any(|cell| !cell.is_empty());
        is_filled.then_some(row)
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell.trim().trim_matches('"'))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|column| self.cell(column))
    }
}

/// The one that most of the first lines have. A comma may also be a decimal sign, so the others win a tie.
fn delimiter(text: &str) -> u8 {
    let lines =
        || text.lines().filter_map(|line| line.split('#').next()).filter(|it| !it.trim().is_empty()).take(50);
    let having = |sign: &u8| lines().filter(|line| line.trim_end().as_bytes().contains(sign)).count();
    b",|\t;".iter().copied().max_by_key(having).filter(|sign| having(sign) > 0).unwrap_or(b',')
}

pub fn of_text(text: &str) -> impl Iterator<Item = Row<'_>> {
    let (delimiter, mut rest, mut line) = (delimiter(text), text, 1);
    let next = move || {
        let own = rest.split_inclusive('\n').next()?;
        let (cells, length): (Vec<Cow<str>>, _) =
            match own.split('#').next().is_some_and(|it| it.contains('"')) {
                false => (own.split(char::from(delimiter)).map(Cow::from).collect(), own.len()),
                // A quoted cell may go on over several lines.
                true => {
                    let mut reader = csv::ReaderBuilder::new()
                        .delimiter(delimiter)
                        .has_headers(false)
                        .from_reader(rest.as_bytes());
                    let cells = reader.records().next().and_then(Result::ok).unwrap_or_default();
                    let length = usize::try_from(reader.position().byte()).unwrap_or(0).max(own.len());
                    match rest.get(..length).filter(|read| read.matches('"').count() % 2 == 0) {
                        Some(read) => (cells.iter().map(|cell| cell.to_owned().into()).collect(), read.len()),
                        None => (vec![own.into()], own.len()),
                    }
                }
            };
        let row = Row::new(line, cells.into_iter());
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
        Some(row)
    };
    std::iter::from_fn(next).flatten()
}
