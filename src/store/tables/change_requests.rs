//! Change requests.

use crate::model::{
    change_request::{ChangeRequest, ChangeRequestStatus},
    value::{page::Page, text::ClientId, time::Time},
};
use crate::store::{
    conn::{Arg, Conn, int, page_limit, text},
    error::Result,
    tx::Tx,
};

impl Conn {
    pub async fn change_request(&mut self, id: &str) -> Result<Option<ChangeRequest>> {
        self.document("SELECT data FROM change_requests WHERE name = $1", &[text(id)]).await
    }

    /// Oldest first.
    pub async fn change_requests(
        &mut self,
        owner: Option<&ClientId>,
        status: Option<ChangeRequestStatus>,
        after: i64,
        limit: usize,
    ) -> Result<Page<(i64, ChangeRequest)>> {
        let sql = "SELECT id, data FROM change_requests
            WHERE ($1 IS NULL OR sponsor = $1) AND ($2 IS NULL OR status = $2) AND id > $3 ORDER BY id LIMIT $4";
        let (owner, status) = (Arg::Text(owner.map(|id| &**id)), Arg::Text(status.map(Into::into)));
        self.numbered(sql, &[owner, status, int(after), page_limit(limit)], limit).await
    }
}

impl Tx {
    pub async fn put_change_request(&mut self, request: &ChangeRequest) -> Result<()> {
        let sql = "INSERT INTO change_requests (id, name, sponsor, status, due_at, data) VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (id) DO UPDATE SET status = excluded.status, due_at = excluded.due_at, data = excluded.data";
        let (info, data) = (&request.info, serde_json::to_string(request)?);
        let due = Arg::Int(info.runs_at.map(Time::millis));
        self.note_due(info.runs_at);
        let args = [
            int(request.number),
            text(&info.id),
            text(&info.registrar),
            text(info.status.into()),
            due,
            text(&data),
        ];
        self.write(sql, &args).await
    }

    pub async fn remove_change_request(&mut self, request: &ChangeRequest) -> Result<()> {
        self.write("DELETE FROM change_requests WHERE id = $1", &[int(request.number)]).await
    }
}
