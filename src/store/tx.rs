//! A write transaction: the lock, the counters and the clock it read, and partial undo.

use std::ops::{Deref, DerefMut};

use super::{
    conn::{Arg, Conn, Row, int},
    error::{Result, StoreError},
};
use crate::model::value::time::{Clock, Time};

macro_rules! select_counters {
    () => {
        "SELECT clock_offset, clock_reached, next_due, last_object, last_message, last_change, revision FROM registry"
    };
}

/// The `registry` row.
#[derive(Clone, Copy, PartialEq)]
pub struct Counters {
    pub clock: Clock,
    /// Changes whenever a registrar does, or the list of zones.
    pub revision: i64,
    pub last_object: i64,
    pub last_message: i64,
    last_change: i64,
}

impl Conn {
    pub async fn counters(&mut self) -> Result<Counters> {
        Counters::read(self.row(select_counters!(), &[]).await?)
    }
}

impl Counters {
    fn read(row: Option<Row>) -> Result<Self> {
        let row = row.ok_or(sqlx::Error::RowNotFound)?;
        let next_due = row.get::<Option<i64>>(2)?.map(Time::from_millis);
        Ok(Counters {
            clock: Clock { offset: row.get(0)?, reached: Time::from_millis(row.get(1)?), next_due },
            last_object: row.get(3)?,
            last_message: row.get(4)?,
            last_change: row.get(5)?,
            revision: row.get(6)?,
        })
    }
}

pub struct Tx {
    conn: Conn,
    stored: Counters,
    counters: Counters,
    /// The counters at each open mark, outermost first.
    marks: Vec<Counters>,
    dirty: bool,
}

impl Tx {
    pub(super) async fn begin(mut conn: Conn) -> Result<Self> {
        // Each later statement must see what the last holder of the lock committed.
        let begin = conn.dialect("BEGIN ISOLATION LEVEL READ COMMITTED", "BEGIN IMMEDIATE");
        let lock = conn.dialect(concat!(select_counters!(), " FOR UPDATE"), select_counters!());
        let counters = Counters::read(conn.begin(begin, lock).await?.pop())?;
        Ok(Self { conn, stored: counters, counters, marks: Vec::new(), dirty: false })
    }

    pub(super) async fn finish(mut self, commit: bool) -> Result<()> {
        if !commit {
            self.conn.batch.clear();
        } else if self.dirty && self.counters != self.stored {
            let Counters { clock, revision, last_object, last_message, last_change } = self.counters;
            let sql = "UPDATE registry SET clock_offset = $1, clock_reached = $2, last_object = $3,
                last_message = $4, last_change = $5, revision = $6, next_due = $7";
            let numbers =
                [clock.offset, clock.reached.millis(), last_object, last_message, last_change, revision]
                    .map(int);
            self.conn
                .batch
                .write(sql, &[&numbers[..], &[Arg::Int(clock.next_due.map(Time::millis))]].concat());
        }
        self.conn.end(commit).await
    }

    /// The statement may be sent later, and its failure then fails the whole transaction.
    pub(super) async fn write(&mut self, sql: &'static str, args: &[Arg<'_>]) -> Result<()> {
        self.dirty = true;
        if self.conn.batch.is_full() {
            self.conn.flush().await?;
        }
        self.conn.batch.write(sql, args);
        Ok(())
    }

    /// Starts a part that [`Self::settle`] keeps or undoes. Parts nest.
    pub fn mark(&mut self) {
        self.marks.push(self.counters);
        self.conn.batch.mark();
    }

    pub fn settle(&mut self, keep: bool) -> Result<()> {
        if let Some(failure) = &self.conn.failure {
            return Err(failure.clone());
        }
        let counters = self.marks.pop().ok_or(StoreError::Abandoned)?;
        if !keep {
            self.counters = counters;
        }
        self.conn.batch.settle(keep);
        Ok(())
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

    /// Starts over on an empty store. Message ids go on, so that a stale ack finds nothing.
    pub(super) fn restart(&mut self) {
        self.counters.clock = Clock { offset: 0, reached: Time::from_millis(0), next_due: None };
        self.counters.last_object = 0;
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

    pub fn next_object_id(&mut self) -> i64 {
        self.counters.last_object += 1;
        self.counters.last_object
    }

    pub(super) fn next_message_id(&mut self) -> i64 {
        self.counters.last_message += 1;
        self.counters.last_message
    }

    pub(super) fn next_change_id(&mut self) -> i64 {
        self.counters.last_change += 1;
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
