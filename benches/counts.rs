//! What the server allocates and asks of SQLite for one command. These counts do not depend on the
//! machine, so each has a limit, and the run fails if one is over it.

use std::{
    alloc::System,
    io::{Read, Write},
    net::TcpStream,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use anyhow::{Result, ensure};
use epp_sandbox::Sandbox;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use tokio_rustls::rustls::{
    ClientConfig, ClientConnection, RootCertStore, StreamOwned,
    crypto::ring,
    pki_types::{CertificateDer, pem::PemObject},
};
use tracing_subscriber::{Layer, filter::filter_fn, layer::Context, prelude::*};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;
static STATEMENTS: AtomicUsize = AtomicUsize::new(0);

/// The median of these leaves out what the clock does meanwhile, and the growth of buffers.
const RUNS: usize = 51;
const AUTH_INFO: &str = "<authInfo><pw>2fooBAR-x9!</pw></authInfo>";

/// Allocations, the bytes that they ask for, and statements. SQLite's own allocations are not among them.
type Counts = [usize; 3];
/// A name, the command for each run, and the limits.
type Case = (&'static str, fn(usize) -> String, Counts);

const CASES: [Case; 5] = [
    ("hello", |_| "<hello/>".into(), [50, 15_000, 0]),
    ("create", create, [140, 44_000, 6]),
    ("check", |_| command("check", "domain", "<name>d0.example</name>"), [71, 15_000, 1]),
    ("info", |_| command("info", "domain", "<name>d0.example</name>"), [76, 22_000, 0]),
    ("update", update, [131, 44_000, 3]),
];

fn command(verb: &str, kind: &str, content: &str) -> String {
    let object = format!("<{verb} xmlns='urn:ietf:params:xml:ns:{kind}-1.0'>{content}</{verb}>");
    format!("<command><{verb}>{object}</{verb}><clTRID>counts-1</clTRID></command>")
}

fn create(run: usize) -> String {
    let ns = "<ns><hostObj>ns1.a.net</hostObj><hostObj>ns2.a.net</hostObj></ns>";
    command(
        "create",
        "domain",
        &format!("<name>d{run}.example</name>{ns}<registrant>holder</registrant>{AUTH_INFO}"),
    )
}

fn update(run: usize) -> String {
    command("update", "domain", &format!("<name>d{run}.example</name><add><status s='clientHold'/></add>"))
}

struct CountStatements;

impl<S: tracing::Subscriber> Layer<S> for CountStatements {
    fn on_event(&self, _: &tracing::Event<'_>, _: Context<'_, S>) {
        STATEMENTS.fetch_add(1, Relaxed);
    }
}

struct Session {
    stream: StreamOwned<ClientConnection, TcpStream>,
    response: Vec<u8>,
}

impl Session {
    #[allow(deprecated, reason = "the server uses ring too")]
    fn open(sandbox: &Sandbox) -> Result<Self> {
        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_file(sandbox.ca_file())?)?;
        let config = ClientConfig::builder_with_provider(ring::default_provider().into())
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth();
        let tls = ClientConnection::new(Arc::new(config), sandbox.epp_host().to_owned().try_into()?)?;
        let stream = StreamOwned::new(tls, TcpStream::connect(sandbox.epp_addr())?);
        let mut session = Self { stream, response: Vec::new() };
        session.read()?;
        let services = ["domain", "host", "contact"]
            .map(|it| format!("<objURI>urn:ietf:params:xml:ns:{it}-1.0</objURI>"));
        session.count(&format!(
            "<command><login><clID>ClientX</clID><pw>foo-BAR2</pw>\
            <options><version>1.0</version><lang>en</lang></options><svcs>{}</svcs></login></command>",
            services.concat()
        ))?;
        Ok(session)
    }

    fn read(&mut self) -> Result<()> {
        let mut length = [0; 4];
        self.stream.read_exact(&mut length)?;
        self.response.resize(usize::try_from(u32::from_be_bytes(length))? - 4, 0);
        Ok(self.stream.read_exact(&mut self.response)?)
    }

    /// The client's TLS adds a few allocations, the same for each command.
    fn count(&mut self, content: &str) -> Result<Counts> {
        let xml = format!("<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'>{content}</epp>");
        let frame = [&u32::try_from(xml.len() + 4)?.to_be_bytes(), xml.as_bytes()].concat();
        let (region, before) = (Region::new(ALLOCATOR), STATEMENTS.load(Relaxed));
        self.stream.write_all(&frame)?;
        self.read()?;
        let (used, statements) = (region.change(), STATEMENTS.load(Relaxed) - before);
        let response = str::from_utf8(&self.response)?;
        ensure!(response.contains("code=\"1000\"") || response.contains("<greeting>"), "{response}");
        Ok([used.allocations + used.reallocations, used.bytes_allocated, statements])
    }
}

fn main() -> Result<()> {
    tracing_subscriber::registry()
        .with(CountStatements.with_filter(filter_fn(|it| it.name() == "statement")))
        .init();
    let sandbox = Sandbox::start()?;
    let mut session = Session::open(&sandbox)?;
    let address =
        "<postalInfo type='int'><name>Holder</name><addr><city>Dulles</city><cc>US</cc></addr></postalInfo>";
    let contact = format!("<id>holder</id>{address}<email>a@example.org</email>{AUTH_INFO}");
    session.count(&command("create", "contact", &contact))?;
    session.count(&command("create", "host", "<name>ns1.a.net</name>"))?;
    session.count(&command("create", "host", "<name>ns2.a.net</name>"))?;

    println!("{:8} {:>11} {:>8} {:>10}", "", "allocations", "bytes", "statements");
    let mut over = Vec::new();
    for (name, content, limits) in CASES {
        let mut runs = (0..RUNS).map(|run| session.count(&content(run))).collect::<Result<Vec<_>>>()?;
        let counts @ [allocations, bytes, statements] = std::array::from_fn(|column| {
            runs.sort_by_key(|counts| counts[column]);
            runs[RUNS / 2][column]
        });
        println!("{name:8} {allocations:>11} {bytes:>8} {statements:>10}");
        if counts.iter().zip(limits).any(|(count, limit)| *count > limit) {
            over.push(format!("{name} has {counts:?}, and its limits are {limits:?}"));
        }
    }
    ensure!(STATEMENTS.load(Relaxed) > 0, "no statement was heard of");
    ensure!(over.is_empty(), "{}", over.join("; "));
    Ok(())
}
