//! Loading and comparing files whose domains are in several registries.

use super::{WORLD, world};
use crate::harness::*;

tests! {
    both:
        each_row_goes_to_its_registry,
        a_row_that_one_registry_refuses_keeps_out_all;
    once:
        a_row_that_no_registry_serves_is_named_or_skipped,
        a_repeated_load_gets_its_first_answer,
        hosts_and_contacts_go_where_they_are_used,
        the_fixture_file_is_shared_out_at_start_and_at_a_reset,
        diff_compares_a_mixed_file_or_one_zone_of_it;
}

const MIXED: &str = "domain,expires,name servers
a.com,2031-01-01,ns1.dns.example
a.eu,2031-02-01,ns1.dns.example
a.nl,2031-03-01,ns1.dns.example
b.nl,2031-04-01,ns1.dns.example
";

fn is_there(server: &Server, name: &str) -> bool {
    server.call("GET", &format!("/domains/{name}"), "").0 == 200
}

fn each_row_goes_to_its_registry(store: Store) {
    let server = world(store);
    server.setup.write("mixed.csv", MIXED);

    let printed = server.cli("load mixed.csv --registrar ClientX").ok();

    assert_has(&printed, "Loaded domains: 4");
    assert_has(&printed, "Domains by registry: verisign: 1, eurid: 1, sidn: 2.");
    assert_eq!(server.registry("sidn").x().info("a.nl").value("domain:name"), "a.nl");
    assert!(server.registry("verisign").domains().contains(&"a.com".into()));
}

fn a_row_that_one_registry_refuses_keeps_out_all(store: Store) {
    let server = world(store);
    server.setup.write("mixed.csv", format!("{MIXED}example.nl,2031-01-01,\n"));

    let why = server.cli("load mixed.csv --registrar ClientX").failed(1, "line 6");

    assert_has(why, "(in sidn)");
    assert!(!is_there(&server, "a.com") && !is_there(&server, "a.eu"));
}

fn a_row_that_no_registry_serves_is_named_or_skipped() {
    let server = world(Store::Sqlite);
    server.setup.write("mixed.csv", format!("{MIXED}a.org,2031-01-01,\na.de,2031-01-01,\n"));

    let why = server.cli("load mixed.csv --registrar ClientX --add-zones").failed(1, "lines 6, 7");
    assert_has(why, "add de, org with `zone add ZONE --registry NAME`");
    assert!(!is_there(&server, "a.com"));

    assert_has(server.cli("load mixed.csv --registrar ClientX --skip-bad-rows").ok(), "Skipped lines 6, 7");
    assert!(is_there(&server, "a.com"));
}

fn a_repeated_load_gets_its_first_answer() {
    let server = world(Store::Sqlite);
    let load =
        || server.try_call("POST", "/fixtures?registrar=ClientX", Some("key"), MIXED.as_bytes()).unwrap();

    let (first, again) = (load(), load());

    assert_eq!((first.0, &first), (200, &again));
}

fn hosts_and_contacts_go_where_they_are_used() {
    let server = world(Store::Sqlite);
    let fixtures = json!({
        "contacts": [{"id": "owner1"}],
        "hosts": [{"name": "ns1.a.com", "addresses": ["192.0.2.1"]}],
        "domains": [{"name": "a.com", "ns": ["ns1.a.com"]}, {"name": "a.nl", "ns": ["ns1.a.com"], "registrant": "owner1"}],
    });

    server.load(fixtures);

    let (verisign, sidn) = (server.registry("verisign"), server.registry("sidn"));
    assert_eq!(verisign.get("/hosts/ns1.a.com")["addresses"], json!(["192.0.2.1"]));
    assert_eq!(sidn.get("/hosts/ns1.a.com")["addresses"], json!([]));
    assert_eq!([&verisign, &sidn].map(|it| it.call("GET", "/contacts/owner1", "").0), [404, 200]);
    let unused = json!({"contacts": [{"id": "owner2", "registrar": "ClientX"}]});
    server.refuse("/fixtures", unused, 422, "no domain uses the contact owner2");
}

fn the_fixture_file_is_shared_out_at_start_and_at_a_reset() {
    let setup = Setup::new(Store::Sqlite, &format!("fixtures = 'mixed.csv'\n{WORLD}"));
    setup.write("mixed.csv", MIXED);
    let server = setup.start();
    server.post("/domains/a.com/delete", json!({"purge": true}));

    server.act("/reset");

    assert!(["a.com", "a.eu", "a.nl"].iter().all(|name| is_there(&server, name)));
}

fn diff_compares_a_mixed_file_or_one_zone_of_it() {
    let server = Server::with(Store::Sqlite, &WORLD.replace("demo = true", ""));
    server.setup.write("mixed.csv", MIXED);
    server.cli("load mixed.csv --registrar ClientX").ok();
    assert_has(server.cli("diff mixed.csv --registrar ClientX").ok(), "agree. Domains: 4.");

    server.act("/domains/a.com/renew");
    server.setup.write("mixed.csv", format!("{}a.org,2031-01-01,\n", MIXED.replace("a.eu", "b.eu")));

    let differences = server.succeed("POST", "/diff?registrar=ClientX", server.setup.read("mixed.csv"));
    let each =
        ["name", "type", "served_by"].map(|field| column(&differences["differences"], field).join(" "));
    assert_eq!(each, ["a.com a.eu a.org b.eu", "expiry missing extra extra", "verisign eurid null eurid"]);
    assert_has(server.cli("diff mixed.csv --registrar ClientX --zone nl").ok(), "agree. Domains: 2.");
    server.cli("diff mixed.csv --registrar ClientX --zone de").failed(1, "de is not served here");
}
