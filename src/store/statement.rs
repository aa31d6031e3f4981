//! A statement, with what the store must know of it: which rows it touches, and what it must hold.
//!
//! The schema has no trigger and no foreign key, so a statement touches nothing but what it declares.
//! A debug build checks each declaration against the SQL.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Table {
    Registry,
    Settings,
    Registrars,
    Objects,
    Links,
    Messages,
    Acked,
    History,
    ChangeRequests,
    Entities,
    Answers,
    Snapshots,
    SnapshotParts,
}

#[derive(Clone, Copy)]
enum Part {
    Any,
    New,
    Keyed(u64),
}

/// Some rows of one table.
#[derive(Clone, Copy)]
pub(super) struct Rows(Table, Part);

impl Table {
    pub fn any(self) -> Rows {
        Rows(self, Part::Any)
    }

    /// Rows that are inserted, whatever else the table holds.
    pub fn new_rows(self) -> Rows {
        Rows(self, Part::New)
    }

    /// The rows with this key. A table's statements must agree on what its key is.
    pub fn keyed(self, key: impl Hash) -> Rows {
        let mut hasher = DefaultHasher::new();
        key.hash(&mut hasher);
        Rows(self, Part::Keyed(hasher.finish()))
    }
}

impl Rows {
    /// Whether it can matter which of two statements runs first.
    pub fn overlap(self, other: Self) -> bool {
        self.0 == other.0
            && match (self.1, other.1) {
                (Part::New, Part::New) => false,
                (Part::Keyed(one), Part::Keyed(other)) => one == other,
                _ => true,
            }
    }
}

/// What can be locked, in the order in which it is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LockClass {
    Answer = 1,
    ChangeRequest,
    Object,
    Entity,
    Queue,
}

/// Something to lock. Two that come to the same number merely take turns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LockKey(pub u32);

impl LockKey {
    /// Every writer shares it, but for one that is exclusive.
    pub const EVERYTHING: Self = Self(0);
}

/// What a statement must hold while other writers run.
#[derive(Clone, Copy)]
pub(super) enum LockRequest<'a> {
    /// Its rows change only while a writer is exclusive, or a lock that is held already covers them.
    None,
    /// No one may change this thing, named by its kind and name.
    Shared(LockClass, &'a str, &'a str),
    /// No one may change it or rely on it.
    Exclusive(LockClass, &'a str, &'a str),
    /// No other writer may run.
    Everything,
}

impl LockClass {
    /// Every server must come to the same number, whichever build it is.
    pub fn key(self, kind: &str, name: &str) -> LockKey {
        let digest = ring::digest::digest(&ring::digest::SHA256, format!("{kind} {name}").as_bytes());
        let hash = digest.as_ref().first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes));
        LockKey((self as u32) << 28 | hash >> 4)
    }
}

#[derive(Clone)]
pub(super) struct Read<'a> {
    pub sql: &'static str,
    pub args: Vec<Value>,
    pub rows: Vec<Rows>,
    pub lock: LockRequest<'a>,
}

/// It changes rows of one table, and reads no other.
pub(super) struct Write {
    pub sql: &'static str,
    pub args: Vec<Value>,
    pub rows: Rows,
}

/// The tables that a statement reads or writes.
fn tables_in(sql: &str) -> impl Iterator<Item = Table> {
    let words =
        || sql.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let follows_keyword = |(before, _): &(&str, &str)| matches!(*before, "FROM" | "JOIN" | "INTO" | "UPDATE");
    words().zip(words().skip(1)).filter(follows_keyword).filter_map(|(_, name)| name.parse().ok())
}

impl LockRequest<'_> {
    /// Whether this is the kind of lock that keeps other writers away from the table's rows.
    fn guards(self, table: Table) -> bool {
        let class = match table {
            Table::Objects | Table::Links | Table::History => Some(LockClass::Object),
            Table::Registrars | Table::Messages | Table::Acked => Some(LockClass::Queue),
            Table::ChangeRequests => Some(LockClass::ChangeRequest),
            Table::Entities => Some(LockClass::Entity),
            Table::Answers => Some(LockClass::Answer),
            Table::Registry | Table::Settings | Table::Snapshots | Table::SnapshotParts => None,
        };
        match self {
            Self::Shared(held, ..) | Self::Exclusive(held, ..) => class == Some(held),
            Self::None | Self::Everything => true,
        }
    }
}

impl Read<'_> {
    /// A read that declares no rows is never remembered, so it may read only the counters.
    pub fn is_rightly_declared(&self) -> bool {
        let is_declared = |table| self.rows.iter().any(|rows| rows.0 == table) || table == Table::Registry;
        tables_in(self.sql).all(is_declared) && self.rows.first().is_none_or(|rows| self.lock.guards(rows.0))
    }
}

impl Write {
    pub fn text_bytes(&self) -> usize {
        self.args.iter().map(Value::text_bytes).sum()
    }

    /// Only a link is made under a shared lock.
    pub fn is_rightly_declared(&self, lock: LockRequest<'_>) -> bool {
        let Rows(table, part) = self.rows;
        tables_in(self.sql).next().is_some()
            && tables_in(self.sql).all(|named| named == table)
            && (!matches!(part, Part::New) || self.sql.starts_with("INSERT"))
            && lock.guards(table)
            && (!matches!(lock, LockRequest::Shared(..)) || table == Table::Links)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_table_or_lock_is_noticed() {
        let (own, share) = (
            LockRequest::Exclusive(LockClass::Object, "", ""),
            LockRequest::Shared(LockClass::Object, "", ""),
        );
        let write = |rows| Write { sql: "UPDATE objects SET data = $1", args: Vec::new(), rows };
        assert!(write(Table::Objects.any()).is_rightly_declared(own));
        assert!(!write(Table::Links.any()).is_rightly_declared(own));
        assert!(!write(Table::Objects.new_rows()).is_rightly_declared(own));
        assert!(!write(Table::Objects.any()).is_rightly_declared(share));
        assert!(!write(Table::Objects.any()).is_rightly_declared(LockRequest::Exclusive(
            LockClass::Queue,
            "",
            ""
        )));

        let read =
            |rows| Read { sql: "SELECT 1 FROM objects JOIN links", args: Vec::new(), rows, lock: share };
        assert!(read(vec![Table::Objects.any(), Table::Links.any()]).is_rightly_declared());
        assert!(!read(vec![Table::Objects.any()]).is_rightly_declared());
    }
}
