//! Each registry keeps its own store, whatever is added, dropped or reordered.

use crate::harness::*;

tests! {
    both:
        a_store_of_one_registry_goes_to_the_one_with_its_zones,
        a_store_that_matches_none_is_left_alone,
        a_store_that_two_could_own_stops_the_start,
        a_registry_that_is_served_alone_keeps_its_own_store;
    once:
        a_released_store_goes_to_the_registry_with_its_zones,
        a_registry_can_name_its_own_database,
        in_memory_no_store_is_left_behind,
        registries_work_behind_a_transaction_pooler [Postgres, PgBouncer];
}

fn listing(presets: &[&str]) -> String {
    presets.iter().map(|name| format!("registries.{name}.preset = '{name}'\n")).collect()
}

fn restart_with(server: &mut Server, config: &str) {
    server.setup.configure(config);
    server.restart();
}

fn create(server: &Server, name: &str) {
    server.post("/domains", json!({"name": name, "registrar": "ClientX"}));
}

fn a_store_of_one_registry_goes_to_the_one_with_its_zones(store: Store) {
    let mut server = Server::with(store, "preset = 'verisign'");
    create(&server, "a.com");

    restart_with(&mut server, &listing(&["sidn", "verisign"]));
    create(&server, "a.nl");
    restart_with(&mut server, &listing(&["eurid", "verisign", "sidn"]));

    let domains = ["verisign", "sidn", "eurid"].map(|name| server.registry(name).domains().join(" "));
    assert_eq!(domains, ["a.com", "a.nl", ""]);
}

fn a_store_that_matches_none_is_left_alone(store: Store) {
    let mut server = Server::start(store);
    create(&server, "a.example");
    create(&server, "a.com");

    restart_with(&mut server, &listing(&["verisign", "sidn"]));
    assert_eq!(server.registry("verisign").domains(), [""; 0]);
    assert_has(server.setup.read("log"), "matches none of these registries");

    restart_with(&mut server, "");
    assert_eq!(server.domains(), ["a.com", "a.example"]);
}

fn a_store_that_two_could_own_stops_the_start(store: Store) {
    let twice = "registries = { live.preset = 'verisign', ote.preset = 'verisign' }";
    let mut server = Server::with(store, "preset = 'verisign'");
    create(&server, "a.com");
    server.kill();

    server.setup.configure(twice);
    Ran::from(&mut server.setup.serve()).failed(2, "could belong to any of the registries live, ote");
    restart_with(&mut server, "registries.ote.preset = 'verisign'");
    restart_with(&mut server, twice);

    assert_eq!(["live", "ote"].map(|name| server.registry(name).domains().join(" ")), ["", "a.com"]);
}

fn a_registry_that_is_served_alone_keeps_its_own_store(store: Store) {
    let mut server = Server::with(store, &listing(&["verisign", "sidn"]));
    create(&server, "a.com");
    create(&server, "a.nl");
    server.registry("verisign").act("/reset");
    create(&server, "b.com");

    for (preset, domains) in [("sidn", "a.nl"), ("eurid", ""), ("verisign", "b.com")] {
        restart_with(&mut server, &format!("preset = '{preset}'"));

        assert_eq!(server.domains().join(" "), domains);
    }
}

fn a_released_store_goes_to_the_registry_with_its_zones() {
    for version in ["v1", "v2"] {
        let setup = Setup::new(Store::Sqlite, &format!("{}registries.plain = {{}}", listing(&["verisign"])));
        let released = std::fs::read(project(&format!("tests/formats/{version}.sqlite"))).unwrap();
        setup.write(".epp-sandbox/registry.sqlite", released);

        let server = setup.start();

        assert!(server.registry("plain").domains().contains(&"signed.example".into()));
        assert_eq!(server.registry("verisign").domains(), [""; 0]);
    }
}

fn a_registry_can_name_its_own_database() {
    let own = format!("{}registries.sidn.database = 'sqlite:nl.db'", listing(&["verisign", "sidn"]));
    let mut server = Server::with(Store::Sqlite, &own);
    create(&server, "a.nl");

    restart_with(&mut server, "preset = 'sidn'\ndatabase = 'sqlite:nl.db'");

    assert_eq!(server.domains(), ["a.nl"]);
}

fn in_memory_no_store_is_left_behind() {
    let mut server =
        Server::with(Store::Sqlite, &format!("database = 'memory'\n{}", listing(&["verisign", "sidn"])));
    create(&server, "a.nl");
    assert_eq!(server.registry("verisign").domains(), [""; 0]);

    server.restart();

    assert_eq!(server.registry("sidn").domains(), [""; 0]);
}

fn registries_work_behind_a_transaction_pooler() {
    let database = Schema::database("UTF8");
    let pooler = Daemon::pgbouncer(&database, "pool_mode = transaction\ndefault_pool_size = 3");
    let url = format!("postgres://epp@127.0.0.1:{}/epp", pooler.port);
    let config = format!("database = '{url}'\ntransaction_pooler = true\n{}", listing(&["verisign", "sidn"]));
    let server = Server::with(Store::Sqlite, &config);

    for name in ["a.com", "a.nl", "b.com", "b.nl"] {
        create(&server, name);
    }

    let domains = ["verisign", "sidn"].map(|name| server.registry(name).domains().join(" "));
    assert_eq!(domains, ["a.com b.com", "a.nl b.nl"]);
}
