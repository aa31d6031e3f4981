//! Which registry a call, a login, a metric or a log line is for.

use super::{NAMES, world};
use crate::harness::*;

tests! {
    both:
        each_registry_has_its_own_greeting_objects_and_queues,
        a_registrar_is_deleted_once_it_sponsors_nothing;
    once:
        the_banner_and_ready_json_list_the_registries,
        a_call_that_names_a_domain_goes_to_its_zone,
        a_call_that_could_be_for_several_names_them,
        a_zone_that_two_serve_needs_the_registry,
        an_action_of_one_preset_is_not_anothers,
        the_command_line_needs_the_registry_where_no_zone_tells_it,
        metrics_and_the_log_name_the_registry,
        one_registry_goes_unnamed_in_metrics;
}

fn each_registry_has_its_own_greeting_objects_and_queues(store: Store) {
    let server = world(store);
    let (verisign, sidn) = (server.registry("verisign"), server.registry("sidn"));

    server.act("/domains/example.com/urs-lock");

    let (mut at_verisign, mut at_sidn) = (verisign.x(), sidn.x());
    assert_ne!(at_verisign.greeting().value("svID"), at_sidn.greeting().value("svID"));
    assert!(!at_verisign.drain().is_empty());
    assert!(at_sidn.drain().is_empty());
    at_sidn.info("example.nl");
    assert!(sidn.domains().iter().all(|name| name.ends_with(".nl")));
}

fn the_banner_and_ready_json_list_the_registries() {
    let setup = Setup::new(Store::Sqlite, "");
    let mut serve = setup.serve();
    serve.args(["--demo", "--preset", "verisign", "--preset", "eurid,sidn"]);

    let server = setup.start_by(serve);

    let ready: Value = serde_json::from_str(&server.setup.read(".epp-sandbox/ready.json")).unwrap();
    assert_eq!(Vec::from_iter(ready["registries"].as_object().unwrap().keys()), NAMES);
    assert_eq!(ready["epp"], ready["registries"]["verisign"]["epp"]);
    for name in NAMES {
        assert_eq!(text(&ready["registries"][name]["admin"]), format!("{}/registries/{name}", server.url));
        let line = server.banner.lines().find(|line| line.trim_start().starts_with(name)).unwrap();
        assert_has(line, &text(&ready["registries"][name]["epp"]));
    }
}

fn a_call_that_names_a_domain_goes_to_its_zone() {
    let server = world(Store::Sqlite);

    server.post("/domains", json!({"name": "New.NL.", "registrar": "ClientX"}));
    server.post("/bulk/domains/lock", json!({"names": ["example.com", "other.net"]}));

    assert!(server.registry("sidn").domains().contains(&"new.nl".into()));
    assert_eq!(server.get("/domains/other.net")["locks"][0]["type"], "registry");
    server.refuse("/domains/a.org/lock", json!({}), 404, "no registry serves the zone of a.org");
    server.refuse("/domains", json!({"name": "a.org", "registrar": "ClientX"}), 422, "eurid serves eu");
}

fn a_call_that_could_be_for_several_names_them() {
    let server = world(Store::Sqlite);

    for (path, body) in [
        ("/wait", json!({"drained": "ClientX"})),
        ("/hosts/ns1.signed.com/lock", json!({})),
        ("/bulk/domains/lock", json!({"registrar": "ClientX"})),
        ("/faults", json!({"type": "truncate"})),
        ("/import", json!({"version": 2})),
    ] {
        server.refuse(path, body, 409, "verisign, eurid, sidn; choose one with --registry");
    }
    server.refuse(
        "/bulk/domains/lock",
        json!({"names": ["example.com", "example.nl"]}),
        409,
        "verisign, sidn",
    );

    assert_eq!(server.get("/domains/example.com")["locks"], json!([]));
}

