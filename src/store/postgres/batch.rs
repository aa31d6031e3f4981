//! Writes that wait to be sent to Postgres, and joining them so that they take one round trip.
//!
//! A write waits until a query could see it, or the transaction ends.

use crate::store::{
    statement::{Rows, Write},
    value::Value,
};

/// Bounds the number of different joined statements, each of which is prepared and kept.
const MAX_WRITES: usize = 24;
const MAX_BYTES: usize = 1 << 20;

enum Step {
    Write(Write),
    /// A savepoint, which is made only if a write after it has to be sent.
    Savepoint,
    Control(&'static str),
}

#[derive(Default)]
pub(in crate::store) struct Batch(Vec<Step>);

/// What is sent in one round trip.
pub(in crate::store) enum Parcel {
    Writes(Joined),
    Control(&'static str),
}

/// Writes that do not overlap. Postgres runs the parts of a `WITH` in no order, and none sees what
/// another has done.
#[derive(Default)]
pub(in crate::store) struct Joined(Vec<Write>);

impl Joined {
    /// One statement that makes the writes and runs `query`.
    pub fn statement(self, query: &str, query_args: Vec<Value>) -> (String, Vec<Value>) {
        let (mut sql, mut args) = (String::new(), query_args);
        for (number, write) in self.0.into_iter().enumerate() {
            sql += &format!("{} w{number} AS (", if number == 0 { "WITH" } else { "," });
            sql += &renumbered(write.sql, args.len());
            sql += ") ";
            args.extend(write.args);
        }
        (sql + query, args)
    }
}

/// The statement with `by` added to the number of each `$n`.
fn renumbered(sql: &str, by: usize) -> String {
    let mut pieces = sql.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (digits, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        text.extend(["$", &(by + digits.parse::<usize>().unwrap_or_default()).to_string(), rest]);
    }
    text
}

impl Batch {
    pub fn write(&mut self, write: Write) {
        self.0.push(Step::Write(write));
    }

    pub fn savepoint(&mut self) {
        self.0.push(Step::Savepoint);
    }

    /// Keeps or undoes what has been written since the last savepoint.
    pub fn end_savepoint(&mut self, keep: bool) {
        match (self.0.iter().rposition(|step| matches!(step, Step::Savepoint)), keep) {
            (Some(at), true) => drop(self.0.remove(at)),
            (Some(at), false) => self.0.truncate(at),
            (None, true) => self.0.push(Step::Control("RELEASE step")),
            (None, false) => {
                self.0.retain(|step| matches!(step, Step::Control(_)));
                self.0.push(Step::Control("ROLLBACK TO step; RELEASE step"));
            }
        }
    }

    pub fn is_full(&self) -> bool {
        let size = |step: &Step| if let Step::Write(it) = step { it.text_bytes() } else { 0 };
        self.0.len() >= MAX_WRITES || self.0.iter().map(size).sum::<usize>() >= MAX_BYTES
    }

    /// Whether a query of these rows could give another answer once the batch has been sent.
    pub fn bears_on(&self, read: &[Rows]) -> bool {
        self.0.iter().any(|step| match step {
            Step::Write(write) => read.iter().any(|rows| rows.overlap(write.rows)),
            Step::Control(_) => true,
            Step::Savepoint => false,
        })
    }

    /// Marks with nothing after them stay.
    pub fn take(&mut self) -> Vec<Parcel> {
        let end = self.0.iter().rposition(|step| !matches!(step, Step::Savepoint)).map_or(0, |last| last + 1);
        self.take_first(end)
    }

    /// For when a write is to follow that does not go through the batch.
    pub fn take_with_savepoints(&mut self) -> Vec<Parcel> {
        self.take_first(self.0.len())
    }

    fn take_first(&mut self, end: usize) -> Vec<Parcel> {
        let mut parcels = Vec::new();
        for step in self.0.drain(..end) {
            match (step, parcels.last_mut()) {
                (Step::Write(write), Some(Parcel::Writes(Joined(earlier))))
                    if !earlier.iter().any(|it| it.rows.overlap(write.rows)) =>
                {
                    earlier.push(write)
                }
                (Step::Write(write), _) => parcels.push(Parcel::Writes(Joined(vec![write]))),
                (Step::Savepoint, _) => parcels.push(Parcel::Control("SAVEPOINT step")),
                (Step::Control(sql), _) => parcels.push(Parcel::Control(sql)),
            }
        }
        parcels
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::statement::Table;

    fn write(sql: &'static str, rows: Rows) -> Write {
        Write { sql, args: vec![Value::Int(None)], rows }
    }

    fn sent(batch: &mut Batch) -> Vec<String> {
        let text = |parcel| match parcel {
            Parcel::Writes(joined) => joined.statement("end", Vec::new()).0,
            Parcel::Control(sql) => sql.to_owned(),
        };
        batch.take().into_iter().map(text).collect()
    }

    #[test]
    fn writes_that_overlap_are_never_joined() {
        let mut batch = Batch::default();
        batch.write(write("a $1", Table::Messages.new_rows()));
        batch.write(write("b $1", Table::Messages.new_rows()));
        batch.write(write("c $1", Table::Registrars.keyed("X")));
        batch.write(write("d $1", Table::Registrars.keyed("Y")));
        batch.write(write("e $1", Table::Registrars.keyed("X")));
        batch.write(write("f $1", Table::Registrars.any()));
        let joined = "WITH w0 AS (a $1) , w1 AS (b $2) , w2 AS (c $3) , w3 AS (d $4) end";
        assert_eq!(sent(&mut batch), [joined, "WITH w0 AS (e $1) end", "WITH w0 AS (f $1) end"]);
    }

    #[test]
    fn a_savepoint_is_made_only_for_what_is_sent() {
        let mut batch = Batch::default();
        batch.savepoint();
        batch.write(write("a", Table::Objects.any()));
        batch.savepoint();
        batch.write(write("b", Table::Links.any()));
        batch.end_savepoint(false);
        batch.savepoint();
        assert!(batch.bears_on(&[Table::Objects.any()]) && !batch.bears_on(&[Table::Links.any()]));
        assert_eq!(sent(&mut batch), ["SAVEPOINT step", "WITH w0 AS (a) end"]);
        batch.write(write("c", Table::History.any()));
        batch.end_savepoint(true);
        batch.end_savepoint(false);
        assert_eq!(sent(&mut batch), ["ROLLBACK TO step; RELEASE step"]);
    }
}
