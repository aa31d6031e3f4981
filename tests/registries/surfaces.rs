//! Several and private registries from Rust, and from another machine's command line.

use epp_sandbox::{Action, Sandbox};

use super::world;
use crate::harness::*;

tests! {
    once:
        rust_starts_several_registries_here_or_on_a_running_server,
        a_job_elsewhere_needs_only_the_address_and_the_token,
        each_registry_keeps_its_own_client_certificate;
}

fn rust_starts_several_registries_here_or_on_a_running_server() {
    let server = Server::start(Store::Sqlite);
    let builder = Sandbox::builder().preset("verisign").preset("sidn").demo();

    for world in [builder.clone().start().unwrap(), builder.start_on(&server.url, &server.token).unwrap()] {
        world.domain("example.com", Action::urs_lock()).unwrap();

        assert_eq!(world.registries(), ["verisign", "sidn"]);
        assert_eq!(world.queue("ClientX").unwrap_err().status(), Some(409));
        let verisign = world.registry("verisign").unwrap();
        drop(world);
        let mut dial = server.dial.clone();
        (dial.address, dial.ca_file) = (verisign.epp_addr().to_string(), verisign.ca_file().into());
        assert!(!dial.login_as_offered("ClientX").drain().is_empty());
    }

    assert_eq!(column(&server.all("/registries"), "name"), ["default"]);
}

fn a_job_elsewhere_needs_only_the_address_and_the_token() {
    let (server, elsewhere) = (world(Store::Sqlite), Setup::new(Store::Sqlite, ""));
    let run = |line: &str| {
        let mut command = elsewhere.command(&line.split(' ').collect::<Vec<_>>());
        command.envs([("EPP_SANDBOX_ADMIN", &server.url), ("EPP_SANDBOX_ADMIN_TOKEN", &server.token)]);
        Ran::from(command.env("EPP_SANDBOX_REGISTRY", "job")).ok()
    };

    run("registry create job --demo");
    run("domain urs-lock domain.example");

    assert_has(run("poll"), "2 messages for ClientX");
    run("registry delete job");
}

fn each_registry_keeps_its_own_client_certificate() {
    let server = world(Store::Sqlite);

    server.cli("cert ClientX --registry verisign").ok();
    server.cli("cert ClientX --registry sidn").ok();

    for name in super::NAMES {
        server.cli(&format!("poll --registry {name}")).ok();
    }
}
