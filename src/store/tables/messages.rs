//! Poll queues. A queue's length is kept in its registrar's row, so reading it costs nothing.

use crate::model::{
    poll::message::{Head, Message},
    value::{page::Page, text::ClientId},
};
use crate::store::{
    conn::{Conn, int, page_limit, text},
    error::Result,
    tx::Tx,
};

/// An acked message is remembered until one that is this much younger is acked.
const ACKED_KEPT: i64 = 100_000;

impl Conn {
    pub async fn head(&mut self, registrar: &ClientId, newest: bool) -> Result<Option<Head>> {
        let sql = match newest {
            false => {
                "SELECT id, (SELECT queued FROM registrars WHERE id = $1), data, deliveries
                FROM messages WHERE registrar = $1 ORDER BY id LIMIT 1"
            }
            true => {
                "SELECT id, (SELECT queued FROM registrars WHERE id = $1), data, deliveries
                FROM messages WHERE registrar = $1 ORDER BY id DESC LIMIT 1"
            }
        };
        let Some(row) = self.row(sql, &[text(registrar)]).await? else { return Ok(None) };
        Ok(Some(Head {
            id: row.get(0)?,
            count: row.get(1)?,
            message: row.document(2)?,
            deliveries: row.get(3)?,
        }))
    }

    pub async fn messages(
        &mut self,
        registrar: &ClientId,
        after: i64,
        limit: usize,
    ) -> Result<Page<(i64, Message)>> {
        let sql = "SELECT id, data FROM messages WHERE registrar = $1 AND id > $2 ORDER BY id LIMIT $3";
        self.numbered(sql, &[text(registrar), int(after), page_limit(limit)], limit).await
    }
}

impl Tx {
    /// Gives the messages' ids.
    pub async fn enqueue(&mut self, registrar: &ClientId, messages: &[Message]) -> Result<Vec<i64>> {
        let mut ids = Vec::new();
        for message in messages {
            let id = self.next_message_id();
            self.put_message(registrar, id, message).await?;
            ids.push(id);
        }
        let count = int(ids.len().try_into().unwrap_or_default());
        self.write("UPDATE registrars SET queued = queued + $2 WHERE id = $1", &[text(registrar), count])
            .await?;
        Ok(ids)
    }

    /// It leaves the queue's length for [`Self::count_queues`] to set.
    pub async fn put_message(&mut self, registrar: &ClientId, id: i64, message: &Message) -> Result<()> {
        let sql = "INSERT INTO messages (id, registrar, data) VALUES ($1, $2, $3)";
        self.write(sql, &[int(id), text(registrar), text(&serde_json::to_string(message)?)]).await
    }

    pub async fn count_queues(&mut self) -> Result<()> {
        let sql =
            "UPDATE registrars SET queued = (SELECT count(*) FROM messages WHERE registrar = registrars.id)";
        self.rows(sql, &[]).await.map(drop)
    }

    /// Gives the number of messages left, or `None` if the queue has no such message. It is
    /// remembered as sent `deliveries` times, unless more have been stored.
    pub async fn dequeue(&mut self, registrar: &ClientId, id: i64, deliveries: i64) -> Result<Option<i64>> {
        let sql = "SELECT (SELECT queued - 1 FROM registrars WHERE id = $1), deliveries, data
            FROM messages WHERE registrar = $1 AND id = $2";
        let args = [text(registrar), int(id)];
        let Some(row) = self.row(sql, &args).await? else { return Ok(None) };
        self.write("DELETE FROM messages WHERE registrar = $1 AND id = $2", &args).await?;
        self.write("UPDATE registrars SET queued = queued - 1 WHERE id = $1", &[text(registrar)]).await?;
        let sql = "INSERT INTO acked (id, registrar, deliveries, data) VALUES ($1, $2, $3, $4)";
        self.write(sql, &[int(id), text(registrar), int(deliveries.max(row.get(1)?)), text(row.get(2)?)])
            .await?;
        if id % 256 == 0 {
            self.write("DELETE FROM acked WHERE id < $1", &[int(id - ACKED_KEPT)]).await?;
        }
        row.get(0).map(Some)
    }
}
