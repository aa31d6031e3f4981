//! A write transaction: the counters and the clock that it read, and partial undo.

use std::ops::{Deref, DerefMut};

use super::{
    conn::Conn,
    error::{Result, Retry, StoreError},
    prefetch::Prefetch,
    sqlite::object_cache::ObjectCache,
    statement::{LockRequest, Read, Rows, Table, Write},
    value::{Row, Value, int},
};
use crate::model::value::time::{Clock, Time};

/// The `registry` row. A series' last number is its column plus its sequence, which only Postgres has.
const COUNTERS: &str = "SELECT clock_offset, clock_reached, next_due, revision, last_object, last_message, last_change FROM registry";
const COUNTERS_AND_SEQUENCES: &str =
    "SELECT clock_offset, clock_reached, next_due, revision, last_object, last_message, last_change,
    o.last_value, m.last_value, c.last_value FROM registry, object_ids o, message_ids m, change_ids c";
const NEXT_OBJECT: &str = "SELECT nextval('object_ids')";
const SPARE_OR_NEXT_OBJECT: &str =
    "SELECT CASE WHEN last_object + last_value = $1 AND revision = $2 THEN last_value ELSE nextval('object_ids') END
    FROM registry, object_ids";

/// Writers that run side by side would queue up at the `registry` row if each stored the time.
const TIME_STORED_EVERY_MILLIS: i64 = 100;

#[derive(Clone, Copy, PartialEq)]
pub struct Counters {
    pub clock: Clock,
    /// Changes whenever a registrar, a zone or an outage does.
    pub revision: i64,
    /// A concurrent writer has here only what its sequences are added to.
    pub last_object: i64,
    pub last_message: i64,
    pub(super) last_change: i64,
    /// The sequences of objects, messages and changes.
    sequences: [i64; 3],
    /// An object's id that has been drawn and not used.
    spare: Option<i64>,
}

/// An id that a refused create left over, so that the next one leaves no gap. It is of use only while it
/// is the last that any server has drawn, since ids must rise in the order of the creates.
#[derive(Clone, Copy)]
pub(super) struct Spare {
    id: i64,
    /// A reset or an import starts the ids over.
    revision: i64,
}

impl Conn {
    pub async fn counters(&mut self) -> Result<Counters> {
        let row = match self.in_memory().and_then(|link| link.counters.clone()) {
            None => self.row(self.dialect(COUNTERS_AND_SEQUENCES, COUNTERS), Vec::new()).await?,
            kept => kept,
        };
        Counters::read(row, None)
    }
}

impl Counters {
    fn read(row: Option<Row>, spare: Option<Spare>) -> Result<Self> {
        let row = row.ok_or(sqlx::Error::RowNotFound)?;
        let (next_due, revision) = (row.maybe_int(2).map(Time::from_millis), row.int(3)?);
        let sequences = [7, 8, 9].map(|column| row.maybe_int(column).unwrap_or(0));
        let last_object = row.int(4)? + sequences[0];
        Ok(Counters {
            clock: Clock { offset: row.int(0)?, reached: Time::from_millis(row.int(1)?), next_due },
            revision,
            last_object,
            last_message: row.int(5)? + sequences[1],
            last_change: row.int(6)? + sequences[2],
            sequences,
            spare: spare.filter(|it| it.revision == revision && it.id == last_object).map(|it| it.id),
        })
    }

    fn row(&self) -> Row {
        let Self { clock, revision, last_object, last_message, last_change, sequences, .. } = *self;
        let last = [last_object - sequences[0], last_message - sequences[1], last_change - sequences[2]];
        let due = Value::Int(clock.next_due.map(Time::millis));
        let first = [int(clock.offset), int(clock.reached.millis()), due, int(revision)];
        Row(first.into_iter().chain(last.map(int)).collect())
    }

    /// It rises with each change to an object or a zone, and with a reset or an import.
    pub fn changes(&self) -> i64 {
        self.last_change.saturating_add(self.revision)
    }

    fn spare(&self) -> Option<Spare> {
        self.spare.map(|id| Spare { id, revision: self.revision })
    }
}

fn drawing<'a>(sql: &'static str, args: Vec<Value>, lock: LockRequest<'a>) -> Read<'a> {
    Read { sql, args, rows: Vec::new(), lock }
}

pub struct Tx {
    conn: Conn,
    stored: Counters,
    counters: Counters,
    /// The counters at each open savepoint, outermost first.
    savepoints: Vec<Counters>,
    dirty: bool,
}

