//! The stream of changes that the console follows.

use std::io::{BufRead, BufReader};

use crate::harness::*;

tests! {
    both:
        each_kind_of_change_gives_a_new_version;
    once:
        another_servers_ack_gives_a_new_version [Postgres],
        a_stream_does_not_hold_up_a_stop;
}

/// The first registry's version in each event.
fn versions(server: &Server) -> impl Iterator<Item = Value> + use<> {
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let request = agent.get(format!("{}/api/v1/events", server.url)).header("Accept", "text/event-stream");
    let body =
        request.header("Authorization", format!("Bearer {}", server.token)).call().unwrap().into_body();
    let events =
        BufReader::new(body.into_reader()).lines().map(Result::unwrap).filter(|line| !line.is_empty());
    events.take(100).map(|line| {
        let event: Value = serde_json::from_str(line.strip_prefix("data: ").unwrap()).unwrap();
        event["registries"].as_object().unwrap().values().next().unwrap()["version"].clone()
    })
}

fn each_kind_of_change_gives_a_new_version(store: Store) {
    let server = Server::with(store, "demo = true");
    let (mut x, mut versions) = (server.x(), versions(&server));
    let mut last = versions.next().unwrap();
    assert_eq!(versions.next().unwrap(), last);
    let mut await_another = || last = versions.find(|version| *version != last).unwrap();

    server.act("/domains/domain.example/urs-lock");
    await_another();
    x.poll();
    await_another();
    server.post("/faults", json!({"type": "logout"}));
    await_another();
}

fn another_servers_ack_gives_a_new_version() {
    let first = Server::with(Store::Postgres, "demo = true");
    let second = first.second_node("demo = true");
    let mut x = second.x();
    first.act("/domains/domain.example/urs-lock");
    let mut versions = versions(&first);
    let before = versions.next().unwrap();

    x.drain();

    assert!(versions.any(|version| version != before));
}

fn a_stream_does_not_hold_up_a_stop() {
    let mut server = Server::start(Store::Sqlite);
    let versions = versions(&server);

    assert!(server.terminate().success());

    assert!(versions.count() < 100);
    assert!(!server.setup.read("log").contains("still under way"));
}
