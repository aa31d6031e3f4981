//! A small blocking EPP client over TLS, for `poll`, `send` and `bench`.

use std::{
    io::{Read, Write},
    net::TcpStream,
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail};
use tokio_rustls::rustls::{ClientConfig, ClientConnection, StreamOwned, pki_types::ServerName};

use crate::{
    app::trust,
    cli::terminal::Refused,
    epp::{
        self, client, frame,
        xml::{self, Element},
    },
    model::wire::Styles,
};

const MAX_FRAME: usize = 16 << 20;

pub struct EppClient {
    stream: StreamOwned<ClientConnection, TcpStream>,
    greeting: Vec<u8>,
}

pub fn parse(frame: &[u8]) -> Result<Element> {
    Ok(epp::parse(&xml::decode_text(frame).map_err(|why| anyhow!(why))?, 64)?)
}

impl EppClient {
    pub fn connect(address: &str, tls: &Arc<ClientConfig>) -> Result<Self> {
        let open = || -> Result<Self> {
            let socket = TcpStream::connect(address)?;
            socket.set_nodelay(true)?;
            socket.set_read_timeout(Some(Duration::from_secs(60)))?;
            let host = address.rsplit_once(':').map_or(address, |(host, _)| host).trim_matches(['[', ']']);
            let connection = ClientConnection::new(tls.clone(), ServerName::try_from(host.to_owned())?)?;
            let mut connection = Self { stream: StreamOwned::new(connection, socket), greeting: Vec::new() };
            connection.greeting = connection.read()?;
            Ok(connection)
        };
        open().map_err(|error| {
            let hint = trust::hint(&error);
            anyhow!("cannot connect to EPP at {address}: {error:#}{hint}")
        })
    }

    /// Chooses every service in the greeting.
    pub fn log_in(&mut self, id: &str, password: &str) -> Result<()> {
        let services = client::offered(&parse(&self.greeting)?);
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
        require_success(&response).map(|()| response)
    }
}

pub fn require_success(response: &Element) -> Result<()> {
    match client::result(response) {
        Some((code @ 2000.., why)) => Err(Refused(format!("the server answered {code}: {why}")).into()),
        _ => Ok(()),
    }
}