impl Tx {
    fn new(conn: Conn, counters: Counters) -> Self {
        Self { conn, stored: counters, counters, savepoints: Vec::new(), dirty: false }
    }

    pub(super) async fn exclusive(mut conn: Conn, spare: Option<Spare>) -> Result<Self> {
        let row = conn.begin_exclusive(conn.dialect(COUNTERS_AND_SEQUENCES, COUNTERS)).await?.pop();
        Ok(Self::new(conn, Counters::read(row, spare)?))
    }

    pub(super) async fn concurrent(mut conn: Conn, prefetch: Prefetch, spare: Option<Spare>) -> Result<Self> {
        let Prefetch { locks, mut reads, filings, needs_object_id, .. } = prefetch;
        reads.extend(needs_object_id.then(|| match spare {
            Some(it) => drawing(SPARE_OR_NEXT_OBJECT, vec![int(it.id), int(it.revision)], LockRequest::None),
            None => drawing(NEXT_OBJECT, Vec::new(), LockRequest::None),
        }));
        reads.push(drawing(COUNTERS, Vec::new(), LockRequest::None));
        let mut answers = conn.begin_concurrent(locks, &reads).await?;
        let mut last_row = || answers.pop()?.pop();
        let mut counters = Counters::read(last_row(), None)?;
        if needs_object_id {
            counters.spare = Some(counters.last_object + last_row().ok_or(StoreError::Abandoned)?.int(0)?);
        }
        for (place, filing) in filings {
            if let Some(row) = answers.get_mut(place).and_then(Vec::pop)
                && let Some(read) = filing(&row)
            {
                conn.session.remember(read, vec![row]);
            }
        }
        for (read, answer) in reads.into_iter().zip(answers).filter(|(read, _)| !read.rows.is_empty()) {
            conn.session.remember(read, answer);
        }
        Ok(Self::new(conn, counters))
    }

    /// How a concurrent writer must start again, if it must.
    pub(super) fn retry(&mut self) -> Option<Retry> {
        let lasting = |it: &Counters| (it.clock.offset, it.revision, it.last_object, it.last_message);
        match self.conn.failure.take_if(|failure| matches!(failure, StoreError::Retry(_))) {
            Some(StoreError::Retry(how)) => Some(how),
            _ => (lasting(&self.counters) != lasting(&self.stored)).then_some(Retry::Exclusive),
        }
    }

    /// Gives an id that is left over.
    pub(super) async fn finish(mut self, commit: bool) -> Result<Option<Spare>> {
        let are_changed = commit && self.dirty && self.counters != self.stored;
        if are_changed && self.in_memory().is_none() {
            self.store_counters().await?;
        }
        self.conn.end(commit).await?;
        if let Some(link) = self.conn.in_memory().filter(|_| are_changed) {
            link.counters = Some(self.counters.row());
        }
        Ok(if commit { self.counters } else { self.stored }.spare())
    }

    async fn store_counters(&mut self) -> Result<()> {
        let clock = self.counters.clock;
        let (reached, due) = (clock.reached.millis(), Value::Int(clock.next_due.map(Time::millis)));
        let (sql, args) = if !self.is_concurrent() {
            let sql =
                "UPDATE registry SET clock_offset = $1, clock_reached = $2, next_due = $3, revision = $4,
                last_object = $5, last_message = $6, last_change = $7";
            (sql, self.counters.row().0)
        } else if clock.next_due != self.stored.clock.next_due {
            let sql = "UPDATE registry SET clock_reached = greatest(clock_reached, $1), next_due = least(next_due, $2)";
            (sql, vec![int(reached), due])
        } else if reached - self.stored.clock.reached.millis() >= TIME_STORED_EVERY_MILLIS {
            // Whoever has the row is storing the time already.
            let sql = "UPDATE registry SET clock_reached = $1
                WHERE ctid = (SELECT ctid FROM registry WHERE clock_reached < $1 FOR UPDATE SKIP LOCKED)";
            (sql, vec![int(reached)])
        } else {
            return Ok(());
        };
        self.write(LockRequest::None, Table::Registry.any(), sql, args).await
    }

    /// The statement may be sent later, and its failure then fails the whole transaction.
    pub(super) async fn write(
        &mut self,
        lock: LockRequest<'_>,
        rows: Rows,
        sql: &'static str,
        args: Vec<Value>,
    ) -> Result<()> {
        self.dirty = true;
        self.conn.write(lock, Write { sql, args, rows }).await
    }

