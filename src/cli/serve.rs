//! `epp-sandbox serve`

use std::{io::IsTerminal, net::SocketAddr, path::PathBuf};

use anyhow::{Result, ensure};
use clap::builder::BoolishValueParser;
use tracing_subscriber::EnvFilter;

use super::terminal::interrupted;
use crate::{
    admin::client::escape,
    app::{
        Running,
        addresses::PlainAddress,
        config::{Config, LogFormat},
        fixture_options::FixtureOptions,
    },
    files::portfolio::{DateOrder, Mapping},
    model::{
        registrar::NewRegistrar,
        value::{name::Zone, text::ClientId},
    },
};

#[derive(clap::Args)]
#[command(after_help = "A flag beats its variable, which beats the configuration file.

Examples:
  epp-sandbox serve --demo
  epp-sandbox serve --demo --preset verisign
  epp-sandbox serve --database memory --epp-listen 127.0.0.1:0 --admin-listen 127.0.0.1:0
  epp-sandbox serve --database postgres://epp@localhost/epp --config sandbox.toml")]
pub struct Args {
    /// A TOML file of settings
    #[arg(long, value_name = "FILE", env = "EPP_SANDBOX_CONFIG")]
    config: Option<PathBuf>,
    /// A registry to imitate: a name from `epp-sandbox presets`, or a file
    #[arg(long, value_name = "NAME|FILE", env = "EPP_SANDBOX_PRESET")]
    preset: Option<String>,
    /// Where the SQLite file, certificates, token and ready.json go [default: .epp-sandbox]
    #[arg(long, value_name = "DIR", env = "EPP_SANDBOX_DATA_DIR")]
    data_dir: Option<PathBuf>,
    /// `memory`, a postgres:// URL or sqlite:PATH [default: SQLite in the data directory]
    #[arg(long, value_name = "URL", env = "EPP_SANDBOX_DATABASE", hide_env_values = true)]
    database: Option<String>,
    /// How many connections to Postgres this server opens at most [default: 12]
    #[arg(long, value_name = "N", env = "EPP_SANDBOX_DATABASE_CONNECTIONS")]
    database_connections: Option<usize>,
    /// Postgres is behind a pooler in transaction mode [default: found out at start]
    #[arg(long, env = "EPP_SANDBOX_TRANSACTION_POOLER", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    transaction_pooler: Option<bool>,
    /// Where EPP is served; port 0 picks a free one [default: 127.0.0.1:7700]
    #[arg(long, value_name = "ADDR", env = "EPP_SANDBOX_EPP_LISTEN")]
    epp_listen: Option<SocketAddr>,
    /// Also serve EPP without TLS; a port alone is on loopback
    #[arg(long, value_name = "ADDR", env = "EPP_SANDBOX_EPP_PLAIN", num_args = 0..=1, default_missing_value = "7701")]
    epp_plain: Option<PlainAddress>,
    /// Where the admin API and the console are served [default: 127.0.0.1:8700]
    #[arg(long, value_name = "ADDR", env = "EPP_SANDBOX_ADMIN_LISTEN")]
    admin_listen: Option<SocketAddr>,
    /// The admin API's token [default: generated, and kept in the data directory]
    #[arg(long, value_name = "TOKEN", env = "EPP_SANDBOX_ADMIN_TOKEN", hide_env_values = true)]
    admin_token: Option<String>,
    /// Serve this zone too; may be repeated
    #[arg(long = "zone", value_name = "NAME", env = "EPP_SANDBOX_ZONE", value_delimiter = ',', value_parser = Zone::forgiving)]
    zones: Vec<Zone>,
    /// Add a few objects: domain.example and others, or the preset's own
    #[arg(long, env = "EPP_SANDBOX_DEMO", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    demo: Option<bool>,
    /// A TOML, JSON, CSV, xlsx or ODS file of objects, loaded once into the database
    #[arg(long, value_name = "FILE", env = "EPP_SANDBOX_FIXTURES")]
    fixtures: Option<PathBuf>,
    /// Listen beyond loopback although a registrar has its published password
    #[arg(long, env = "EPP_SANDBOX_ALLOW_DEFAULT_PASSWORDS", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    allow_default_passwords: Option<bool>,
    /// The form of the log on standard error; RUST_LOG sets its level [default: text]
    #[arg(long, value_name = "FORMAT", env = "EPP_SANDBOX_LOG_FORMAT")]
    log_format: Option<LogFormat>,
    #[command(flatten)]
    fixture_flags: FixtureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "How --fixtures is loaded")]
