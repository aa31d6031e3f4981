//! A schema of its own for a store that shares a database with another.

use sqlx::{AssertSqlSafe, Executor, PgConnection, Row};

use crate::store::open_error::OpenError;

/// Postgres would cut a longer name short, and two could then be the same.
const NAME_BYTES: usize = 63;

/// Makes the schema if it is missing, and keeps the transaction to it. Gives the setting that does so.
/// The caller holds the lock that migrations take.
pub(in crate::store) async fn enter(tx: &mut PgConnection, name: &str) -> Result<String, OpenError> {
    let base: Option<String> = tx.fetch_one("SELECT current_schema()::text").await?.try_get(0)?;
    let schema = format!("{}_{name}", base.as_deref().filter(|it| *it != "public").unwrap_or("epp"));
    if schema.len() > NAME_BYTES {
        return Err(OpenError::Other(format!("the schema's name, {schema}, is over {NAME_BYTES} bytes")));
    }
    let quoted = format!("\"{}\"", schema.replace('"', "\"\""));
    // `IF NOT EXISTS` would need the right to create one, also where it is there.
    let find = sqlx::query("SELECT 1 FROM pg_namespace WHERE nspname::text = $1").bind(&schema);
    if find.persistent(false).fetch_optional(&mut *tx).await?.is_none() {
        tx.execute(AssertSqlSafe(format!("CREATE SCHEMA {quoted}"))).await.map_err(|error| {
            OpenError::Other(format!("cannot create the schema {quoted} ({error}); create it for this user"))
        })?;
    }
    let setting = format!("search_path = {quoted}");
    tx.execute(AssertSqlSafe(format!("SET LOCAL {setting}"))).await?;
    Ok(setting)
}