fn a_zone_that_two_serve_needs_the_registry() {
    let config = "demo = true\nregistries = { live.preset = 'verisign', ote.preset = 'verisign' }";
    let server = Server::with(Store::Sqlite, config);

    server.cli("domain urs-lock example.com").failed(1, "could be in live, ote; choose one with --registry");
    server.cli("domain urs-lock example.com --registry ote").ok();

    assert_eq!(server.registry("live").queue("ClientX"), json!([]));
    assert_ne!(server.registry("ote").queue("ClientX"), json!([]));
}

fn an_action_of_one_preset_is_not_anothers() {
    let config = "demo = true\nregistries = { com.preset = 'verisign', ch.preset = 'switch' }";
    let server = Server::with(Store::Sqlite, config);

    server.cli("domain cds-initialize example.ch").ok();

    server
        .cli("domain cds-initialize example.com")
        .failed(1, "the registry com has no action cds-initialize");
}

fn the_command_line_needs_the_registry_where_no_zone_tells_it() {
    let server = world(Store::Sqlite);
    server.cli("domain urs-lock example.com").ok();

    for line in ["poll", "queue ClientX", "wait --drained ClientX", "domain list", "export"] {
        server.cli(line).failed(1, "verisign, eurid, sidn; choose one with --registry");
    }
    server.cli("poll --registry other").failed(1, "there is no registry other");

    assert_has(server.cli("poll --registry verisign").ok(), "EXAMPLE.COM");
    assert_has(server.cli("registry list").ok(), "com, net");
    server.cli("health").ok();
}

fn metrics(server: &Server) -> String {
    let bearer = format!("Bearer {}", server.token);
    server.raw("GET", "/metrics", &[("Authorization", &bearer)], b"").unwrap().into_body()
}

fn metrics_and_the_log_name_the_registry() {
    let server = world(Store::Sqlite);
    let (sidn, job) = (server.registry("sidn"), server.private(json!({"name": "job"})));

    sidn.x();
    job.x();
    server.act("/domains/example.com/lock");
    drop(std::net::TcpStream::connect(&sidn.dial.address).unwrap());

    let text = metrics(&server);
    assert_has(&text, r#"epp_sandbox_commands_total{registry="sidn",command="login",code="1000"} 1"#);
    assert_has(&text, r#"epp_sandbox_commands_total{registry="job",command="login",code="1000"} 1"#);
    assert_has(&text, r#"{registry="verisign",route="/domains/{name}/lock",status="200"} 1"#);
    assert_eq!(text.matches("/domains/{name}/lock").count(), 1);
    assert_eq!(text.matches("# TYPE epp_sandbox_commands ").count(), 1);
    assert_eq!(text.matches("# EOF").count(), 1);
    eventually("a log line", || server.setup.read("log").contains("TLS handshake failed"));
    assert_has(server.setup.read("log").lines().last().unwrap(), r#"registry="sidn""#);
}

fn one_registry_goes_unnamed_in_metrics() {
    let server = Server::start(Store::Sqlite);

    server.x();

    assert_has(metrics(&server), r#"epp_sandbox_commands_total{command="login",code="1000"} 1"#);
}

fn a_registrar_is_deleted_once_it_sponsors_nothing(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["a.example"]);
    server.post("/domains", json!({"name": "b.example", "registrar": "ClientY"}));
    let mut y = server.y();
    y.domain("transfer:request", "a.example", AUTH).is(1001);
    server.cli("registrar delete ClientY").failed(1, "ClientY still sponsors domain b.example");
    server.post("/domains/b.example/delete", json!({"purge": true}));

    server.cli("registrar delete ClientY").ok();

    assert_eq!(column(&server.all("/registrars"), "id"), ["ClientX"]);
    assert_eq!(server.get("/domains/a.example")["statuses"], json!(["inactive"]));
    y.poll().is(2002);
    server.post("/import", server.get("/export"));
    server.cli("registrar create ClientY --password bar-FOO2").ok();
    assert_eq!(server.queue("ClientY"), json!([]));
}