struct FixtureFlags {
    /// The sponsor of each domain whose row names none of the registrars [default: the first]
    #[arg(long, value_name = "ID", env = "EPP_SANDBOX_FIXTURES_REGISTRAR")]
    registrar: Option<ClientId>,
    /// Say what a column is, such as 'Paid up=expires_at' or 3=ignore; may be repeated
    #[arg(long = "column", value_name = "HEADING=FIELD", env = "EPP_SANDBOX_FIXTURES_COLUMN")]
    columns: Vec<Mapping>,
    /// Which comes first in a date such as 03/04/2031 [default: as the file shows]
    #[arg(long, value_name = "ORDER", env = "EPP_SANDBOX_FIXTURES_DATE_ORDER")]
    date_order: Option<DateOrder>,
    /// The sheet to read in a workbook [default: the one that lists domains]
    #[arg(long, value_name = "NAME", env = "EPP_SANDBOX_FIXTURES_SHEET")]
    sheet: Option<String>,
    /// Serve each zone that the file's domains need
    #[arg(long, env = "EPP_SANDBOX_FIXTURES_ADD_ZONES", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    add_zones: Option<bool>,
    /// Load the good rows, and log the others
    #[arg(long, env = "EPP_SANDBOX_FIXTURES_SKIP_BAD_ROWS", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    skip_bad_rows: Option<bool>,
}

impl FixtureFlags {
    fn over(self, configured: FixtureOptions) -> FixtureOptions {
        FixtureOptions {
            registrar: self.registrar.or(configured.registrar),
            columns: if self.columns.is_empty() { configured.columns } else { self.columns },
            date_order: self.date_order.or(configured.date_order),
            sheet: self.sheet.or(configured.sheet),
            add_zones: self.add_zones.unwrap_or(configured.add_zones),
            skip_bad_rows: self.skip_bad_rows.unwrap_or(configured.skip_bad_rows),
        }
    }
}

fn settings(args: Args) -> Result<Config> {
    let mut config = crate::app::settings::Settings::load(
        args.config.as_deref(),
        args.preset.filter(|name| !name.is_empty()).as_slice(),
    )?
    .server;
    config.data_dir = args.data_dir.unwrap_or(config.data_dir);
    config.database = args.database.or(config.database);
    config.epp_listen = args.epp_listen.unwrap_or(config.epp_listen);
    config.epp_plain = args.epp_plain.or(config.epp_plain);
    config.admin_listen = args.admin_listen.unwrap_or(config.admin_listen);
    config.admin_token = args.admin_token.or(config.admin_token);
    config.demo = args.demo.unwrap_or(config.demo);
    config.fixtures = args.fixtures.or(config.fixtures);
    config.fixture_options = args.fixture_flags.over(config.fixture_options);
    ensure!(
        config.fixtures.is_some() || config.fixture_options == FixtureOptions::default(),
        "there are options for a fixture file, but no file; name it with --fixtures"
    );
    config.allow_default_passwords = args.allow_default_passwords.unwrap_or(config.allow_default_passwords);
    config.log_format = args.log_format.unwrap_or(config.log_format);
    config.database_connections = args.database_connections.unwrap_or(config.database_connections);
    config.transaction_pooler = args.transaction_pooler.unwrap_or(config.transaction_pooler);
    args.zones.into_iter().for_each(|zone| config.add_zone(zone));
    config.check()?;
    Ok(config)
}

