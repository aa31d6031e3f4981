//! A small blocking EPP client over TLS, for `poll`, `send` and `bench`.

use std::{
    io::{Read, Write},
    net::TcpStream,
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail};
use tokio_rustls::rustls::{ClientConfig, ClientConnection, StreamOwned, pki_types::ServerName};

use super::{cert::file_of, terminal::Refused};
use crate::{
    app::{Ready, trust},
    epp::{
        self, client, frame,
        xml::{self, Element},
    },
    model::{registrar::NewRegistrar, wire::Styles},
};

const MAX_FRAME: usize = 16 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Server")]
pub struct Login {
    /// Who to log in as
    #[arg(long, default_value = "ClientX", help_heading = None)]
    pub registrar: String,
    /// Needed unless the registrar has its published password
    #[arg(long, env = "EPP_SANDBOX_PASSWORD", hide_env_values = true, help_heading = None)]
    password: Option<String>,
    /// The data directory that holds the server's ready.json
    #[arg(long, value_name = "DIR", env = "EPP_SANDBOX_DATA_DIR", default_value = ".epp-sandbox")]
    data_dir: PathBuf,
    /// The EPP address, in place of the one in ready.json
    #[arg(long, value_name = "HOST:PORT")]
    epp: Option<String>,
    /// The CA to trust, in place of the one in ready.json
    #[arg(long, value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// A PEM file with a client certificate and its key [default: the one that `cert` left in the data directory]
    #[arg(long, value_name = "FILE")]
    client_cert: Option<PathBuf>,
}

impl Login {
    pub fn connect(&self) -> Result<Link> {
        let (address, ca_file) = match (self.epp.clone(), self.ca_file.clone()) {
            (Some(address), Some(ca_file)) => (address, ca_file),
            (address, ca_file) => Ready::read(&self.data_dir)
                .map(|ready| (address.unwrap_or(ready.epp), ca_file.unwrap_or(ready.ca_file)))?,
        };
        let issued = Some(file_of(&self.registrar, "pem", &self.data_dir)).filter(|file| file.exists());
        Link::connect(&address, &trust::tls(&ca_file, self.client_cert.as_deref().or(issued.as_deref()))?)
    }

    pub fn log_in(&self, link: &mut Link) -> Result<()> {
        let published = NewRegistrar::defaults()
            .into_iter()
            .find(|it| *it.id == self.registrar)
            .map(|it| it.password.reveal().to_owned());
        let password = self
            .password
            .clone()
            .or(published)
            .with_context(|| format!("{} needs --password", self.registrar))?;
        link.log_in(&self.registrar, &password)
    }
}

pub struct Link {
    stream: StreamOwned<ClientConnection, TcpStream>,
    greeting: Vec<u8>,
}

pub fn parse(frame: &[u8]) -> Result<Element> {
    Ok(epp::parse(&xml::decode_text(frame).map_err(|why| anyhow!(why))?, 64)?)
}

impl Link {
    pub fn connect(address: &str, tls: &Arc<ClientConfig>) -> Result<Self> {
        let open = || -> Result<Self> {
            let socket = TcpStream::connect(address)?;
            socket.set_nodelay(true)?;
            socket.set_read_timeout(Some(Duration::from_secs(60)))?;
            let host = address.rsplit_once(':').map_or(address, |(host, _)| host).trim_matches(['[', ']']);
            let connection = ClientConnection::new(tls.clone(), ServerName::try_from(host.to_owned())?)?;
            let mut link = Self { stream: StreamOwned::new(connection, socket), greeting: Vec::new() };
            link.greeting = link.read()?;
            Ok(link)
        };
        open().map_err(|error| {
            let hint = trust::hint(&error);
            anyhow!("cannot connect to EPP at {address}: {error:#}{hint}")
        })
    }

    /// Chooses every service in the greeting.
    pub fn log_in(&mut self, id: &str, password: &str) -> Result<()> {
        let services = client::services(&parse(&self.greeting)?);
        self.succeed(&client::login(id, password, &services)).map(drop)
    }

    fn read(&mut self) -> Result<Vec<u8>> {
        let mut header = [0; frame::HEADER];
        self.stream.read_exact(&mut header).context("the server sent no answer")?;
        let length = usize::try_from(u32::from_be_bytes(header))?;
        if !(frame::HEADER..=MAX_FRAME).contains(&length) {
            bail!("the server sent a frame of {length} octets");
        }
        let mut xml = vec![0; length - frame::HEADER];
        self.stream.read_exact(&mut xml).context("the server's answer was cut short")?;
        Ok(xml)
    }

    pub fn exchange(&mut self, xml: &[u8]) -> Result<Vec<u8>> {
        self.stream.write_all(&frame::encode(xml))?;
        self.stream.flush()?;
        self.read()
    }

    /// Gives the response, unless it is a refusal.
    pub fn succeed(&mut self, command: &Element) -> Result<Element> {
        let response = parse(&self.exchange(xml::write(command, &Styles::default()).as_bytes())?)?;
        match client::result(&response) {
            Some((code @ 2000.., why)) => Err(Refused(format!("the server answered {code}: {why}")).into()),
            _ => Ok(response),
        }
    }
}
