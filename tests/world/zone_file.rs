//! The zone file. BIND's checker reads each one.

use std::process::Command;

use super::TWO;
use crate::harness::*;

tests! {
    both:
        the_zone_has_the_delegations_that_are_published [Dns],
        the_serial_rises_with_each_change [Dns],
        each_registry_has_its_own_zones [Dns];
    once:
        a_key_is_published_as_its_ds_record [Dns];
}

/// The serial, and the records below the zone's own.
fn zone(server: &Server, name: &str) -> (u32, Vec<String>) {
    let file = server.cli(&format!("zone file {name}")).ok();
    server.setup.write("zone", &file);
    // With `-i local`, it looks no name up.
    Ran::from(Command::new("named-checkzone").args(["-i", "local", name]).arg(server.setup.file("zone")))
        .ok();
    let serial = file.lines().find(|line| line.contains(" SOA ")).unwrap().split(' ').nth(5).unwrap();
    (serial.parse().unwrap(), file.lines().skip(4).map(str::to_owned).collect())
}

fn the_zone_has_the_delegations_that_are_published(store: Store) {
    let server = Server::start(store);
    let mut x = server.x();
    x.extended("domain", "create", "a.example", AUTH, &extension("secDNS", "create", &ds_data(7))).ok();
    x.host("create", "ns.a.example", "<addr>192.0.2.1</addr><addr ip='v6'>2001:db8::1</addr>").ok();
    x.host("create", "unused.a.example", "<addr>192.0.2.2</addr>").ok();
    x.domain("update", "a.example", &add(&ns(&["ns.a.example"]))).ok();
    for name in ["held.example", "deleted.example", "other.test"] {
        x.create(name, &ns(&["ns.a.example"])).ok();
    }
    x.create("bare.example", "").ok();

    x.domain("update", "held.example", &add(&status("clientHold"))).ok();
    server.act("/domains/deleted.example/delete");

    let ds = format!("a.example. IN DS 7 13 2 {}", "AB".repeat(32));
    assert_eq!(
        zone(&server, "example").1,
        [
            "a.example. IN NS ns.a.example.",
            &ds,
            "ns.a.example. IN A 192.0.2.1",
            "ns.a.example. IN AAAA 2001:db8::1"
        ]
    );
}

fn the_serial_rises_with_each_change(store: Store) {
    let server = Server::with(store, "demo = true");
    let mut x = server.x();
    let mut last = zone(&server, "example").0;
    assert_eq!(zone(&server, "example").0, last);
    let mut has_risen = || {
        let serial = zone(&server, "example").0;
        std::mem::replace(&mut last, serial) < serial
    };

    x.domain("update", "domain.example", &add(&status("clientHold"))).ok();
    assert!(has_risen());
    server.load(json!({"domains": [{"name": "loaded.example", "ns": ["ns1.demo-dns.net"]}]}));
    assert!(has_risen());
    server.post("/reset", json!({"registrar": "ClientX"}));
    assert!(has_risen());
    server.post("/import", server.get("/export"));
    assert!(has_risen());
    server.act("/reset");
    assert!(has_risen());
}

fn each_registry_has_its_own_zones(store: Store) {
    let server = Server::with(store, TWO);
    for name in ["com", "eu"] {
        let (_, records) = zone(&server, name);

        assert!(records.iter().any(|it| it.starts_with(&format!("example.{name}. IN NS "))), "{records:?}");
    }
}

/// BIND's own tools make the key, and work out its record.
fn a_key_is_published_as_its_ds_record() {
    let server = Server::start(Store::Sqlite);
    let run = |program, arguments: &[&str]| {
        Ran::from(Command::new(program).args(arguments).current_dir(&server.setup.dir)).ok()
    };
    let file = run("dnssec-keygen", &["-a", "13", "-f", "KSK", "a.example"]).trim().to_owned() + ".key";
    let public = server.setup.read(&file).rsplit_once(" 257 3 13 ").unwrap().1.replace([' ', '\n'], "");
    let key = json!({"flags": 257, "protocol": 3, "alg": 13, "pub_key": public});

    server.load(json!({"create_missing": true, "domains": [{"name": "a.example", "ns": ["ns.far.net"], "keys": [key]}]}));

    assert_eq!(zone(&server, "example").1[1], run("dnssec-dsfromkey", &["-2", &file]).trim());
}
