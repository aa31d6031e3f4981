//! Outages, and faults that strike connections, last until a time, or strike by chance.

use std::{io::Read, net::TcpStream, time::Duration};

use super::TWO;
use crate::harness::*;

tests! {
    both:
        an_outage_closes_sessions_and_refuses_connections_until_its_end,
        an_outage_outlasts_a_restart_and_ends_when_it_is_called_off,
        an_outage_is_of_one_registry,
        a_fault_lasts_until_its_time;
    once:
        an_outage_reaches_every_server [Postgres],
        a_refuse_fault_resets_one_connection,
        a_no_greeting_fault_leaves_the_client_waiting,
        a_seed_makes_a_faults_strikes_repeatable,
        a_fault_that_cannot_work_is_refused;
}

fn night() -> Value {
    json!({"id": "night", "start": "in 1h", "end": "in 3h", "outage": true})
}

fn an_outage_closes_sessions_and_refuses_connections_until_its_end(store: Store) {
    let server = Server::with(store, "services.maintenance = true");
    let mut x = server.x();
    server.post("/maintenance", night());
    x.hello();

    server.advance("1h");

    x.assert_closed();
    assert!(server.dial.try_connect().is_err());
    server.load_domains(&["during.example"]);
    server.advance("2h");
    server.x().info("during.example");
}

fn an_outage_outlasts_a_restart_and_ends_when_it_is_called_off(store: Store) {
    let mut server = Server::start(store);
    server.post("/maintenance", night());
    server.advance("2h");

    server.restart();

    assert!(server.dial.try_connect().is_err());
    server.cli("maintenance remove night").ok();
    server.x();
}

fn an_outage_is_of_one_registry(store: Store) {
    let server = Server::with(store, TWO);
    server.registry("eurid").post("/maintenance", night());

    server.advance("2h");

    assert!(server.registry("eurid").dial.try_connect().is_err());
    server.registry("verisign").x();
}

fn an_outage_reaches_every_server() {
    let first = Server::start(Store::Postgres);
    let second = first.second_node("");
    let mut x = second.x();
    first.post("/maintenance", night());

    first.advance("2h");

    x.assert_closed();
    first.advance("1h");
    eventually("the second server takes connections", || second.dial.try_connect().is_ok());
}

fn a_fault_lasts_until_its_time(store: Store) {
    let server = Server::start(store);
    let mut x = server.x();
    server.post("/faults", json!({"type": "result", "code": 2400, "command": "poll", "until": "in 2h"}));

    assert_eq!([(); 3].map(|()| x.poll().code()), [2400; 3]);
    server.advance("2h");

    x.poll().is(1300);
    assert_eq!(server.get("/faults")["items"], json!([]));
}

fn a_refuse_fault_resets_one_connection() {
    let server = Server::start(Store::Sqlite);
    let mut open = server.x();

    server.post("/faults", json!({"type": "refuse"}));

    open.poll().is(1300);
    assert!(server.dial.try_connect().is_err());
    server.connect();
}

fn a_no_greeting_fault_leaves_the_client_waiting() {
    let mut server = Setup::new(Store::Sqlite, "epp_plain = '0'").start();
    let ready: Value = serde_json::from_str(&server.setup.read(".epp-sandbox/ready.json")).unwrap();
    server.post("/faults", json!({"type": "no-greeting"}));

    let mut waiting = TcpStream::connect(text(&ready["epp_plain"])).unwrap();
    eventually("the fault strikes", || server.get("/faults")["items"] == json!([]));
    server.connect();
    server.terminate();

    waiting.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    assert_eq!(waiting.read(&mut [0]).unwrap(), 0);
}

fn a_seed_makes_a_faults_strikes_repeatable() {
    let server = Server::start(Store::Sqlite);
    let codes = |seed: u64| {
        server.act("/reset");
        let mut x = server.x();
        server.post("/faults", json!({"type": "result", "code": 2400, "probability": 0.5, "seed": seed}));
        [(); 32].map(|()| x.poll().code())
    };

    let (first, again, other) = (codes(1), codes(1), codes(2));

    assert_eq!(first, again);
    assert_ne!(first, other);
    assert!((8..=24).contains(&first.iter().filter(|code| **code == 2400).count()), "{first:?}");
}

fn a_fault_that_cannot_work_is_refused() {
    let server = Server::start(Store::Sqlite);
    for (fault, why) in [
        (json!({"type": "refuse", "registrar": "ClientX"}), "strikes a new connection"),
        (json!({"type": "refuse", "until": "1h ago"}), "after the sandbox's time"),
        (json!({"type": "refuse", "probability": 1.5}), "from 0 to 1"),
        (json!({"type": "refuse", "seed": 1}), "with a probability"),
    ] {
        server.refuse("/faults", fault, 422, why);
    }
}
