//! The workloads, and timing them. Each connection has a thread and a registrar of its own.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use hdrhistogram::Histogram;
use serde_json::json;

use super::target::Target;
use crate::{
    admin::client::Client,
    cli::epp::EppClient,
    model::{auth_info_rules::Emptiness, object::role::Role, value::text::Literal, zone_policy::Presence},
};

const NAME_SERVERS: [&str; 2] = ["ns1.bench.invalid", "ns2.bench.invalid"];

#[derive(Clone, Copy, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Workload {
    Hello,
    Create,
    /// With the name servers that all registrars share.
    CreateDelegated,
    Check,
    Info,
    Update,
    #[strum(to_string = "inject (URS lock)")]
    Inject,
    #[strum(to_string = "poll + ack")]
    PollAck,
}

impl Workload {
    /// Each works on what those before it have made.
    pub const ALL: [Self; 7] =
        [Self::Hello, Self::Create, Self::Check, Self::Info, Self::Update, Self::Inject, Self::PollAck];
}

pub struct Figure {
    micros: Histogram<u64>,
    elapsed: Duration,
}

impl Figure {
    pub fn new() -> Result<Self> {
        Ok(Self { micros: Histogram::new(3)?, elapsed: Duration::ZERO })
    }

    pub fn record(&mut self, sent: Instant, started: Instant) {
        // The histogram grows to fit, so no value is out of its range.
        let _ = self.micros.record(sent.elapsed().as_micros().try_into().unwrap_or(u64::MAX));
        self.elapsed = started.elapsed();
    }

    pub fn millis(&self, quantile: f64) -> f64 {
        self.micros.value_at_quantile(quantile) as f64 / 1000.0
    }

    pub fn count(&self) -> u64 {
        self.micros.len()
    }

    pub fn rate(&self) -> f64 {
        self.count() as f64 / self.elapsed.as_secs_f64()
    }

    pub fn print(&self, name: &str, connections: usize) {
        let rate = self.rate();
        say!("{name:24} {connections:>11} {rate:>10.0} {:>9.3} {:>9.3}", self.millis(0.5), self.millis(0.99));
    }
}

pub struct Worker {
    pub registrar: String,
    /// It sponsors the names from 0 up to this.
    pub domains: u32,
    zone: String,
    /// The registrant and contacts that a create in the zone needs.
    contacts: String,
    wants_empty_auth_info: bool,
    connection: EppClient,
    api: Client,
}

impl Worker {
    pub fn new(target: &Target, registrar: &str) -> Result<Self> {
        target.enrol(registrar)?;
        let zone = target.policy.usual_zone();
        let rules = target.policy.for_domain(&format!("bench.{zone}").parse()?);
        let roles = Role::STANDARD
            .into_iter()
            .filter(|role| rules.presence(&Role::literal(role)) == Presence::Required);
        let registrant = (rules.registrant == Presence::Required)
            .then(|| format!("<domain:registrant>{registrar}</domain:registrant>"));
        let contacts: String = registrant
            .into_iter()
            .chain(roles.map(|role| format!("<domain:contact type='{role}'>{registrar}</domain:contact>")))
            .collect();
        if !contacts.is_empty() {
            target.api().post("/contacts", &json!({"id": registrar, "registrar": registrar}))?;
        }
        Ok(Self {
            registrar: registrar.to_owned(),
            domains: 0,
            zone: zone.to_owned(),
            contacts,
            wants_empty_auth_info: rules.auth_info.empty_on_create == Emptiness::Required,
            connection: target.log_in(registrar)?,
            api: target.api(),
        })
    }

    pub fn name(&self, number: u32) -> String {
        format!("{}-{number}.{}", self.registrar, self.zone)
    }

    /// The response is only searched, so that the client takes little of the processor.
    fn send(&mut self, content: &str, expected: &str) -> Result<String> {
        let response = String::from_utf8(self.connection.exchange(
            format!("<epp xmlns=\"urn:ietf:params:xml:ns:epp-1.0\">{content}</epp>").as_bytes(),
        )?)?;
        if response.contains(expected) { Ok(response) } else { bail!("the server answered {response}") }
    }

