//! PgBouncer and nginx on loopback, for as long as one test needs them.

use std::{
    net::{TcpListener, TcpStream},
    process::{Child, Command, Stdio},
};

use tempfile::TempDir;

use super::{Ran, Schema, eventually};

pub struct Daemon {
    pub port: u16,
    pub dir: TempDir,
    process: Child,
}

impl Daemon {
    /// `{port}` in the configuration stands for a free port.
    fn start(dir: TempDir, config: &str, mut command: Command) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        std::fs::write(dir.path().join("config"), config.replace("{port}", &port.to_string())).unwrap();
        // Started by root, both go on as another user.
        Ran::from(Command::new("chmod").args(["-R", "a+rwX"]).arg(dir.path())).ok();
        let mut process =
            command.arg(dir.path().join("config")).current_dir(&dir).stdout(Stdio::null()).spawn().unwrap();
        eventually("the daemon's port", || {
            assert_eq!(process.try_wait().unwrap(), None);
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        Self { port, dir, process }
    }

    /// The database is `epp` on its port.
    pub fn pgbouncer(database: &Schema, mode: &str) -> Self {
        let options = database.options();
        let (host, port, user) = (options.get_host(), options.get_port(), options.get_username());
        let config = format!(
            "[databases]\nepp = host={host} port={port} user={user} dbname={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
            listen_port = {{port}}\nunix_socket_dir =\nauth_type = any\npool_mode = {mode}\n",
            options.get_database().unwrap()
        );
        let mut command = Command::new("pgbouncer");
        command.arg("-q").args(rustix::process::geteuid().is_root().then_some("--user=nobody"));
        Self::start(tempfile::tempdir().unwrap(), &config, command)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
