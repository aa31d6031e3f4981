//! The integration tests: the real binary, through TLS and HTTP, on both stores.

#[macro_use]
mod harness;

macro_rules! modules {
    ($($module:ident),* $(,)?) => {
        $(mod $module;)*

        fn main() {
            harness::run([$($module::tests()),*].into_iter().flatten().collect());
        }
    };
}

#[rustfmt::skip]
modules!(
    session, refusals, tolerance, transport, decoder, domains, names, zones, hosts, contacts, dnssec, transfers, lifecycle, locks, poll, examples,
    actions, walk, requests, admin, state, files, portfolios, cli, console, embedding, misbehaviour, secrets, conformance, clients,
    startup, limits, crashes, nodes, deployment, formats, manual,
);
