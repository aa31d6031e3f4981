//! Reaching Postgres as people run it: directly, or through a pooler.

use std::time::Duration;

use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection, Executor, PgConnection, Row, postgres::PgConnectOptions,
};

/// Clients give up on an answer after five seconds, so they hear of an outage before that.
pub(in crate::store) const POSTGRES_WAIT: Duration = Duration::from_secs(4);

/// Every query has an index for it. Left to its statistics, Postgres can keep a plan that it made
/// while a table was small through a load that makes it large. The penalty on the scans that
/// remain would in turn set off the JIT compiler. The time-out frees the locks of a server that
/// has stalled between two statements. Each statement must see what a lock's last holder committed.
const SETTINGS: [&str; 5] = [
    "enable_seqscan = off",
    "plan_cache_mode = force_generic_plan",
    "jit = off",
    "idle_in_transaction_session_timeout = '10s'",
    "default_transaction_isolation = 'read committed'",
];

/// Statements that are sent together are prepared together, so there are many.
const PREPARED_STATEMENTS: usize = 256;

/// Ends the sessions that hold another up while Postgres waits for their server. The time-out above
/// misses one that stalled outside a transaction, or half way through a statement or its answer.
pub(in crate::store) const EVICT_STALLED: &str = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE application_name = 'epp-sandbox' AND datname = current_database() AND wait_event_type = 'Client'
    AND state_change < now() - interval '10 seconds'
    AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock')";

#[derive(Clone)]
pub(in crate::store) struct Postgres {
    pub options: PgConnectOptions,
    durable: bool,
    /// Each transaction may run in another session, so nothing can be kept in one.
    pub is_pooled: bool,
    /// One connection is spared for hearing the other servers' signals.
    pub listens: bool,
    /// The high half of each lock's key, which keeps the sandboxes of one database apart.
    pub lock_space: i64,
    /// The setting that leads to the store's schema, if the options do not.
    pub search_path: Option<String>,
}

impl Postgres {
    pub fn new(options: &PgConnectOptions, durable: bool) -> Self {
        // PgBouncer refuses a connection that comes with `extra_float_digits` or `options`.
        let options = options.clone().application_name("epp-sandbox").extra_float_digits(None);
        let options = options.statement_cache_capacity(PREPARED_STATEMENTS).disable_statement_logging();
        Self { options, durable, is_pooled: false, listens: false, lock_space: 0, search_path: None }
    }

    pub fn pooled(self) -> Self {
        Self { options: self.options.statement_cache_capacity(0), is_pooled: true, ..self }
    }

    /// `scope` is `SESSION` or `LOCAL`.
    pub fn settings(&self, scope: &str) -> String {
        let settings = SETTINGS.into_iter().chain((!self.durable).then_some("synchronous_commit = off"));
        settings.chain(self.search_path.as_deref()).map(|setting| format!("SET {scope} {setting};")).collect()
    }

    pub async fn dial(&self) -> sqlx::Result<PgConnection> {
        self.options.connect().await
    }

    pub async fn connect(&self) -> sqlx::Result<PgConnection> {
        let mut connection = self.dial().await?;
        if !self.is_pooled {
            connection.execute(AssertSqlSafe(self.settings("SESSION"))).await?;
        }
        Ok(connection)
    }

    /// Whether two connections are seen to share a session, or one to change its own.
    ///
    /// A pooler that hands out the session last used gives both connections the same one. A pooler that
    /// takes its sessions in turn gives a connection another when it asks twice running.
    pub async fn shares_sessions(&self, first: &mut PgConnection) -> sqlx::Result<bool> {
        let mut second = self.dial().await?;
        let (own, own_again) = (session(first).await?, session(first).await?);
        let other = session(&mut second).await?;
        let own_after = session(first).await?;
        second.close().await?;
        Ok(own != own_again || own == other || own != own_after)
    }
}

async fn session(connection: &mut PgConnection) -> sqlx::Result<i32> {
    connection.fetch_one("SELECT pg_backend_pid()").await?.try_get(0)
}
