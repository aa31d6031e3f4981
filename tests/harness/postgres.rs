//! A Postgres schema for one test, and a cluster that a test may stop.

use std::{env::var, process::Command};

use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection, postgres::PgConnectOptions};

/// Dropped with all that is in it.
pub struct Schema {
    server: String,
    name: String,
    /// It is a whole database, and not a schema in the tests' own.
    is_database: bool,
}

impl Schema {
    pub fn new() -> Self {
        Self::on(var("EPP_TEST_POSTGRES").unwrap())
    }

    fn on(server: String) -> Self {
        let schema =
            Self { server, name: format!("test_{:016x}", rand::random::<u64>()), is_database: false };
        schema.try_run(&format!("CREATE SCHEMA {}", schema.name)).unwrap();
        schema
    }

    pub fn database(encoding: &str) -> Self {
        let mut database = Self {
            server: var("EPP_TEST_POSTGRES").unwrap(),
            name: format!("test_{:016x}", rand::random::<u64>()),
            is_database: false,
        };
        database.run(&format!(
            "CREATE DATABASE {} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0",
            database.name
        ));
        database.is_database = true;
        database
    }

    pub fn options(&self) -> PgConnectOptions {
        self.url().parse().unwrap()
    }

    pub fn url(&self) -> String {
        if self.is_database {
            let mut url =
                self.server.parse::<PgConnectOptions>().unwrap().database(&self.name).to_url_lossy();
            url.set_query(None);
            return url.into();
        }
        let separator = if self.server.contains('?') { '&' } else { '?' };
        format!("{}{separator}options[search_path]={}", self.server, self.name)
    }

    pub fn run(&self, sql: &str) {
        self.try_run(sql).unwrap();
    }

    fn try_run(&self, sql: &str) -> sqlx::Result<()> {
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let mut connection = PgConnection::connect(&self.url()).await?;
            sqlx::raw_sql(AssertSqlSafe(sql.to_owned())).execute(&mut connection).await?;
            connection.close().await
        })
    }
}

impl Drop for Schema {
    fn drop(&mut self) {
        // Further registries have schemas beside it.
        let _ = self.try_run(&format!(
            "DO $$ DECLARE s text; BEGIN FOR s IN SELECT nspname FROM pg_namespace WHERE nspname LIKE '{}_%'
            LOOP EXECUTE format('DROP SCHEMA %I CASCADE', s); END LOOP; END $$",
            self.name
        ));
        let sql =
            if std::mem::take(&mut self.is_database) { "DATABASE {} (FORCE)" } else { "SCHEMA {} CASCADE" };
        let _ = self.try_run(&format!("DROP {}", sql.replace("{}", &self.name)));
    }
}

/// A cluster that no other test uses. `EPP_TEST_CLUSTER_CTL` is a `pg_ctl` command line for it.
pub struct Cluster;

impl Cluster {
    pub fn schema(&self) -> Schema {
        Schema::on(var("EPP_TEST_CLUSTER").unwrap())
    }

    pub fn control(&self, arguments: &str) {
        let line = format!("{} {arguments}", var("EPP_TEST_CLUSTER_CTL").unwrap());
        let output = Command::new("sh").args(["-c", &line]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}
