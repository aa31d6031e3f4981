//! Counters for Prometheus. Every label has a small, fixed set of values.

use std::time::Duration;

use prometheus_client::{
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};

type Labels = [(&'static str, String); 2];

pub struct Metrics {
    registry: Registry,
    commands: Family<Labels, Counter>,
    seconds: Histogram,
    requests: Family<Labels, Counter>,
    connections: Gauge,
    waits: Gauge,
}

/// Counts as open until it is dropped.
pub struct Open(Gauge);

impl Drop for Open {
    fn drop(&mut self) {
        self.0.dec();
    }
}

impl Metrics {
    /// `name` is a label on every one of them.
    pub fn new(name: Option<&str>) -> Self {
        let (commands, requests, connections): (Family<_, _>, Family<_, _>, Gauge) = Default::default();
        let seconds = Histogram::new(exponential_buckets(0.0001, 4.0, 9));
        let label = name.map(|name| ("registry".into(), name.to_owned().into()));
        let mut registry = Registry::with_prefix_and_labels("epp_sandbox", label.into_iter());
        registry.register("commands", "EPP commands answered", commands.clone());
        registry.register("command_seconds", "Time from an EPP command to its answer", seconds.clone());
        registry.register("admin_requests", "Admin API requests answered", requests.clone());
        registry.register("connections", "Open EPP connections", connections.clone());
        let waits = Gauge::default();
        registry.register("waits", "Open waits", waits.clone());
        Self { registry, commands, seconds, requests, connections, waits }
    }

    pub fn command(&self, command: Option<&str>, code: Option<u16>, took: Duration) {
        let code = code.map(|code| code.to_string()).unwrap_or_default();
        self.commands
            .get_or_create(&[("command", command.unwrap_or("unknown").to_owned()), ("code", code)])
            .inc();
        self.seconds.observe(took.as_secs_f64());
    }

    pub fn request(&self, route: &str, status: u16) {
        self.requests.get_or_create(&[("route", route.to_owned()), ("status", status.to_string())]).inc();
    }

    pub fn connection(&self) -> Open {
        self.connections.inc();
        Open(self.connections.clone())
    }

    pub fn wait(&self) -> Open {
        self.waits.inc();
        Open(self.waits.clone())
    }

    pub fn render(&self) -> String {
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }
}