    pub fn create_name_servers(&mut self) -> Result<()> {
        NAME_SERVERS.iter().try_for_each(|name| self.command("host", "create", name, ""))
    }

    /// Under its first domain.
    pub fn create_subordinate_host(&mut self, number: u32) -> Result<()> {
        let name = format!("ns{number}.{}", self.name(0));
        self.command("host", "create", &name, "<host:addr>192.0.2.1</host:addr>")
    }

    fn domain(&mut self, verb: &str, name: &str, rest: &str) -> Result<()> {
        self.command("domain", verb, name, rest)
    }

    fn command(&mut self, kind: &str, verb: &str, name: &str, rest: &str) -> Result<()> {
        let object = format!(
            "<{kind}:{verb} xmlns:{kind}=\"urn:ietf:params:xml:ns:{kind}-1.0\"><{kind}:name>{name}</{kind}:name>{rest}</{kind}:{verb}>"
        );
        self.send(
            &format!("<command><{verb}>{object}</{verb}><clTRID>bench-1</clTRID></command>"),
            "code=\"1000\"",
        )
        .map(drop)
    }

    /// Says whether there was anything to do.
    pub fn step(&mut self, workload: Workload) -> Result<bool> {
        let any = self.name(rand::random_range(0..self.domains.max(1)));
        let auth_info = || {
            format!("<domain:authInfo><domain:pw>Aa1-{}</domain:pw></domain:authInfo>", rand::random::<u64>())
        };
        match workload {
            Workload::Hello => drop(self.send("<hello/>", "<greeting>")?),
            Workload::Create => {
                let empty = || "<domain:authInfo><domain:pw/></domain:authInfo>".to_owned();
                let auth_info = if self.wants_empty_auth_info { empty() } else { auth_info() };
                self.domain("create", &self.name(self.domains), &(self.contacts.clone() + &auth_info))?;
                self.domains += 1;
            }
            Workload::CreateDelegated => {
                let ns = NAME_SERVERS.map(|name| format!("<domain:hostObj>{name}</domain:hostObj>")).concat();
                self.domain(
                    "create",
                    &self.name(self.domains),
                    &format!("<domain:ns>{ns}</domain:ns>{}", auth_info()),
                )?;
                self.domains += 1;
            }
            Workload::Check => self.domain("check", &any, "")?,
            Workload::Info => self.domain("info", &any, "")?,
            Workload::Update => {
                self.domain("update", &any, &format!("<domain:chg>{}</domain:chg>", auth_info()))?
            }
            Workload::Inject => drop(self.api.post(&format!("/domains/{any}/urs-lock"), &json!({}))?),
            Workload::PollAck => {
                let response = self.send("<command><poll op=\"req\"/></command>", "code=\"130")?;
                let Some((_, rest)) = response.split_once(" id=\"") else { return Ok(false) };
                let id = rest.split('"').next().context("a message has no id")?;
                self.send(&format!("<command><poll op=\"ack\" msgID=\"{id}\"/></command>"), "code=\"1000\"")?;
            }
        }
        Ok(true)
    }
}

pub fn measure(workers: &mut [Worker], workload: Workload, time: Duration) -> Result<Figure> {
    let started = Instant::now();
    let run = |worker: &mut Worker| {
        let mut figure = Figure::new()?;
        loop {
            let sent = Instant::now();
            if !worker.step(workload)? {
                break;
            }
            figure.record(sent, started);
            if figure.elapsed >= time {
                break;
            }
        }
        anyhow::Ok(figure)
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = workers.iter_mut().map(|worker| scope.spawn(|| run(worker))).collect();
        threads.into_iter().try_fold(Figure::new()?, |mut total, thread| {
            let figure = thread.join().map_err(|_| anyhow!("a connection's thread failed"))??;
            total.micros.add(&figure.micros)?;
            total.elapsed = total.elapsed.max(figure.elapsed);
            Ok(total)
        })
    })
}
