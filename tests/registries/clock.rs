//! The clock, the reset and the snapshots that configured registries share.

use super::{NAMES, WORLD, clocks, world};
use crate::harness::*;

tests! {
    both:
        an_advance_through_any_registry_moves_them_all,
        a_reset_and_a_snapshot_cover_them_all,
        a_reset_of_one_keeps_the_clock,
        a_registry_that_is_added_starts_at_the_others_time;
    once:
        whatever_moves_one_clock_moves_the_others,
        a_snapshot_that_one_lacks_restores_none,
        a_registrar_is_reset_wherever_it_exists,
        a_repeated_advance_moves_them_once,
        running_clocks_keep_step,
        advances_on_two_servers_add_up [Postgres];
}

fn at(day: &str) -> [String; 3] {
    NAMES.map(|_| format!("{day}T00:00:00.000Z"))
}

fn an_advance_through_any_registry_moves_them_all(store: Store) {
    let server = world(store);

    server.advance("10d");
    server.registry("sidn").advance("21d");

    assert_eq!(clocks(&server), at("2030-02-01"));
    assert_has(text(&server.get("/domains/expiring.com")["expires_at"]), "2031-01-31");
}

fn a_reset_and_a_snapshot_cover_them_all(store: Store) {
    let server = world(store);
    let create = |name| server.post("/domains", json!({"name": name, "registrar": "ClientX"}));
    let exist =
        || ["a.com", "a.nl", "b.eu"].map(|name| server.call("GET", &format!("/domains/{name}"), "").0);
    create("a.com");
    create("a.nl");
    server.advance("1d");
    server.cli("snapshot save first").ok();
    create("b.eu");
    server.advance("1d");

    server.cli("snapshot restore first").ok();
    assert_eq!((exist(), clocks(&server)), ([200, 200, 404], at("2030-01-02")));

    server.cli("reset").ok();
    assert_eq!((exist(), clocks(&server)), ([404; 3], at("2030-01-01")));

    assert_eq!(server.cli("snapshot list").ok(), "first\n");
    server.cli("snapshot delete first").ok();
    assert_eq!(server.registry("sidn").all("/snapshots"), json!([]));
}

fn a_reset_of_one_keeps_the_clock(store: Store) {
    let server = world(store);
    for name in ["a.com", "a.nl"] {
        server.post("/domains", json!({"name": name, "registrar": "ClientX"}));
    }
    server.advance("59d");

    server.cli("reset --registry sidn").ok();

    assert_eq!(clocks(&server), at("2030-03-01"));
    assert_eq!(server.call("GET", "/domains/a.nl", "").0, 404);
    assert_eq!(server.call("GET", "/domains/a.com", "").0, 200);
    assert_has(text(&server.get("/domains/expiring.nl")["expires_at"]), "2030-03-31");
}

fn a_registry_that_is_added_starts_at_the_others_time(store: Store) {
    let mut server = Server::with(store, "demo = true\npreset = 'verisign'");
    server.advance("1y");

    server.setup.configure(WORLD);
    server.restart();

    assert_eq!(clocks(&server), at("2031-01-01"));
    assert_has(text(&server.get("/domains/expiring.nl")["expires_at"]), "2031-01-31");
}

fn whatever_moves_one_clock_moves_the_others() {
    let server = world(Store::Sqlite);
    let sidn = server.registry("sidn");
    let export = sidn.get("/export");

    sidn.post("/scenarios", json!({"steps": [{"advance": "5d"}]}));
    assert_eq!(clocks(&server), at("2030-01-06"));

    sidn.post("/import", export);
    assert_eq!(clocks(&server), at("2030-01-06"));
}

fn a_snapshot_that_one_lacks_restores_none() {
    let server = world(Store::Sqlite);
    server.cli("snapshot save own --registry verisign").ok();
    server.post("/domains", json!({"name": "a.com", "registrar": "ClientX"}));

    server.cli("snapshot restore own").failed(1, "the snapshot own is only of verisign");
    server.cli("snapshot restore none").failed(1, "there is no snapshot named none");

    server.get("/domains/a.com");
}

fn a_registrar_is_reset_wherever_it_exists() {
    let server = world(Store::Sqlite);
    server.registry("sidn").post("/registrars", json!({"id": "ClientZ", "password": "baz-QUX3"}));
    server.post("/domains", json!({"name": "a.nl", "registrar": "ClientZ"}));

    server.cli("reset --registrar ClientZ").ok();

    assert_eq!(server.call("GET", "/domains/a.nl", "").0, 404);
    server.cli("reset --registrar Nobody").failed(1, "registrar Nobody does not exist");
}

fn a_repeated_advance_moves_them_once() {
    let server = world(Store::Sqlite);
    let advance = || server.try_call("POST", "/clock/advance", Some("key"), br#"{"by": "1d"}"#).unwrap();

    assert_eq!(advance(), advance());

    assert_eq!(clocks(&server), at("2030-01-02"));
}

/// Each reading is taken after the one before, so clocks in step never read less.
fn running_clocks_keep_step() {
    let server = Server::with(Store::Sqlite, &format!("{WORLD}\nclock = {{ start = 2030-01-01 }}"));
    let registries = NAMES.map(|name| server.registry(name));

    for (path, body) in [("/clock/advance", json!({"by": "2y"})), ("/reset", json!({}))] {
        server.post(path, body);

        let readings: Vec<String> = registries.iter().cycle().take(9).map(|it| it.now()).collect();
        assert!(readings.is_sorted(), "{readings:?}");
    }
}

fn advances_on_two_servers_add_up() {
    let first = world(Store::Postgres);
    let second = first.second_node(
        "demo = true\nregistries = { sidn.preset = 'sidn', verisign.preset = 'verisign', eurid.preset = 'eurid' }",
    );

    std::thread::scope(|scope| {
        for api in [&first.api, &second.api] {
            scope.spawn(|| (0..10).for_each(|_| api.advance("1d")));
        }
    });
    second.act("/domains/example.com/lock");

    assert_eq!((clocks(&first), clocks(&second)), (at("2030-01-21"), at("2030-01-21")));
    assert!(!first.registry("verisign").x().drain().is_empty());
}
