//! What SQLite's connections keep or put off must never show.

use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

use crate::harness::{state::*, steps::*, *};

tests! {
    once:
        an_object_that_was_just_read_shows_each_change_to_its_relatives,
        an_object_that_was_just_read_follows_resets_imports_and_restores,
        a_commit_of_another_process_is_seen,
        a_rollback_takes_back_its_own_writes_and_no_others,
        memory_and_a_file_stay_alike_on_a_random_walk;
}

/// On a file, and in memory.
fn both_ways(config: &str) -> [Server; 2] {
    ["", "database = 'memory'"].map(|database| Server::with(Store::Sqlite, &format!("{database}\n{config}")))
}

fn an_object_that_was_just_read_shows_each_change_to_its_relatives() {
    for server in both_ways("policy.transfer_lock = '0d'") {
        let (mut x, mut y) = (server.x(), server.y());
        let hosts_of = |x: &mut Session, name| x.info(name).values("domain:host").join(" ");
        let statuses = |x: &mut Session| x.host("info", "ns.b.example", "").ok().statuses();
        for name in ["a.example", "b.example"] {
            x.create(name, "").ok();
            assert_eq!(hosts_of(&mut x, name), "");
        }
        x.host("create", "ns.a.example", "<addr>192.0.2.1</addr>").ok();
        assert_eq!(hosts_of(&mut x, "a.example"), "ns.a.example");

        x.host("info", "ns.a.example", "").ok();
        x.host("update", "ns.a.example", &chg("<name>ns.b.example</name>")).ok();
        x.host("info", "ns.a.example", "").is(2303);
        assert_eq!([hosts_of(&mut x, "a.example"), hosts_of(&mut x, "b.example")], ["", "ns.b.example"]);

        assert_eq!(statuses(&mut x), "ok");
        x.create("c.example", &ns(&["ns.b.example"])).ok();
        assert!(statuses(&mut x).contains("linked"));
        x.domain("delete", "c.example", "").ok();
        assert_eq!(statuses(&mut x), "ok");

        y.domain("transfer:request", "b.example", AUTH).is(1001);
        assert_eq!(statuses(&mut x), "pendingTransfer");
        y.domain("transfer:cancel", "b.example", "").ok();
        assert_eq!(statuses(&mut x), "ok");
    }
}

fn an_object_that_was_just_read_follows_resets_imports_and_restores() {
    for server in both_ways("") {
        let mut x = server.x();
        x.create("a.example", "").ok();
        let (export, before) = (server.get("/export"), x.info("a.example").statuses());
        server.post("/snapshots", json!({"name": "unlocked"}));

        for (path, body) in [("/import", export), ("/snapshots/unlocked/restore", json!({}))] {
            server.act("/domains/a.example/lock");
            assert_ne!(x.info("a.example").statuses(), before);
            server.post(path, body);
            assert_eq!(x.info("a.example").statuses(), before);
        }
        server.act("/reset");
        x.domain("info", "a.example", "").is(2303);
    }
}

fn a_commit_of_another_process_is_seen() {
    let first = Server::start(Store::Sqlite);
    let file = first.setup.file(".epp-sandbox/registry.sqlite");
    let second = Server::with(Store::Sqlite, &format!("database = 'sqlite:{}'", file.display()));
    let mut x = first.x();
    x.create("a.example", "").ok();
    for _ in 0..2 {
        x.info("a.example");
        second.act("/domains/a.example/lock");
        x.domain("update", "a.example", &chg(AUTH)).is(2304);
        x.info("a.example");
        second.act("/domains/a.example/unlock");
        assert_eq!(x.info("a.example").statuses(), "inactive");
    }
}

/// The fee is checked once the domain has been stored and paid for.
fn create_with_a_wrong_fee(session: &mut Session) {
    session.extended("domain", "create", "wrong.example", AUTH, &fee("fee", "create", "1.00")).is(2004);
}

fn a_rollback_takes_back_its_own_writes_and_no_others() {
    for server in both_ways(ALL_TOGETHER) {
        let (mut x, mut created) = (server.login_as_offered("ClientX"), Vec::new());
        server.account("ClientX", json!({"balance": "10000.00"}));
        // The longest run is more than a store in memory lets share a transaction.
        for run in [0, 1, 3, 300, 2] {
            for _ in 0..run {
                created.push(format!("d{:03}.example", created.len()));
                x.create(created.last().unwrap(), "").ok();
            }
            let before = server.get("/export");
            create_with_a_wrong_fee(&mut x);
            x.domain("info", "wrong.example", "").is(2303);
            assert_eq!(server.get("/export"), before);
        }
        assert_eq!(server.domains(), created);
    }
}

fn memory_and_a_file_stay_alike_on_a_random_walk() {
    let servers = both_ways(ALL_TOGETHER);
    // So that the passwords have the same salts.
    servers[1].post("/import", servers[0].get("/export"));
    let mut sessions = servers.each_ref().map(|server| REGISTRARS.map(|id| server.login_as_offered(id)));
    let (mut rng, mut before) = (Xoshiro256PlusPlus::seed_from_u64(5730), state(&servers[0]));
    for number in 0..rounds(120, 500) {
        let step = Step::draw(&mut rng, &before);
        let [on_file, in_memory] = [0, 1].map(|at| {
            let (server, sessions) = (&servers[at], &mut sessions[at]);
            if number % 20 == 0 {
                server.advance("6d");
                REGISTRARS.into_iter().for_each(|id| server.account(id, json!({"balance": "500.00"})));
            } else if number % 5 == 0 {
                create_with_a_wrong_fee(&mut sessions[0]);
            }
            let code = step.take(server, sessions);
            each_object_is_as_it_is_listed(server);
            before = state(server);
            json!({"code": code, "state": comparable(&before)})
        });
        assert_eq!(first_difference(&on_file, &in_memory), None, "step {number}: {step:?}");
    }
}

/// A list is always read from the tables.
fn each_object_is_as_it_is_listed(server: &Server) {
    for (path, key) in [("/domains", "name"), ("/hosts", "name"), ("/contacts", "id")] {
        for listed in items(&server.all(path)) {
            assert_eq!(server.get(&format!("{path}/{}", text(&listed[key]))), *listed);
        }
    }
}
