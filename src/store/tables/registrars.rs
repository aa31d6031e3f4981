//! Registrars.

use crate::{
    model::{
        registrar::Registrar,
        value::{key::Key, page::Page, text::ClientId},
    },
    store::{
        conn::Conn,
        error::Result,
        prefetch::Prefetch,
        statement::{LockRequest, Read, Table},
        tx::Tx,
        value::{Row, json, page_limit, text},
    },
};

fn with_queue_length(row: &Row) -> Result<(Registrar, i64)> {
    Ok((row.document(0)?, row.int(1)?))
}

/// Only the length of its queue can change while writers run side by side.
fn by_id(id: &str) -> Read<'static> {
    let sql = "SELECT data, queued FROM registrars WHERE id = $1";
    Read { sql, args: vec![text(id)], rows: vec![Table::Registrars.keyed(id)], lock: LockRequest::None }
}

impl Prefetch {
    pub fn registrar(&mut self, id: &ClientId) {
        self.read(by_id(id));
    }

    pub fn sponsor_of(&mut self, key: &Key) {
        let sql = "SELECT data, queued, id FROM registrars
            WHERE id = (SELECT sponsor FROM objects WHERE kind = $1 AND name = $2)";
        self.read_for(sql, vec![text(key.kind().into()), text(key.name())], |row| {
            row.maybe_text(2).map(by_id)
        });
    }
}

impl Conn {
    /// A registrar, with the length of its queue.
    pub async fn registrar(&mut self, id: &ClientId) -> Result<Option<(Registrar, i64)>> {
        self.read(by_id(id)).await?.first().map(with_queue_length).transpose()
    }

    pub async fn registrars(&mut self, after: &str, limit: usize) -> Result<Page<(Registrar, i64)>> {
        let sql = "SELECT data, queued FROM registrars WHERE id > $1 ORDER BY id LIMIT $2";
        let rows = self.rows(sql, vec![text(after), page_limit(limit)]).await?;
        let registrars = rows.iter().map(with_queue_length).collect::<Result<_>>()?;
        Ok(Page::new(registrars, limit, |(registrar, _)| registrar.id.to_string()))
    }
}

impl Tx {
    pub async fn put_registrar(&mut self, registrar: &Registrar) -> Result<()> {
        self.revise();
        let sql = "INSERT INTO registrars (id, queued, data) VALUES ($1, 0, $2)
            ON CONFLICT (id) DO UPDATE SET data = excluded.data";
        self.write(
            LockRequest::Everything,
            Table::Registrars.keyed(&*registrar.id),
            sql,
            vec![text(&registrar.id), json(registrar)?],
        )
        .await
    }

    pub async fn remove_registrar(&mut self, id: &ClientId) -> Result<()> {
        self.clear_registrar(id).await?;
        self.revise();
        self.write_with_scan("DELETE FROM registrars WHERE id = $1", vec![text(id)]).await
    }
}
