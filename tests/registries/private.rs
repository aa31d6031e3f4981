//! Registries that a call makes, for one test or one job.

use super::{settings::free_ports, world};
use crate::harness::*;

tests! {
    both:
        nothing_in_a_private_registry_is_seen_in_another;
    once:
        a_deleted_registry_closes_its_sessions_and_frees_its_name,
        a_registry_ends_with_its_ttl,
        a_config_cannot_reach_the_servers_files_database_or_addresses,
        ports_come_from_the_range_in_turn,
        past_the_limit_the_call_is_refused,
        several_presets_make_parts_with_one_clock,
        a_repeated_call_makes_one_registry,
        the_address_is_the_one_that_the_client_came_by,
        published_passwords_stay_on_loopback,
        the_ca_is_served_without_a_token_and_never_with_a_key,
        a_stranger_learns_no_names,
        made_and_deleted_registries_leave_no_files_open;
}

fn nothing_in_a_private_registry_is_seen_in_another(store: Store) {
    let server = Server::with(store, "demo = true");
    let request = json!({"demo": true, "config": "clock = { start = 2040-01-01, frozen = true }"});
    let (one, other) = (server.private(request.clone()), server.private(request));

    one.x().create("mine.example", "").ok();
    one.advance("1d");
    server.act("/domains/domain.example/lock");
    server.advance("5d");
    other.act("/reset");
    server.act("/reset");

    let has_it = [&one.api, &other, &server].map(|it| it.domains().contains(&"mine.example".into()));
    assert_eq!(has_it, [true, false, false]);
    assert_eq!([one.now(), other.now()], ["2040-01-02T00:00:00.000Z", "2040-01-01T00:00:00.000Z"]);
    assert_eq!(one.queue("ClientX"), json!([]));
}

fn a_deleted_registry_closes_its_sessions_and_frees_its_name() {
    let server = world(Store::Sqlite);
    let job = server.private(json!({"name": "job"}));
    let mut x = job.x();
    server.refuse("/registries", json!({"name": "JOB"}), 409, "there is a registry job already");
    server.refuse("/registries", json!({"name": "sidn"}), 409, "there is a registry sidn already");

    server.cli("registry delete job").ok();

    x.assert_closed();
    assert!(job.dial.try_connect().is_err());
    assert_eq!(job.call("GET", "/clock", "").0, 404);
    server.cli("registry delete sidn").failed(1, "only a private registry can be deleted");
    server.cli("registry create job --preset switch --demo").ok();
    server.cli("domain cds-initialize example.ch --registry job").ok();
    assert_has(server.cli("poll --registry job").ok(), "example.ch");
}

fn a_registry_ends_with_its_ttl() {
    let server = Server::start(Store::Sqlite);

    server.post("/registries", json!({"name": "job", "ttl": "50ms"}));

    eventually("its end", || column(&server.all("/registries"), "name") == ["default"]);
    server.refuse("/registries", json!({"ttl": "0s"}), 422, "ttl: must be longer than zero");
}

fn a_config_cannot_reach_the_servers_files_database_or_addresses() {
    let server = Server::start(Store::Sqlite);
    server.setup.write("own.toml", "[zones.own]");

    for config in [
        "database = 'sqlite:made.db'",
        "data_dir = 'elsewhere'",
        "fixtures = 'own.toml'",
        "epp_listen = '127.0.0.1:1'",
        "epp_plain = '1'",
        "admin_listen = '127.0.0.1:1'",
        "allow_default_passwords = true",
        "tls.cert = 'own.toml'",
        "preset = 'own.toml'",
        "notices = [{ on = 'domain:delete', msg = { file = 'own.toml' } }]",
        "registries.a.database = 'sqlite:made.db'",
        "registries.a.preset = 'own.toml'",
        "registries.a.notices = [{ on = 'domain:delete', msg = { file = 'own.toml' } }]",
    ] {
        server.refuse("/registries", json!({"config": config}), 422, "a private registry cannot name a file");
    }
    server.refuse("/registries", json!({"preset": "own.toml"}), 422, "it is not a built-in preset");

    assert_eq!(column(&server.all("/registries"), "name"), ["default"]);
    assert!(!server.setup.file("made.db").exists());
}

fn ports_come_from_the_range_in_turn() {
    let first = free_ports(3);
    let server = Server::with(Store::Sqlite, &format!("private_registries.ports = '{first}-{}'", first + 2));
    let make = |name| text(&server.post("/registries", json!({"name": name}))["epp"]);

    let mut addresses = vec![make("a")];
    server.succeed("DELETE", "/registries/a", "");
    addresses.extend(["b", "c", "d"].map(make));

    assert_eq!(addresses, [0, 1, 2, 0].map(|at| format!("127.0.0.1:{}", first + at)));
    server.refuse("/registries", json!({}), 409, "widen --private-ports");
}

