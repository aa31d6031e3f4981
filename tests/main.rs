//! The integration tests: the real binary, through TLS and HTTP, on both stores.

#[macro_use]
mod harness;

macro_rules! modules {
    ($($folder:ident: $($module:ident),*;)*) => {
        $(mod $folder { $(pub mod $module;)* })*

        fn main() {
            harness::run([$($($folder::$module::tests()),*),*].into_iter().flatten().collect());
        }
    };
}

#[rustfmt::skip]
modules!(
    wire: session, refusals, tolerance, transport, decoder, examples, misbehaviour, secrets;
    rules: domains, names, zones, hosts, contacts, dnssec, transfers, lifecycle, locks, poll, walk, requests;
    imitation: presets, verisign, switch, open_registries, zone_rules, review, access;
    extensions: accounts, fees, launch, tokens, login_security, maintenance, durability;
    operator: actions, admin, state, files, portfolios, cli, console, embedding;
    watching: replay, waits, search, soak;
    grading: conformance, clients;
    running: startup, limits, contention, crashes, nodes, deployment, formats, manual, layout;
);
