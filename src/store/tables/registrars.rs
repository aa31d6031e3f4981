//! Registrars.

use crate::model::{
    registrar::Registrar,
    value::{page::Page, text::ClientId},
};
use crate::store::{
    conn::{Conn, Row, page_limit, text},
    error::Result,
    tx::Tx,
};

fn with_queue_length(row: &Row) -> Result<(Registrar, i64)> {
    Ok((row.document(0)?, row.get(1)?))
}

impl Conn {
    /// A registrar, with the length of its queue.
    pub async fn registrar(&mut self, id: &ClientId) -> Result<Option<(Registrar, i64)>> {
        let row = self.row("SELECT data, queued FROM registrars WHERE id = $1", &[text(id)]).await?;
        row.as_ref().map(with_queue_length).transpose()
    }

    pub async fn registrars(&mut self, after: &str, limit: usize) -> Result<Page<(Registrar, i64)>> {
        let sql = "SELECT data, queued FROM registrars WHERE id > $1 ORDER BY id LIMIT $2";
        let rows = self.rows(sql, &[text(after), page_limit(limit)]).await?;
        let registrars = rows.iter().map(with_queue_length).collect::<Result<_>>()?;
        Ok(Page::new(registrars, limit, |(registrar, _)| registrar.id.to_string()))
    }
}

impl Tx {
    pub async fn put_registrar(&mut self, registrar: &Registrar) -> Result<()> {
        self.revise();
        let sql = "INSERT INTO registrars (id, queued, data) VALUES ($1, 0, $2)
            ON CONFLICT (id) DO UPDATE SET data = excluded.data";
        self.write(sql, &[text(&registrar.id), text(&serde_json::to_string(registrar)?)]).await
    }
}
