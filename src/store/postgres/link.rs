//! One connection to Postgres. Each method is one round trip.

use futures_util::TryStreamExt;
use sqlx::{
    AssertSqlSafe, Column, Connection, Either, Executor, PgConnection, Row as _, TypeInfo, postgres::PgRow,
};

use crate::store::value::{Row, Value};

pub(in crate::store) struct PostgresLink {
    connection: PgConnection,
    /// The statements of scripts. Each is prepared under its place here.
    prepared: Vec<&'static str>,
}

fn row(row: &PgRow) -> sqlx::Result<Row> {
    let value = |(at, column): (usize, &sqlx::postgres::PgColumn)| match column.type_info().name() {
        "INT8" => row.try_get_unchecked(at).map(Value::Int),
        "TEXT" => row.try_get_unchecked(at).map(Value::Text),
        // No query's caller reads a column of another type.
        _ => Ok(Value::Int(None)),
    };
    row.columns().iter().enumerate().map(value).collect::<Result<_, _>>().map(Row)
}

/// Only letters, digits and a few signs stand for themselves, so no text can end its string.
fn literal(value: &Value) -> String {
    match value {
        Value::Int(None) | Value::Text(None) => "NULL".into(),
        Value::Int(Some(number)) => number.to_string(),
        Value::Text(Some(text)) => {
            let mut quoted = String::from("E'");
            for c in text.chars() {
                match c {
                    'a'..='z' | 'A'..='Z' | '0'..='9' | '.' | ',' | '-' | '_' | '{' | '}' => quoted.push(c),
                    _ => quoted.extend(c.encode_utf8(&mut [0; 4]).bytes().map(|it| format!("\\x{it:02x}"))),
                }
            }
            quoted + "'"
        }
    }
}

impl PostgresLink {
    pub fn new(connection: PgConnection) -> Self {
        Self { connection, prepared: Vec::new() }
    }

    /// One statement. Its text is joined from the store's own literals, and every value is bound.
    pub async fn fetch(&mut self, sql: &str, args: Vec<Value>) -> sqlx::Result<Vec<Row>> {
        let query = args.into_iter().fold(sqlx::query(AssertSqlSafe(sql)), |query, value| match value {
            Value::Int(value) => query.bind(value),
            Value::Text(value) => query.bind(value),
        });
        query.fetch_all(&mut self.connection).await?.iter().map(row).collect()
    }

    /// Statements with no values, one after another. Gives the rows of each.
    pub async fn plain(&mut self, sql: &str) -> sqlx::Result<Vec<Vec<Row>>> {
        let (mut answers, mut rows) = (Vec::new(), Vec::new());
        let mut stream = self.connection.fetch_many(AssertSqlSafe(sql));
        while let Some(item) = stream.try_next().await? {
            match item {
                Either::Left(_) => answers.push(std::mem::take(&mut rows)),
                Either::Right(found) => rows.push(row(&found)?),
            }
        }
        Ok(answers)
    }

    /// Statements with values, one after another. Postgres takes several at once only as text, which
    /// it may log, so these values are names and numbers, and never a document.
    pub async fn script(&mut self, calls: &[(&'static str, &[Value])]) -> sqlx::Result<Vec<Vec<Row>>> {
        let (mut text, mut body, known) = (String::new(), String::new(), self.prepared.len());
        for (sql, args) in calls {
            let number = self.prepared.iter().position(|it| it == sql).unwrap_or_else(|| {
                text += &format!("PREPARE q{} AS {sql};", self.prepared.len());
                self.prepared.push(sql);
                self.prepared.len() - 1
            });
            body += &match args.iter().map(literal).collect::<Vec<_>>().join(",") {
                args if args.is_empty() => format!("EXECUTE q{number};"),
                args => format!("EXECUTE q{number}({args});"),
            };
        }
        let answers = self.plain(&(text + &body)).await?;
        Ok(answers.into_iter().skip(self.prepared.len() - known).collect())
    }

    pub async fn ping(&mut self) -> sqlx::Result<()> {
        self.connection.ping().await
    }

    pub async fn close(self) -> sqlx::Result<()> {
        self.connection.close().await
    }
}
