//! What falls due next, among objects, change requests, maintenance events and changes to zones.

use crate::{
    model::{
        entity::Entity,
        value::{key::Kind, time::Time},
        zone_change::ScheduledChange,
    },
    store::{
        conn::Conn,
        error::Result,
        statement::{LockRequest, Table},
        tx::Tx,
        value::{int, text},
    },
};

#[derive(Clone, Copy)]
pub enum DueKind {
    Object(Kind),
    ChangeRequest,
    Maintenance,
    ZoneChange,
}

/// What the clock comes to next.
pub struct Due {
    pub at: Time,
    pub id: i64,
    pub kind: DueKind,
    pub name: String,
}

impl Conn {
    /// How many objects have an event by then. Each may have more after it.
    pub async fn count_due(&mut self, until: Time) -> Result<usize> {
        let rows =
            self.scan("SELECT count(*) FROM objects WHERE due_at <= $1", vec![int(until.millis())]).await?;
        Ok(rows.first().and_then(|row| row.maybe_int(0)?.try_into().ok()).unwrap_or(0))
    }
}

impl Tx {
    /// Finds what falls due first, and holds the clock at it. Ties go to the oldest.
    pub async fn next_due(&mut self) -> Result<Option<Due>> {
        let sql = "SELECT * FROM (
                SELECT due_at, id, kind, name FROM objects WHERE due_at IS NOT NULL ORDER BY due_at, id LIMIT 1
            ) o UNION ALL SELECT * FROM (
                SELECT due_at, id, '', name FROM change_requests WHERE due_at IS NOT NULL ORDER BY due_at, id LIMIT 1
            ) r UNION ALL SELECT * FROM (
                SELECT due_at, 0, kind, name FROM entities WHERE due_at IS NOT NULL ORDER BY due_at, name LIMIT 1
            ) e ORDER BY 1, 2 LIMIT 1";
        let due = match self.row(sql, Vec::new()).await? {
            Some(row) => Some(Due {
                at: Time::from_millis(row.int(0)?),
                id: row.int(1)?,
                kind: match row.text(2)? {
                    "" => DueKind::ChangeRequest,
                    ScheduledChange::KIND => DueKind::ZoneChange,
                    kind => kind.parse().map_or(DueKind::Maintenance, DueKind::Object),
                },
                name: row.string(3)?,
            }),
            None => None,
        };
        self.set_next_due(due.as_ref().map(|due| due.at));
        Ok(due)
    }

    pub async fn unschedule(&mut self, due: &Due) -> Result<()> {
        let (table, sql, key) = match due.kind {
            DueKind::Object(_) => {
                (Table::Objects, "UPDATE objects SET due_at = NULL WHERE id = $1", int(due.id))
            }
            DueKind::ChangeRequest => {
                (Table::ChangeRequests, "UPDATE change_requests SET due_at = NULL WHERE id = $1", int(due.id))
            }
            DueKind::Maintenance => {
                let sql = "UPDATE entities SET due_at = NULL WHERE kind = 'maintenance' AND name = $1";
                (Table::Entities, sql, text(&due.name))
            }
            DueKind::ZoneChange => {
                let sql = "DELETE FROM entities WHERE kind = 'zone_change' AND name = $1";
                (Table::Entities, sql, text(&due.name))
            }
        };
        self.write(LockRequest::Everything, table.any(), sql, vec![key]).await
    }
}
