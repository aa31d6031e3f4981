//! A message's delivery, and waiting for a client.

use std::{io::Write, net::TcpStream};

use crate::harness::*;

tests! {
    both:
        a_message_is_queued_delivered_and_acked,
        a_wait_ends_when_the_client_acts,
        a_wait_ends_when_its_asker_goes;
    once:
        a_wait_sees_a_client_on_another_server [Postgres];
}

fn locked(store: Store) -> Server {
    let server = Server::start(store);
    server.load_domains(&["a.example"]);
    server.act("/domains/a.example/lock");
    server
}

fn a_message_is_queued_delivered_and_acked(store: Store) {
    let mut server = locked(store);
    let (mut x, now) =
        (server.x(), |condition: &str, value: &str| json!({condition: value, "timeout": "0s"}));
    assert_eq!(server.get("/messages/1")["delivery"], "queued");
    server.refuse("/wait", now("acked", "1"), 409, "never delivered");
    (0..3).for_each(|_| drop(x.poll()));
    assert_eq!(column(&server.queue("ClientX"), "delivery"), ["delivered", "queued"]);
    server.refuse("/wait", now("drained", "ClientX"), 409, "delivered 3 times, never acknowledged");
    server.cli("wait --acked 1 --timeout 0s").failed(1, "delivered 3 times");
    x.ack("1").ok();
    x.poll();
    drop(x);
    server.terminate();
    server.restart();
    let fate = |id| {
        ["delivery", "deliveries"].map(|key| text(&server.get(&format!("/messages/{id}"))[key])).join(" ")
    };
    assert_eq!([1, 2].map(fate), ["acked 3", "delivered 1"]);
    server.cli("wait --acked 1").ok();
    server.refuse("/wait", now("acked", "9"), 422, "no message 9");
    server.refuse("/wait", json!({}), 422, "give one of");
    server.act("/reset");
    assert_eq!([1, 2].map(|id| server.call("GET", &format!("/messages/{id}"), "").0), [404, 404]);
}

fn waits_end(waiting: &Server, serving: &Server) {
    let sent = json!({"command": "domain:info", "object": "gone.example", "refused": true});
    waiting.refuse("/wait", json!({"sent": sent, "timeout": "10ms"}), 409, "no command matched");
    std::thread::scope(|scope| {
        let waits =
            [("drained", json!("ClientX")), ("acked", json!(2)), ("sent", sent)].map(|(condition, value)| {
                let api: Api = (**waiting).clone();
                scope.spawn(move || api.post("/wait", json!({condition: value, "timeout": "60s"})))
            });
        let mut x = serving.x();
        x.poll();
        assert_eq!(waiting.get("/messages/1")["delivery"], "delivered");
        x.drain();
        x.domain("info", "gone.example", "").is(2303);
        let [.., found] = waits.map(|wait| wait.join().unwrap());
        assert_eq!(found["entry"]["code"], 2303);
    });
}

fn a_wait_ends_when_the_client_acts(store: Store) {
    let server = locked(store);
    waits_end(&server, &server);
    server
        .cli("wait --sent --command info --code 1000 --timeout 0s")
        .failed(1, "the nearest was domain:info on gone.example, answered 2303");
}

fn a_wait_sees_a_client_on_another_server() {
    let server = locked(Store::Postgres);
    waits_end(&server, &server.second_node(""));
}

fn a_wait_ends_when_its_asker_goes(store: Store) {
    let server = locked(store);
    let bearer = format!("Bearer {}", server.token);
    let open = |count: usize| {
        let metrics = server.raw("GET", "/metrics", &[("Authorization", &bearer)], b"").unwrap();
        metrics.body().contains(&format!("epp_sandbox_waits {count}\n"))
    };
    let (address, body) = (server.url.trim_start_matches("http://"), r#"{"acked": 1, "timeout": "1h"}"#);
    let mut asker = TcpStream::connect(address).unwrap();
    let head = format!("Host: {address}\r\nAuthorization: {bearer}\r\nContent-Length: {}", body.len());
    write!(asker, "POST /api/v1/wait HTTP/1.1\r\n{head}\r\n\r\n{body}").unwrap();
    eventually("the wait", || open(1));

    drop(asker);

    eventually("its end", || open(0));
}
