//! Poll queues. A queue's length is kept in its registrar's row, so reading it costs nothing.

use crate::{
    model::{
        poll::message::{Head, Message},
        value::{page::Page, text::ClientId},
    },
    store::{
        conn::Conn,
        error::Result,
        prefetch::Prefetch,
        statement::{LockClass, LockRequest, Read, Table},
        tx::Tx,
        value::{int, json, page_limit, text},
    },
};

/// An acked message is remembered until one that is this much younger is acked.
const ACKED_KEPT: i64 = 100_000;

macro_rules! select_head {
    ($order:literal) => {
        concat!(
            "SELECT id, (SELECT queued FROM registrars WHERE id = $1), data, deliveries
            FROM messages WHERE registrar = $1 ORDER BY id ",
            $order,
            " LIMIT 1"
        )
    };
}

/// It covers a queue's messages and its length.
fn own_queue(registrar: &ClientId) -> LockRequest<'_> {
    LockRequest::Exclusive(LockClass::Queue, "", registrar)
}

fn queued(registrar: &ClientId, id: i64) -> Read<'_> {
    Read {
        sql: "SELECT (SELECT queued - 1 FROM registrars WHERE id = $1), deliveries, data
            FROM messages WHERE registrar = $1 AND id = $2",
        args: vec![text(registrar), int(id)],
        rows: vec![Table::Messages.any(), Table::Registrars.any()],
        lock: own_queue(registrar),
    }
}

impl Prefetch {
    pub(super) fn dequeue(&mut self, registrar: &ClientId, id: i64) {
        self.read(queued(registrar, id));
    }
}

impl Conn {
    pub async fn head(&mut self, registrar: &ClientId, newest: bool) -> Result<Option<Head>> {
        self.read_head(if newest { select_head!("DESC") } else { select_head!("ASC") }, registrar).await
    }

    /// As `head`, but Postgres also counts the message as sent, in a commit that is not flushed.
    pub(super) async fn counted_head(&mut self, registrar: &ClientId, newest: bool) -> Result<Option<Head>> {
        // A row that is locked is on its way out of the queue.
        macro_rules! counted {
            ($order:literal) => {
                concat!(
                    "WITH head AS (",
                    select_head!($order),
                    "), counted AS (UPDATE messages SET deliveries = deliveries + 1 WHERE registrar = $1 AND id = (
                        SELECT id FROM messages WHERE registrar = $1 AND id = (SELECT id FROM head) FOR UPDATE SKIP LOCKED
                    )) SELECT *, set_config('synchronous_commit', 'off', true) FROM head"
                )
            };
        }
        self.read_head(if newest { counted!("DESC") } else { counted!("ASC") }, registrar).await
    }

    async fn read_head(&mut self, sql: &'static str, registrar: &ClientId) -> Result<Option<Head>> {
        let Some(row) = self.row(sql, vec![text(registrar)]).await? else { return Ok(None) };
        Ok(Some(Head {
            id: row.int(0)?,
            count: row.int(1)?,
            message: row.document(2)?,
            deliveries: row.int(3)?,
        }))
    }

    pub async fn messages(
        &mut self,
        registrar: &ClientId,
        after: i64,
        limit: usize,
    ) -> Result<Page<(i64, Message)>> {
        let sql = "SELECT id, data FROM messages WHERE registrar = $1 AND id > $2 ORDER BY id LIMIT $3";
        self.numbered(sql, vec![text(registrar), int(after), page_limit(limit)], limit).await
    }
}

impl Tx {
    /// Gives the messages' ids.
    pub async fn enqueue(&mut self, registrar: &ClientId, messages: &[Message]) -> Result<Vec<i64>> {
        let count = messages.len().try_into().unwrap_or_default();
        let ids = self.next_message_ids(own_queue(registrar), count).await?;
        for (id, message) in ids.iter().zip(messages) {
            self.put_message(registrar, *id, message).await?;
        }
        self.lengthen(registrar, count).await.map(|()| ids)
    }

    async fn lengthen(&mut self, registrar: &ClientId, by: i64) -> Result<()> {
        let (sql, rows) = (
            "UPDATE registrars SET queued = queued + $2 WHERE id = $1",
            Table::Registrars.keyed(&**registrar),
        );
        self.write(own_queue(registrar), rows, sql, vec![text(registrar), int(by)]).await
    }

    /// It leaves the queue's length for [`Self::count_queues`] to set.
    pub async fn put_message(&mut self, registrar: &ClientId, id: i64, message: &Message) -> Result<()> {
        let sql = "INSERT INTO messages (id, registrar, data) VALUES ($1, $2, $3)";
        let args = vec![int(id), text(registrar), json(message)?];
        self.write(own_queue(registrar), Table::Messages.new_rows(), sql, args).await
    }

    pub async fn count_queues(&mut self) -> Result<()> {
        let sql =
            "UPDATE registrars SET queued = (SELECT count(*) FROM messages WHERE registrar = registrars.id)";
        self.write_with_scan(sql, Vec::new()).await
    }

    /// Takes a message out of its queue as if it had never been there. It says whether it was.
    pub async fn discard(&mut self, registrar: &ClientId, id: i64) -> Result<bool> {
        if self.read(queued(registrar, id)).await?.is_empty() {
            return Ok(false);
        }
        self.unqueue(registrar, id).await.map(|()| true)
    }

    async fn unqueue(&mut self, registrar: &ClientId, id: i64) -> Result<()> {
        let sql = "DELETE FROM messages WHERE registrar = $1 AND id = $2";
        self.write(own_queue(registrar), Table::Messages.any(), sql, vec![text(registrar), int(id)]).await?;
        self.lengthen(registrar, -1).await
    }

    /// Gives the number of messages left, or `None` if the queue has no such message. It is
    /// remembered as sent `deliveries` times, unless more have been stored.
    pub async fn dequeue(&mut self, registrar: &ClientId, id: i64, deliveries: i64) -> Result<Option<i64>> {
        let Some(row) = self.read(queued(registrar, id)).await?.pop() else { return Ok(None) };
        let queue = own_queue(registrar);
        self.unqueue(registrar, id).await?;
        let sql = "INSERT INTO acked (id, registrar, deliveries, data) VALUES ($1, $2, $3, $4)";
        let args = vec![int(id), text(registrar), int(deliveries.max(row.int(1)?)), text(row.text(2)?)];
        self.write(queue, Table::Acked.new_rows(), sql, args).await?;
        if id % 256 == 0 {
            // The ack of another queue may be at the same rows.
            let sql = self.dialect(
                "DELETE FROM acked WHERE id IN (SELECT id FROM acked WHERE id < $1 FOR UPDATE SKIP LOCKED)",
                "DELETE FROM acked WHERE id < $1",
            );
            self.write(LockRequest::None, Table::Acked.any(), sql, vec![int(id - ACKED_KEPT)]).await?;
        }
        row.int(0).map(Some)
    }
}
