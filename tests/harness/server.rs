//! A server process of the test's own. When it is dropped, its frames and its log are checked.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    ops::Deref,
    path::{Path, PathBuf},
    process::{Child, Command, ExitStatus, Stdio},
    sync::Arc,
};

use serde_json::Value;
use tempfile::TempDir;
use tokio_rustls::rustls;

use super::{Api, Dial, SECRET, Schema, Session, Store, assert_has, frames::Received, text};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_epp-sandbox");

/// The binary, with none of its variables inherited.
pub fn program() -> Command {
    let mut command = Command::new(PROGRAM);
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("EPP_SANDBOX_"))
    {
        command.env_remove(name);
    }
    command
}

/// A command that has ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn from(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}\n{}", self.out, self.err);
        self.out
    }

    /// It must have said why in one line.
    #[track_caller]
    pub fn failed(self, status: i32, why: &str) -> String {
        assert_eq!((self.status, self.err.lines().count()), (Some(status), 1), "{self:?}");
        assert_has(&self.err, why);
        self.err
    }
}

/// A data directory, a configuration and a database, which can outlive a process.
pub struct Setup {
    pub dir: TempDir,
    pub schema: Option<Arc<Schema>>,
}

impl Setup {
    pub fn new(store: Store, config: &str) -> Self {
        Self::on((store == Store::Postgres).then(|| Schema::new().into()), config)
    }

    pub fn on(schema: Option<Arc<Schema>>, config: &str) -> Self {
        let setup = Self { dir: tempfile::tempdir().unwrap(), schema };
        setup.configure(config);
        setup
    }

    /// Unless `config` says otherwise, the ports are free ones and the clock stands at 2030-01-01.
    pub fn configure(&self, config: &str) {
        let defaults = "data_dir = '.epp-sandbox'\nepp_listen = '127.0.0.1:0'\nadmin_listen = '127.0.0.1:0'\n\
            clock = { start = '2030-01-01', frozen = true }";
        let mut table: toml::Table = defaults.parse().unwrap();
        table.extend(self.schema.iter().map(|schema| ("database".to_owned(), schema.url().into())));
        table.extend(config.parse::<toml::Table>().unwrap());
        self.write("sandbox.toml", table.to_string());
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.file(name).parent().unwrap()).unwrap();
        std::fs::write(self.file(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.file(name)).unwrap()
    }

    /// The binary in this folder, where it finds the server by itself.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = program();
        command.args(arguments).current_dir(&self.dir);
        command
    }

    pub fn serve(&self) -> Command {
        self.command(&["serve", "--config", "sandbox.toml"])
    }

    #[track_caller]
    pub fn start(self) -> Server {
        let command = self.serve();
        self.start_by(command)
    }

    #[track_caller]
    pub fn start_by(self, command: Command) -> Server {
        let received = Received::default();
        let (process, banner, api, dial) = self.launch(command, &received);
        Server { process, banner, api, dial, setup: self, received }
    }

    #[track_caller]
    fn launch(&self, mut command: Command, received: &Received) -> (Child, String, Api, Dial) {
        let log = File::options().create(true).append(true).open(self.file("log")).unwrap();
        let mut process = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut banner = String::new();
        for line in BufReader::new(process.stdout.take().unwrap()).lines().map(Result::unwrap) {
            banner += &format!("{line}\n");
            if line.contains(" poll --registrar ") {
                break;
            }
        }
        assert!(!banner.is_empty(), "the server did not start: {}", self.read("log"));
        let ready: Value = serde_json::from_str(&self.read(".epp-sandbox/ready.json")).unwrap();
        let dial = Dial {
            address: text(&ready["epp"]),
            ca_file: text(&ready["ca_file"]).into(),
            versions: rustls::ALL_VERSIONS.to_vec(),
            identity: None,
            received: received.clone(),
        };
        (process, banner, Api::new(&text(&ready["admin"]), &text(&ready["admin_token"])), dial)
    }
}

