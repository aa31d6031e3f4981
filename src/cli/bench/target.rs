//! The server under measurement: this program again, as a process of its own on loopback.

use std::{
    process::{Child, Command, Stdio},
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use serde_json::json;
use tokio_rustls::rustls::ClientConfig;

use crate::{
    admin::client::Client,
    app::{Ready, config::Config},
    cli::epp::EppClient,
    model::policy::Policy,
    store::Location,
};

pub const PASSWORD: &str = "bench-PASS1";

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended by itself.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Target {
    pub start_time: Duration,
    pub policy: Policy,
    ready: Ready,
    tls: Arc<ClientConfig>,
    database: String,
    process: Process,
    _dir: tempfile::TempDir,
}

impl Target {
    pub fn start(database: Option<&str>, preset: Option<&str>) -> Result<Self> {
        let policy = Config::of_preset(preset)?.policy();
        let dir = tempfile::tempdir()?;
        let database = database
            .map_or_else(|| format!("sqlite:{}", dir.path().join("bench.sqlite").display()), str::to_owned);
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(["serve", "--epp-listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0", "--data-dir"])
            .arg(dir.path());
        command.args(preset.into_iter().flat_map(|preset| ["--preset", preset]));
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("EPP_SANDBOX_"))
        {
            command.env_remove(name);
        }
        let started = Instant::now();
        let mut process = Process(
            command
                .env("EPP_SANDBOX_DATABASE", &database)
                .env("RUST_LOG", "warn")
                .stdout(Stdio::null())
                .spawn()?,
        );
        let ready = loop {
            match (Ready::read(dir.path()), process.0.try_wait()?) {
                (Ok(ready), _) => break ready,
                (_, None) if started.elapsed() < Duration::from_secs(60) => {
                    std::thread::sleep(Duration::from_millis(1))
                }
                _ => bail!("the server did not start"),
            }
        };
        let start_time = started.elapsed();
        let api = Client::new(&ready.admin, &ready.admin_token);
        if ["domains", "hosts", "contacts"]
            .iter()
            .any(|kind| !api.get(&format!("/{kind}?limit=1")).is_ok_and(|page| page["items"] == json!([])))
        {
            bail!("the database has objects in it; the benchmark needs an empty one");
        }
        Ok(Self {
            start_time,
            policy,
            tls: crate::app::trust::tls(&ready.ca_file, None)?,
            ready,
            database,
            process,
            _dir: dir,
        })
    }

    /// `None` for a database that only the server can reach.
    pub fn location(&self) -> Result<Option<Location>, String> {
        self.database
            .parse()
            .map(|location| Some(location).filter(|location| !matches!(location, Location::Memory)))
    }

    pub fn api(&self) -> Client {
        Client::new(&self.ready.admin, &self.ready.admin_token)
    }

    pub fn enrol(&self, registrar: &str) -> Result<()> {
        Ok(self.api().post("/registrars", &json!({"id": registrar, "password": PASSWORD})).map(drop)?)
    }

    pub fn log_in(&self, registrar: &str) -> Result<EppClient> {
        let mut connection = EppClient::connect(&self.ready.epp, &self.tls)?;
        connection.log_in(registrar, PASSWORD)?;
        Ok(connection)
    }

    /// Resident memory in KiB, where the system tells it as Linux does.
    pub fn resident(&self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.0.id())).ok()?;
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok())
    }

    /// How long its present threads have run, where the system tells it as Linux does.
    pub fn processor_time(&self) -> Option<Duration> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.process.0.id())).ok()?;
        let nanoseconds = threads.filter_map(|thread| {
            let figures = std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?;
            figures.split(' ').next()?.parse().ok()
        });
        nanoseconds.map(Duration::from_nanos).reduce(|sum, time| sum + time)
    }

    /// Its memory, and its threads and open files where the system tells them.
    pub fn resources(&self) -> String {
        let count =
            |what| std::fs::read_dir(format!("/proc/{}/{what}", self.process.0.id())).map(Iterator::count);
        match (count("task"), count("fd")) {
            (Ok(threads), Ok(files)) => format!("{}, {threads} threads, {files} open files", self.memory()),
            _ => self.memory(),
        }
    }

    pub fn memory(&self) -> String {
        megabytes(self.resident())
    }
}

pub fn megabytes(kibibytes: Option<u64>) -> String {
    kibibytes.map_or("an unknown amount of memory".into(), |size| {
        format!("{} MB", (size * 1024).div_ceil(1_000_000))
    })
}

impl Drop for Target {
    fn drop(&mut self) {
        if self.database.starts_with("postgres")
            && let Err(error) = self.api().post("/reset", &json!({}))
        {
            eprintln!("the database was not reset: {error}");
        }
    }
}
