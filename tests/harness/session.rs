//! An EPP client that shares no code with the server.

use std::{
    io::{self, Read, Write},
    net::TcpStream,
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use tokio_rustls::rustls::{
    self, ClientConfig, ClientConnection, RootCertStore, StreamOwned, SupportedProtocolVersion,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};

use super::{AUTH, Node, POSTAL, Response, frame, frames::Received, object_command};

pub const ALL_SERVICES: &str = "domain host contact change changePoll secDNS rgp sync changeLink";

pub fn uri(service: &str) -> String {
    match service {
        _ if service.starts_with("urn:") || service.contains("://") => service.into(),
        "change" => "http://www.verisign-grs.com/epp/change-1.0".into(),
        "sync" | "whoisInf" | "idnLang" | "rgp-poll" | "lowbalance-poll" | "balance" => {
            format!("http://www.verisign.com/epp/{service}-1.0")
        }
        "fee" | "loginSec" | "maintenance" => format!("urn:ietf:params:xml:ns:epp:{service}-1.0"),
        _ if service.starts_with("fee-") => format!("urn:ietf:params:xml:ns:{service}"),
        "namestoreExt" => "http://www.verisign-grs.com/epp/namestoreExt-1.1".into(),
        "changeLink" => "https://epp-sandbox.example/xmlns/changeLink-1.0".into(),
        "secDNS" => "urn:ietf:params:xml:ns:secDNS-1.1".into(),
        _ => format!("urn:ietf:params:xml:ns:{service}-1.0"),
    }
}

/// How to reach a server.
#[derive(Clone)]
pub struct Dial {
    pub address: String,
    pub ca_file: PathBuf,
    pub versions: Vec<&'static SupportedProtocolVersion>,
    /// A certificate and its key, in PEM.
    pub identity: Option<String>,
    pub(super) received: Received,
}

impl Dial {
    #[allow(deprecated)]
    pub fn try_connect(&self) -> io::Result<Session> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(CertificateDer::pem_file_iter(&self.ca_file).unwrap().flatten());
        let builder = ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let builder = builder.with_protocol_versions(&self.versions).unwrap().with_root_certificates(roots);
        let config = match self.identity.as_ref().map(String::as_bytes) {
            Some(pem) => {
                let (cert, key) = (CertificateDer::from_pem_slice(pem), PrivateKeyDer::from_pem_slice(pem));
                builder.with_client_auth_cert(vec![cert.unwrap()], key.unwrap()).unwrap()
            }
            None => builder.with_no_client_auth(),
        };
        let socket = TcpStream::connect(&self.address)?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(Duration::from_secs(60)))?;
        socket.set_write_timeout(Some(Duration::from_secs(60)))?;
        let connection = ClientConnection::new(Arc::new(config), "localhost".try_into().unwrap()).unwrap();
        let mut session = Session {
            stream: StreamOwned::new(connection, socket),
            received: self.received.clone(),
            greeting: None,
        };
        session.greeting = Some(session.try_read()?);
        Ok(session)
    }

    #[track_caller]
    pub fn connect(&self) -> Session {
        self.try_connect().unwrap()
    }

    /// Logs in with every service of the greeting.
    #[track_caller]
    pub fn login_as_offered(&self, id: &str) -> Session {
        let mut session = self.connect();
        session.command(&session.login_command_as_offered(id)).ok();
        session
    }
}

pub struct Session {
    pub stream: StreamOwned<ClientConnection, TcpStream>,
    received: Received,
    greeting: Option<Response>,
}

impl Session {
    pub fn greeting(&self) -> &Response {
        self.greeting.as_ref().unwrap()
    }

    pub fn framed(xml: impl AsRef<[u8]>) -> Vec<u8> {
        [&u32::try_from(xml.as_ref().len() + 4).unwrap().to_be_bytes(), xml.as_ref()].concat()
    }