pub struct Registry {
    pub api: Api,
    pub dial: Dial,
}

impl Deref for Registry {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Registry {
    #[track_caller]
    pub fn x(&self) -> Session {
        self.dial.login_as_offered("ClientX")
    }
}

pub struct Server {
    pub process: Child,
    pub banner: String,
    pub api: Api,
    pub dial: Dial,
    pub setup: Setup,
    received: Received,
}

impl Deref for Server {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Server {
    #[track_caller]
    pub fn start(store: Store) -> Self {
        Self::with(store, "")
    }

    #[track_caller]
    pub fn with(store: Store, config: &str) -> Self {
        Setup::new(store, config).start()
    }

    /// Another server on the same Postgres.
    pub fn second_node(&self, config: &str) -> Self {
        Setup::on(self.setup.schema.clone(), config).start()
    }

    #[track_caller]
    pub fn connect(&self) -> Session {
        self.dial.connect()
    }

    #[track_caller]
    pub fn login(&self, id: &str, services: &str) -> Session {
        let mut session = self.connect();
        let password = if id == "ClientY" { "bar-FOO2" } else { "foo-BAR2" };
        session.command(&Session::login_command(id, password, services)).ok();
        session
    }

    #[track_caller]
    pub fn x(&self) -> Session {
        self.login("ClientX", super::ALL_SERVICES)
    }

    #[track_caller]
    pub fn y(&self) -> Session {
        self.login("ClientY", super::ALL_SERVICES)
    }

    #[track_caller]
    pub fn login_as_offered(&self, id: &str) -> Session {
        self.dial.login_as_offered(id)
    }

    /// One of its registries, configured or private.
    #[track_caller]
    pub fn registry(&self, name: &str) -> Registry {
        let found = self.get(&format!("/registries/{name}"));
        let dial = Dial { address: text(&found["epp"]), ..self.dial.clone() };
        Registry { api: Api::new(&text(&found["admin"]), &self.token), dial }
    }

    /// Makes a private registry.
    #[track_caller]
    pub fn private(&self, request: Value) -> Registry {
        self.registry(&text(&self.post("/registries", request)["name"]))
    }

    /// A subcommand, given as words with spaces between them.
    pub fn cli(&self, line: &str) -> Ran {
        Ran::from(&mut self.setup.command(&line.split(' ').collect::<Vec<_>>()))
    }

    /// A program with the variables that an adapter gets.
    pub fn client(&self, program: &str, script: &Path) -> Command {
        let mut command = Command::new(program);
        command.arg(script).current_dir(&self.setup.dir).env("EPP_CA_FILE", &self.dial.ca_file);
        command.envs([("EPP_HOST", "localhost"), ("EPP_USER", "ClientX"), ("EPP_PASSWORD", "foo-BAR2")]);
        command.env("EPP_PORT", self.dial.address.rsplit(':').next().unwrap());
        command
    }

    /// Also validates the frames that clients other than the harness's have been sent.
    pub fn collect_transcript(&self) {
        for entry in super::items(&self.all("/transcript")).iter().filter(|it| it["from"] == "server") {
            let xml = text(&entry["xml"]);
            self.received.add(&xml, &super::Node::parse(&xml));
        }
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn terminate(&mut self) -> ExitStatus {
        Ran::from(Command::new("sh").args(["-c", &format!("kill {}", self.process.id())])).ok();
        self.process.wait().unwrap()
    }

    #[track_caller]
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.banner, self.api, self.dial) =
            self.setup.launch(self.setup.serve(), &self.received);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        let log = self.setup.read("log");
        if std::thread::panicking() {
            return eprint!("{log}");
        }
        self.received.validate();
        for unwanted in ["panicked", "was dropped", "foo-BAR2", "bar-FOO2", SECRET, &self.api.token] {
            assert!(!log.contains(unwanted), "{log}");
        }
    }
}
