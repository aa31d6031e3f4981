//! The web console, in a real browser.

use std::process::Command;

use crate::harness::*;

tests! {
    both:
        it_holds_still_while_the_clock_runs_and_traffic_flows [Browser, PythonTools];
    once:
        it_holds_still_behind_a_tls_proxy [Browser, PythonTools, Nginx],
        it_does_each_job [Browser, PythonTools],
        it_says_when_the_server_is_gone_and_follows_its_return [Browser, PythonTools],
        it_goes_from_one_registry_to_another [Browser, PythonTools],
        it_works_with_many_domains [Browser, PythonTools];
}

const RUNNING: &str = "demo = true\nclock.frozen = false";

fn script(server: &Server, name: &str) -> Command {
    let link = server.banner.split_whitespace().find(|word| word.contains("#code=")).unwrap();
    let mut script = server.client("python3", &project(&format!("tests/scripts/console/{name}.py")));
    script.envs([
        ("ADMIN", &*server.url),
        ("ADMIN_TOKEN", &server.token),
        ("CONSOLE_LINK", link),
        ("EPP_SANDBOX_BIN", PROGRAM),
    ]);
    script
}

fn it_holds_still_while_the_clock_runs_and_traffic_flows(store: Store) {
    let server = Server::with(store, RUNNING);

    Ran::from(&mut script(&server, "holding_still")).ok();
}

fn it_holds_still_behind_a_tls_proxy() {
    let server = Server::with(Store::Sqlite, RUNNING);
    let proxy = Daemon::nginx(&server.url);

    Ran::from(
        script(&server, "holding_still").env("PROXY", format!("https://localhost:{}/sandbox", proxy.port)),
    )
    .ok();
}

fn it_does_each_job() {
    let fields = "[extensions.acme]\nuris = ['https://registry.example/acme-1.0']\ndomain.fields.note = {}";
    let server = Server::with(Store::Sqlite, fields);

    Ran::from(script(&server, "jobs").env("DEMO", project("config/demo.toml"))).ok();
}

fn it_says_when_the_server_is_gone_and_follows_its_return() {
    Ran::from(&mut script(&Server::start(Store::Sqlite), "restarts")).ok();
}

fn it_goes_from_one_registry_to_another() {
    let presets =
        "registries = { verisign.preset = 'verisign', eurid.preset = 'eurid', sidn.preset = 'sidn' }";
    let server = Server::with(Store::Sqlite, &format!("demo = true\n{presets}"));

    Ran::from(&mut script(&server, "registries")).ok();

    assert_eq!(column(&server.all("/registries"), "name"), ["verisign", "eurid", "sidn"]);
}

fn it_works_with_many_domains() {
    let server = Server::with(Store::Sqlite, "database = 'memory'");

    Ran::from(script(&server, "many_domains").env("COUNT", rounds(10_000, 100_000).to_string())).ok();
}
