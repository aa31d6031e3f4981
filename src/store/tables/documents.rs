//! Small documents kept by name.

use serde::{Serialize, de::DeserializeOwned};

use crate::store::{
    conn::{Conn, text},
    error::Result,
    tx::Tx,
};

#[derive(Clone, Copy)]
pub enum Shelf {
    /// What start-up has already applied to this database.
    Settings,
    /// The first answer to each idempotency key.
    Answers,
}

impl Conn {
    pub async fn shelved<T: DeserializeOwned>(&mut self, shelf: Shelf, name: &str) -> Result<Option<T>> {
        let sql = match shelf {
            Shelf::Settings => "SELECT data FROM settings WHERE name = $1",
            Shelf::Answers => "SELECT data FROM answers WHERE name = $1",
        };
        self.document(sql, &[text(name)]).await
    }
}

impl Tx {
    pub async fn shelve<T: Serialize + Sync>(
        &mut self,
        shelf: Shelf,
        name: &str,
        document: &T,
    ) -> Result<()> {
        let sql = match shelf {
            Shelf::Settings => {
                "INSERT INTO settings (name, data) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET data = excluded.data"
            }
            Shelf::Answers => "INSERT INTO answers (name, data) VALUES ($1, $2)",
        };
        self.write(sql, &[text(name), text(&serde_json::to_string(document)?)]).await
    }
}
