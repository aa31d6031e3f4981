//! Reading and clearing the store as a whole, for exports and resets.

use crate::{
    model::{
        poll::change::Change,
        value::{key::Key, page::Page, text::ClientId},
    },
    store::{
        conn::Conn,
        error::Result,
        statement::Table,
        tables::objects::own,
        tx::Tx,
        value::{int, page_limit, text},
    },
};

impl Conn {
    /// How many objects, change requests, messages, changes and entities there are.
    pub async fn count_records(&mut self) -> Result<i64> {
        let sql = "SELECT (SELECT count(*) FROM objects) + (SELECT count(*) FROM change_requests)
            + (SELECT count(*) FROM messages) + (SELECT count(*) FROM history) + (SELECT count(*) FROM entities)";
        self.scan(sql, Vec::new()).await?.first().map_or(Ok(0), |row| row.int(0))
    }

    /// The zones that there are domains in.
    pub async fn zones_in_use(&mut self) -> Result<Vec<String>> {
        let sql = self.dialect(
            "SELECT DISTINCT CASE strpos(name, '.') WHEN 0 THEN '.' ELSE substr(name, strpos(name, '.') + 1) END
            FROM objects WHERE kind = 'domain'",
            "SELECT DISTINCT CASE instr(name, '.') WHEN 0 THEN '.' ELSE substr(name, instr(name, '.') + 1) END
            FROM objects WHERE kind = 'domain'",
        );
        self.scan(sql, Vec::new()).await?.iter().map(|row| row.string(0)).collect()
    }

    /// Changes, oldest first, each under the name that its object has or last had.
    pub async fn all_history(&mut self, after: i64, limit: usize) -> Result<Page<(i64, String, Change)>> {
        let sql = self.dialect(
            "SELECT id, name, data FROM history WHERE id > $1 ORDER BY id LIMIT $2",
            "SELECT rowid, name, data FROM history WHERE rowid > $1 ORDER BY rowid LIMIT $2",
        );
        let rows = self.rows(sql, vec![int(after), page_limit(limit)]).await?;
        let items = rows.iter().map(|row| Ok((row.int(0)?, row.string(1)?, row.document(2)?)));
        Ok(Page::new(items.collect::<Result<_>>()?, limit, |(id, ..)| id.to_string()))
    }

    /// The kind and name of a host or contact that some domain uses, and that does not exist.
    pub async fn dangling_link(&mut self) -> Result<Option<(String, String)>> {
        let sql = "SELECT kind, name FROM links l
            WHERE NOT EXISTS (SELECT 1 FROM objects o WHERE o.kind = l.kind AND o.name = l.name) LIMIT 1";
        self.scan(sql, Vec::new()).await?.first().map(|row| Ok((row.string(0)?, row.string(1)?))).transpose()
    }
}

impl Tx {
    /// Removes all but the snapshots and the settings, and sets the clock back to nothing.
    pub async fn clear(&mut self) -> Result<()> {
        for sql in [
            "DELETE FROM objects",
            "DELETE FROM links",
            "DELETE FROM messages",
            "DELETE FROM acked",
            "DELETE FROM history",
            "DELETE FROM change_requests",
            "DELETE FROM registrars",
            "DELETE FROM answers",
            "DELETE FROM entities",
        ] {
            self.write_with_scan(sql, Vec::new()).await?;
        }
        self.restart();
        Ok(())
    }

    /// Removes a registrar's messages, change requests and entities.
    pub async fn clear_registrar(&mut self, id: &ClientId) -> Result<()> {
        for sql in [
            "DELETE FROM messages WHERE registrar = $1",
            "DELETE FROM acked WHERE registrar = $1",
            "UPDATE registrars SET queued = 0 WHERE id = $1",
            "DELETE FROM change_requests WHERE sponsor = $1",
            "DELETE FROM entities WHERE owner = $1",
        ] {
            self.write_with_scan(sql, vec![text(id)]).await?;
        }
        Ok(())
    }

    pub async fn clear_history(&mut self, key: &Key) -> Result<()> {
        let sql = "DELETE FROM history WHERE kind = $1 AND name = $2";
        self.write(own(key), Table::History.any(), sql, vec![text(key.kind().into()), text(key.name())]).await
    }
}