    pub fn try_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.write_all(bytes)?;
        self.stream.flush()
    }

    #[track_caller]
    pub fn write(&mut self, bytes: &[u8]) -> &mut Self {
        self.try_write(bytes).unwrap();
        self
    }

    fn read_text(&mut self) -> io::Result<String> {
        let mut header = [0; 4];
        self.stream.read_exact(&mut header)?;
        let mut bytes = vec![0; u32::from_be_bytes(header) as usize - 4];
        self.stream.read_exact(&mut bytes)?;
        Ok(String::from_utf8(bytes).unwrap())
    }

    /// For an answer that is meant to break the schemas.
    pub fn poll_unchecked(&mut self) -> String {
        self.write(&Self::framed(super::frame("<poll op='req'/><clTRID>A&amp;B-1</clTRID>")))
            .read_text()
            .unwrap()
    }

    pub fn try_read(&mut self) -> io::Result<Response> {
        let xml = self.read_text()?;
        let root = Node::parse(&xml);
        self.received.add(&xml, &root);
        Ok(Response { xml, root })
    }

    #[track_caller]
    pub fn read(&mut self) -> Response {
        self.try_read().unwrap()
    }

    #[track_caller]
    pub fn assert_closed(&mut self) {
        let error = self.try_read().expect_err("the connection is open");
        assert!(
            !matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut),
            "it stays open"
        );
    }

    #[track_caller]
    pub fn send(&mut self, xml: impl AsRef<[u8]>) -> Response {
        self.write(&Self::framed(xml)).read()
    }

    pub fn try_command(&mut self, command: &str) -> io::Result<Response> {
        self.try_write(&Self::framed(frame(command)))?;
        self.try_read()
    }

    #[track_caller]
    pub fn command(&mut self, command: &str) -> Response {
        self.try_command(command).unwrap()
    }

    #[track_caller]
    pub fn hello(&mut self) -> Response {
        self.send("<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><hello/></epp>")
    }

    /// `services` are short names with spaces between them.
    pub fn login_command(id: &str, password: &str, services: &str) -> String {
        let is_object = |service: &&str| {
            ["domain", "host", "contact", "change", "rgp-poll", "lowbalance-poll", "balance", "maintenance"]
                .contains(service)
        };
        let (objects, extensions): (Vec<_>, Vec<_>) = services.split(' ').partition(is_object);
        let list = |tag, services: Vec<&str>| {
            services.iter().map(|it| format!("<{tag}>{}</{tag}>", uri(it))).collect::<String>()
        };
        let (objects, extensions) = (list("objURI", objects), list("extURI", extensions));
        let extensions = if extensions.is_empty() {
            extensions
        } else {
            format!("<svcExtension>{extensions}</svcExtension>")
        };
        format!(
            "<login><clID>{id}</clID><pw>{password}</pw><options><version>1.0</version>\
             <lang>en</lang></options>\
             <svcs>{objects}{extensions}</svcs></login>"
        )
    }

    pub fn login_command_as_offered(&self, id: &str) -> String {
        let list = |tag| {
            self.greeting().values(tag).iter().map(|uri| format!("<{tag}>{uri}</{tag}>")).collect::<String>()
        };
        let services =
            format!("<svcs>{}<svcExtension>{}</svcExtension></svcs></login>", list("objURI"), list("extURI"));
        let login = Self::login_command(id, if id == "ClientY" { "bar-FOO2" } else { "foo-BAR2" }, "domain");
        format!("{}{services}", login.split("<svcs>").next().unwrap())
    }

    #[track_caller]
    pub fn login(&mut self, id: &str, password: &str) -> Response {
        self.command(&Self::login_command(id, password, ALL_SERVICES))
    }

    #[track_caller]
    pub fn extended(
        &mut self,
        mapping: &str,
        verb: &str,
        name: &str,
        rest: &str,
        extensions: &str,
    ) -> Response {
        self.command(&format!(
            "{}<extension>{extensions}</extension>",
            object_command(mapping, verb, name, rest)
        ))
    }

    #[track_caller]
    pub fn on(&mut self, mapping: &str, verb: &str, name: &str, rest: &str) -> Response {
        self.command(&object_command(mapping, verb, name, rest))
    }

    #[track_caller]
    pub fn domain(&mut self, verb: &str, name: &str, rest: &str) -> Response {
        self.on("domain", verb, name, rest)
    }

    #[track_caller]
    pub fn host(&mut self, verb: &str, name: &str, rest: &str) -> Response {
        self.on("host", verb, name, rest)
    }

    #[track_caller]
    pub fn contact(&mut self, verb: &str, id: &str, rest: &str) -> Response {
        self.on("contact", verb, id, rest)
    }

    /// A domain create with `rest` ahead of the usual authInfo.
    #[track_caller]
    pub fn create(&mut self, name: &str, rest: &str) -> Response {
        self.domain("create", name, &format!("{rest}{AUTH}"))
    }

    #[track_caller]
    pub fn create_contact(&mut self, id: &str) -> Response {
        self.contact("create", id, &format!("{POSTAL}<email>a@example.com</email>{AUTH}"))
    }

    #[track_caller]
    pub fn info(&mut self, domain: &str) -> Response {
        self.domain("info", domain, "").ok()
    }

    /// The day that a domain expires on.
    #[track_caller]
    pub fn expiry(&mut self, domain: &str) -> String {
        self.info(domain).value("domain:exDate")[..10].to_owned()
    }

    #[track_caller]
    pub fn renew(&mut self, domain: &str, period: &str) -> Response {
        let current = self.expiry(domain);
        self.domain("renew", domain, &format!("<curExpDate>{current}</curExpDate>{period}"))
    }

    #[track_caller]
    pub fn poll(&mut self) -> Response {
        self.command("<poll op='req'/>")
    }

    #[track_caller]
    pub fn ack(&mut self, id: &str) -> Response {
        self.command(&format!("<poll op='ack' msgID='{id}'/>"))
    }

    #[track_caller]
    pub fn drain(&mut self) -> Vec<Response> {
        let mut messages = Vec::new();
        loop {
            let response = self.poll();
            if response.code() == 1300 {
                return messages;
            }
            self.ack(response.id()).ok();
            messages.push(response.is(1301));
        }
    }

    /// Drains the queue, which must hold messages with these summaries.
    #[track_caller]
    pub fn told<const N: usize>(&mut self, summaries: [&str; N]) -> [Response; N] {
        let messages = self.drain();
        assert_eq!(messages.iter().map(Response::summary).collect::<Vec<_>>(), summaries);
        messages.try_into().unwrap()
    }
}
