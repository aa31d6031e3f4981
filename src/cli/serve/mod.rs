//! `epp-sandbox serve`

mod banner;

use std::{
    io::IsTerminal,
    net::SocketAddr,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use clap::builder::BoolishValueParser;
use tracing_subscriber::EnvFilter;

use super::terminal::interrupted;
use crate::{
    app::{
        Running,
        addresses::{PlainAddress, PortRange},
        config::LogFormat,
        fixture_options::FixtureOptions,
        settings::Settings,
    },
    files::portfolio::{DateOrder, Mapping},
    model::value::{name::Zone, text::ClientId},
};

/// Its listener, and room for a test's connections.
const FILES_OF_A_PRIVATE_REGISTRY: usize = 32;

#[derive(clap::Args)]
#[command(after_help = "A flag beats its variable, which beats the configuration file.

Examples:
  epp-sandbox serve --demo
  epp-sandbox serve --demo --preset verisign --preset eurid --preset sidn
  epp-sandbox serve --database memory --epp-listen 127.0.0.1:0 --admin-listen 127.0.0.1:0
  epp-sandbox serve --database postgres://epp@localhost/epp --config sandbox.toml")]
pub struct Args {
    /// A TOML file of settings
    #[arg(long, value_name = "FILE", env = "EPP_SANDBOX_CONFIG")]
    config: Option<PathBuf>,
    /// A registry to imitate: a name from `epp-sandbox presets`, or a file; repeat it for several
    #[arg(long = "preset", value_name = "NAME|FILE", env = "EPP_SANDBOX_PRESET")]
    presets: Vec<String>,
    /// Where the SQLite file, certificates, token and ready.json go [default: .epp-sandbox]
    #[arg(long, value_name = "DIR", env = "EPP_SANDBOX_DATA_DIR")]
    data_dir: Option<PathBuf>,
    /// `memory`, a postgres:// URL or sqlite:PATH [default: SQLite in the data directory]
    #[arg(long, value_name = "URL", env = "EPP_SANDBOX_DATABASE", hide_env_values = true)]
    database: Option<String>,
    /// How many connections to Postgres each registry opens at most [default: 12]
    #[arg(long, value_name = "N", env = "EPP_SANDBOX_DATABASE_CONNECTIONS")]
    database_connections: Option<usize>,
    /// Postgres is behind a pooler in transaction mode [default: found out at start]
    #[arg(long, env = "EPP_SANDBOX_TRANSACTION_POOLER", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    transaction_pooler: Option<bool>,
    /// Where EPP is served, with a port more for each further registry; port 0 picks a free one [default: 127.0.0.1:7700]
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
    /// Serve RDAP under /rdap on the admin listener, with no token
    #[arg(long, env = "EPP_SANDBOX_RDAP", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", value_parser = BoolishValueParser::new())]
    rdap: Option<bool>,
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
    /// The EPP ports of private registries, such as 7800-7899 [default: any that are free]
    #[arg(long, value_name = "FIRST-LAST", env = "EPP_SANDBOX_PRIVATE_PORTS")]
    private_ports: Option<PortRange>,
    /// How many private registries can live at once [default: 256]
    #[arg(long, value_name = "N", env = "EPP_SANDBOX_PRIVATE_LIMIT")]
    private_limit: Option<usize>,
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

/// A variable lists several with commas, but a file's own name may have one.
fn presets(given: &[String]) -> Vec<String> {
    let each = given
        .iter()
        .flat_map(|it| if Path::new(it).exists() { vec![&**it] } else { it.split(',').collect() });
    each.map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn settings(args: Args) -> Result<Settings> {
    let mut settings = Settings::load(args.config.as_deref(), &presets(&args.presets))?;
    ensure!(
        args.zones.is_empty() || settings.registries.len() == 1,
        "--zone does not say which registry it is for; list the zone under [registries.NAME.zones]"
    );
    let is_in_memory = args.database.as_deref() == Some("memory");
    for config in settings.configs() {
        config.demo = args.demo.unwrap_or(config.demo);
        config.rdap = args.rdap.unwrap_or(config.rdap);
        config.database.take_if(|_| is_in_memory);
        config.database_connections = args.database_connections.unwrap_or(config.database_connections);
        config.transaction_pooler = args.transaction_pooler.unwrap_or(config.transaction_pooler);
        args.zones.iter().for_each(|zone| config.add_zone(zone.clone()));
        config.check()?;
    }
    let server = &mut settings.server;
    server.data_dir = args.data_dir.unwrap_or(server.data_dir.clone());
    server.database = args.database.or(server.database.take());
    server.epp_listen = args.epp_listen.unwrap_or(server.epp_listen);
    server.epp_plain = args.epp_plain.or(server.epp_plain);
    server.admin_listen = args.admin_listen.unwrap_or(server.admin_listen);
    server.admin_token = args.admin_token.or(server.admin_token.take());
    server.fixtures = args.fixtures.or(server.fixtures.take());
    server.fixture_options = args.fixture_flags.over(server.fixture_options.clone());
    ensure!(
        server.fixtures.is_some() || server.fixture_options == FixtureOptions::default(),
        "there are options for a fixture file, but no file; name it with --fixtures"
    );
    server.allow_default_passwords = args.allow_default_passwords.unwrap_or(server.allow_default_passwords);
    server.log_format = args.log_format.unwrap_or(server.log_format);
    let private = &mut server.private_registries;
    private.ports = args.private_ports.or(private.ports.take());
    private.limit = args.private_limit.unwrap_or(private.limit);
    Ok(settings)
}

pub fn run(args: Args) -> Result<()> {
    let settings = settings(args)?;
    let config = &settings.server;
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
    let connections = settings.registries.iter().map(|it| it.config.limits.connections);
    let private = config.private_registries.limit.saturating_mul(FILES_OF_A_PRIVATE_REGISTRY);
    let files = connections.chain([private]).fold(1024, usize::saturating_add);
    if let Err(error) = rlimit::increase_nofile_limit(u64::try_from(files)?) {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(async {
        let interrupted = interrupted()?;
        let running = Running::start(settings.clone()).await?;
        match config.log_format {
            LogFormat::Json => tracing::info!(
                epp = running.ready.epp,
                admin = running.ready.admin,
                store = running.registries()[0].store,
                registries = %serde_json::json!(running.ready.registries),
                "ready"
            ),
            LogFormat::Text => say!("{}", banner::banner(&running, &settings)),
        }
        interrupted.await;
        running.stop().await;
        Ok(())
    })
}