fn past_the_limit_the_call_is_refused() {
    let server = Server::with(Store::Sqlite, "private_registries.limit = 2");
    server.refuse("/registries", json!({"config": "demo = true\n[zones.a]"}), 422, "demo");
    server.post("/registries", json!({"name": "first"}));

    server.refuse("/registries", json!({"preset": ["sidn", "eurid"]}), 409, "its limit is 2");

    server.succeed("DELETE", "/registries/first", "");
    server.post("/registries", json!({"preset": ["sidn", "eurid"]}));
}

fn several_presets_make_parts_with_one_clock() {
    let server = Server::start(Store::Sqlite);
    let config = "clock = { start = 2040-01-01, frozen = true }";
    let job = server
        .private(json!({"name": "job", "preset": ["verisign", "sidn"], "demo": true, "config": config}));

    job.act("/domains/example.com/urs-lock");
    server.registry("job.sidn").advance("1d");

    assert!(!server.registry("job.verisign").x().drain().is_empty());
    assert_eq!(server.registry("job.verisign").now(), "2040-01-02T00:00:00.000Z");
    server.cli("poll --registry job").failed(1, "job.verisign, job.sidn");
    server.cli("registry delete job.sidn").failed(1, "is a part of job");
    server.cli("registry delete job").ok();
    assert_eq!(column(&server.all("/registries"), "name"), ["default"]);
}

fn a_repeated_call_makes_one_registry() {
    let server = Server::start(Store::Sqlite);
    let make = |body: &str| server.try_call("POST", "/registries", Some("key"), body.as_bytes()).unwrap();

    let (first, again, other) = (make("{}"), make("{}"), make(r#"{"demo": true}"#));

    assert_eq!((first.0, &first, other.0), (201, &again, 422));
    assert_eq!(items(&server.all("/registries")).len(), 2);
}

fn the_address_is_the_one_that_the_client_came_by() {
    let server = Server::with(Store::Sqlite, "epp_listen = '0.0.0.0:0'\nallow_default_passwords = true");
    let bearer = format!("Bearer {}", server.token);
    let headers = [("Authorization", &*bearer), ("Host", "sandbox.internal:8700")];

    let answer = server.raw("POST", "/api/v1/registries", &headers, br#"{"name": "job"}"#).unwrap();

    let made: Value = serde_json::from_str(answer.body()).unwrap();
    assert_eq!(made["admin"], "http://sandbox.internal:8700/registries/job");
    assert!(text(&made["epp"]).starts_with("sandbox.internal:"));
}

fn published_passwords_stay_on_loopback() {
    let own = "registrars = [{ id = 'Mine', password = 'my-OWN-pass1' }]";
    let server = Server::with(Store::Sqlite, &format!("epp_listen = '0.0.0.0:0'\n{own}"));

    server.refuse("/registries", json!({"name": "job"}), 422, "ClientX has its published password");

    server.post("/registries", json!({"name": "job", "config": own}));
}

fn the_ca_is_served_without_a_token_and_never_with_a_key() {
    let made = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let setup = Setup::new(Store::Sqlite, "tls = { cert = 'both.pem', key = 'both.pem' }");
    setup.write("both.pem", made.signing_key.serialize_pem() + &made.cert.pem());
    let (own, usual) = (setup.start(), Server::start(Store::Sqlite));

    let served = [&own, &usual].map(|it| it.raw("GET", "/ca.pem", &[], b"").unwrap().into_body());

    assert_eq!(served, [made.cert.pem(), usual.setup.read(".epp-sandbox/ca.pem")]);
}

fn a_stranger_learns_no_names() {
    let server = world(Store::Sqlite);

    for path in
        ["/api/v1/registries", "/registries/sidn/api/v1/clock", "/registries/none/api/v1/clock", "/metrics"]
    {
        let answer = server.raw("GET", path, &[], b"").unwrap();

        assert_eq!(answer.status(), 401, "{path}");
        assert!(!answer.body().contains("verisign"));
    }
}

fn made_and_deleted_registries_leave_no_files_open() {
    let server = Server::start(Store::Sqlite);
    let open_files = || std::fs::read_dir(format!("/proc/{}/fd", server.process.id())).unwrap().count();
    server.now();
    let before = open_files();

    for _ in 0..20 {
        let job = server.private(json!({"name": "job", "demo": true}));
        let _open = job.dial.connect();
        job.post("/traffic", json!({"registrar": "ClientX", "per_minute": 600}));
        server.succeed("DELETE", "/registries/job", "");
    }

    // The server's own store may have opened its further connections meanwhile.
    eventually("the files to close", || open_files() <= before + 8);
}