    /// A write that may go through a whole table.
    pub(super) async fn write_with_scan(&mut self, sql: &'static str, args: Vec<Value>) -> Result<()> {
        self.dirty = true;
        self.object_cache().into_iter().for_each(ObjectCache::clear);
        self.conn.scan(sql, args).await.map(drop)
    }

    /// Starts a part that [`Self::end_savepoint`] keeps or undoes. Parts nest.
    pub fn savepoint(&mut self) {
        self.savepoints.push(self.counters);
        self.conn.savepoint();
    }

    pub fn end_savepoint(&mut self, keep: bool) -> Result<()> {
        let counters = self.savepoints.pop().ok_or(StoreError::Abandoned)?;
        if !keep {
            self.counters = counters;
        }
        self.conn.end_savepoint(keep)
    }

    pub fn clock(&self) -> Clock {
        self.counters.clock
    }

    /// Notes the time reached. It is stored if anything else is.
    pub fn reach(&mut self, time: Time) {
        self.counters.clock.reached = self.counters.clock.reached.max(time);
    }

    /// Moves the clock forward to `time`, from where it runs on with real time.
    pub fn set_clock(&mut self, time: Time, real: Time) {
        self.reach(time);
        self.counters.clock.offset = time.millis() - real.millis();
        self.dirty = true;
    }

    /// Moves the clock forward to another's time, with which it then keeps step.
    pub fn follow_clock(&mut self, ahead: Clock) {
        self.reach(ahead.reached);
        self.counters.clock.offset = self.counters.clock.offset.max(ahead.offset);
        self.dirty = true;
    }

    /// Starts over on an empty store. Message ids go on, so that a stale ack finds nothing.
    pub(super) fn restart(&mut self) {
        self.counters.clock = Clock { offset: 0, reached: Time::from_millis(0), next_due: None };
        (self.counters.last_object, self.counters.spare) = (0, None);
        self.revise();
    }

    /// Keeps numbers that are in use from being given out again.
    pub fn reserve(&mut self, object: i64, message: i64) {
        self.counters.last_object = self.counters.last_object.max(object);
        self.counters.last_message = self.counters.last_message.max(message);
    }

    pub(super) fn note_due(&mut self, due: Option<Time>) {
        self.counters.clock.next_due = self.counters.clock.next_due.into_iter().chain(due).min();
    }

    pub(super) fn set_next_due(&mut self, due: Option<Time>) {
        self.dirty |= self.counters.clock.next_due != due;
        self.counters.clock.next_due = due;
    }

    pub fn current(&self) -> Counters {
        self.counters
    }

    pub fn revise(&mut self) {
        self.counters.revision += 1;
    }

    pub async fn next_object_id(&mut self) -> Result<i64> {
        if let Some(spare) = self.counters.spare.take() {
            return Ok(spare);
        } else if self.is_concurrent() {
            let row = self.read(drawing(NEXT_OBJECT, Vec::new(), LockRequest::None)).await?.pop();
            return Ok(self.counters.last_object + row.ok_or(StoreError::Abandoned)?.int(0)?);
        }
        self.counters.last_object += 1;
        Ok(self.counters.last_object)
    }

    /// They are drawn once the queue is held, so that a queue's ids rise in the order of its commits.
    pub(super) async fn next_message_ids(&mut self, queue: LockRequest<'_>, count: i64) -> Result<Vec<i64>> {
        let last = self.counters.last_message;
        if self.is_concurrent() {
            let sql = "SELECT nextval('message_ids') FROM generate_series(1, $1::bigint)";
            let rows = self.read(drawing(sql, vec![int(count)], queue)).await?;
            return rows.iter().map(|row| Ok(last + row.int(0)?)).collect();
        }
        self.counters.last_message += count;
        Ok((last + 1..=last + count).collect())
    }

    /// For a concurrent writer, this is only what the sequence is to be added to.
    pub(super) fn next_change_id(&mut self) -> i64 {
        self.counters.last_change += i64::from(!self.is_concurrent());
        self.counters.last_change
    }
}

impl Deref for Tx {
    type Target = Conn;

    fn deref(&self) -> &Conn {
        &self.conn
    }
}

impl DerefMut for Tx {
    fn deref_mut(&mut self) -> &mut Conn {
        &mut self.conn
    }
}
