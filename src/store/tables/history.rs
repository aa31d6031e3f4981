//! Each object's changes, by name, so that they outlast a purge.

use crate::model::{
    poll::change::Change,
    value::{key::Key, name::DomainName, page::Page},
};
use crate::store::{
    conn::{Conn, int, page_limit, text},
    error::Result,
    tx::Tx,
};

impl Conn {
    pub async fn history(&mut self, key: &Key, after: i64, limit: usize) -> Result<Page<(i64, Change)>> {
        let sql =
            "SELECT id, data FROM history WHERE kind = $1 AND name = $2 AND id > $3 ORDER BY id LIMIT $4";
        self.numbered(sql, &[text(key.kind().into()), text(key.name()), int(after), page_limit(limit)], limit)
            .await
    }
}

impl Tx {
    pub async fn record(&mut self, key: &Key, change: &Change) -> Result<()> {
        let (id, data) = (self.next_change_id(), serde_json::to_string(change)?);
        let sql = "INSERT INTO history (id, kind, name, data) VALUES ($1, $2, $3, $4)";
        self.write(sql, &[int(id), text(key.kind().into()), text(key.name()), text(&data)]).await
    }

    /// Takes a renamed host's history along.
    pub async fn move_history(&mut self, from: &DomainName, to: &DomainName) -> Result<()> {
        let sql = "UPDATE history SET name = $2 WHERE kind = 'host' AND name = $1";
        self.write(sql, &[text(from), text(to)]).await
    }
}
