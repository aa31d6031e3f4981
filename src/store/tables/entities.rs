//! What is kept beside domains, hosts and contacts, by kind and name.

use serde_json::Value;

use crate::model::{
    entity::Entity,
    value::{page::Page, time::Time},
};
use crate::store::{
    conn::{Arg, Conn, int, page_limit, text},
    error::Result,
    tx::Tx,
};

impl Conn {
    pub async fn entity<T: Entity>(&mut self, name: &str) -> Result<Option<T>> {
        self.document("SELECT data FROM entities WHERE kind = $1 AND name = $2", &[text(T::KIND), text(name)])
            .await
    }

    /// In the order of their names.
    pub async fn entities<T: Entity>(
        &mut self,
        subject: Option<&str>,
        after: &str,
        limit: usize,
    ) -> Result<Page<T>> {
        let mut args = vec![text(T::KIND), text(after), page_limit(limit)];
        args.extend(subject.map(text));
        let sql = match subject {
            Some(_) => {
                "SELECT data FROM entities WHERE kind = $1 AND subject = $4 AND name > $2 ORDER BY name LIMIT $3"
            }
            None => "SELECT data FROM entities WHERE kind = $1 AND name > $2 ORDER BY name LIMIT $3",
        };
        let items = self.rows(sql, &args).await?.iter().map(|row| row.document(0)).collect::<Result<_>>()?;
        Ok(Page::new(items, limit, T::name))
    }

    /// The kind, name and document of those that follow a kind and name.
    pub async fn all_entities(
        &mut self,
        after: (&str, &str),
        limit: i64,
    ) -> Result<Vec<(String, String, Value)>> {
        let sql = "SELECT kind, name, data FROM entities WHERE (kind, name) > ($1, $2) ORDER BY kind, name LIMIT $3";
        let rows = self.rows(sql, &[text(after.0), text(after.1), int(limit)]).await?;
        rows.iter().map(|row| Ok((row.get(0)?, row.get(1)?, row.document(2)?))).collect()
    }
}

impl Tx {
    pub async fn put_entity<T: Entity>(&mut self, entity: &T) -> Result<()> {
        let sql =
            "INSERT INTO entities (kind, name, owner, subject, due_at, data) VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (kind, name) DO UPDATE SET due_at = excluded.due_at, data = excluded.data";
        let (name, data) = (entity.name(), serde_json::to_string(entity)?);
        let (owner, due) =
            (Arg::Text(entity.owner().map(|id| &**id)), Arg::Int(entity.due().map(Time::millis)));
        self.note_due(entity.due());
        self.write(sql, &[text(T::KIND), text(&name), owner, text(entity.subject()), due, text(&data)]).await
    }

    pub async fn remove_entity<T: Entity>(&mut self, entity: &T) -> Result<()> {
        self.write(
            "DELETE FROM entities WHERE kind = $1 AND name = $2",
            &[text(T::KIND), text(&entity.name())],
        )
        .await
    }
}