pub fn run(args: Args) -> Result<()> {
    let config = settings(args)?;
    let filter =
        EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn,epp_sandbox=info"));
    // sqlx would log a database URL's unknown parameters, such as a misspelt password.
    let filter = filter.add_directive("sqlx_postgres::options=off".parse()?);
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    match config.log_format {
        LogFormat::Json => log.json().init(),
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
    }
    // Many systems start a process with room for only 1,024 open files.
    if let Err(error) =
        rlimit::increase_nofile_limit(u64::try_from(config.limits.connections)?.saturating_add(1024))
    {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(async {
        let interrupted = interrupted()?;
        let running = Running::start(config.clone()).await?;
        match config.log_format {
            LogFormat::Json => tracing::info!(
                epp = running.ready.epp,
                admin = running.ready.admin,
                store = running.store,
                "ready"
            ),
            LogFormat::Text => say!("{}", banner(&running, &config)),
        }
        interrupted.await;
        running.stop().await;
        Ok(())
    })
}

/// Output is often kept as a log, so it has no password but a published one, and no token. The
/// console's link has a code that works once.
fn banner(running: &Running, config: &Config) -> String {
    let (ready, dir) =
        (&running.ready, std::path::absolute(&config.data_dir).unwrap_or_default().display().to_string());
    let quoted = if dir.contains(|c: char| !c.is_alphanumeric() && !"/._-".contains(c)) {
        format!("'{}'", dir.replace('\'', "'\\''"))
    } else {
        dir
    };
    let login = config.registrars.first().map(|first| {
        let is_published =
            NewRegistrar::defaults().iter().any(|it| it.id == first.id && it.password == first.password);
        (&first.id, if is_published { first.password.reveal() } else { "its configured password" })
    });
    let (registrar, password) = login.map_or(("REGISTRAR", "its password"), |(id, password)| (id, password));
    let policy = config.policy();
    let shown = config.demo_data.as_ref().filter(|_| config.demo).and_then(|data| data.domains.first());
    let domain = shown.map_or_else(|| format!("domain.{}", policy.usual_zone()), |it| it.name.to_string());
    let plain = ready.epp_plain.as_ref().map(|plain| format!(", and {plain} (no TLS)")).unwrap_or_default();
    let preset = config.preset.as_ref().map(|preset| format!(", imitating {preset}")).unwrap_or_default();
    let (what, path, body) = match config.demo {
        // This registry may tell of neither a lock nor a create.
        _ if !policy.registry.change_polls => (
            "Queue a message",
            format!("/registrars/{}/messages", escape(registrar)),
            r#" -d '{"text":"Hello"}'"#.into(),
        ),
        true => ("Lock a domain for a URS case", format!("/domains/{domain}/urs-lock"), String::new()),
        false => (
            "Create a domain",
            "/domains".to_owned(),
            format!(" -d '{}'", serde_json::json!({"name": domain, "registrar": registrar})),
        ),
    };
    let elsewhere = if config.data_dir == <Config>::default().data_dir {
        String::new()
    } else {
        format!(" --data-dir {quoted}")
    };
    format!(
        "epp-sandbox {version} is ready{preset}

  EPP        {epp} (TLS){plain}
  CA file    {ca}
  Login      {registrar} / {password}
  Admin API  {admin}/api/v1
  Console    {admin}/#code={code}
  Store      {store}

{what}, and then poll for it:

  curl -X POST -H \"Authorization: Bearer $(cat {quoted}/admin-token)\" {admin}/api/v1{path}{body}
  {program} poll --registrar {registrar}{elsewhere}
",
        version = env!("CARGO_PKG_VERSION"),
        epp = ready.epp,
        ca = ready.ca_file.display(),
        admin = ready.admin,
        code = escape(&running.sign_in_code),
        store = running.store,
        program = std::env::args_os().next().unwrap_or_default().display(),
    )
}
