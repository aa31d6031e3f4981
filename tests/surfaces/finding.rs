//! What every surface relies on to find a name or a frame.

use crate::harness::*;

tests! {
    both:
        a_name_is_found_by_its_u_label_and_with_a_trailing_dot,
        a_ledger_is_paged_newest_first;
    once:
        only_commands_that_are_the_same_are_folded,
        a_response_names_the_command_that_it_answers;
}

fn a_name_is_found_by_its_u_label_and_with_a_trailing_dot(store: Store) {
    let server = Server::start(store);
    let mut x = server.x();
    server.load_domains(&["xn--bcher-kva.example", "other.example"]);
    for (typed, escaped) in
        [("Bücher.example", "B%C3%BCcher.example"), ("xn--bcher-kva.example.", "xn--bcher-kva.example.")]
    {
        server.post("/faults", json!({"type": "result", "code": 2400, "object": typed}));

        x.info("other.example");
        x.domain("info", "xn--bcher-kva.example", "").is(2400);

        assert_eq!(
            column(&server.get(&format!("/domains?q={escaped}"))["items"], "name"),
            ["xn--bcher-kva.example"]
        );
        assert_eq!(server.get(&format!("/transcript?object={escaped}"))["items"][1]["code"], 2400);
    }
}

fn a_ledger_is_paged_newest_first(store: Store) {
    let server = Server::start(store);
    for balance in ["1.00", "2.00", "3.00"] {
        server.account("ClientX", json!({"balance": balance}));
    }
    let path = "/registrars/ClientX/ledger?newest_first=true&limit=2";

    let first = server.get(path);
    let second = server.get(&format!("{path}&cursor={}", text(&first["next"])));

    assert_eq!(column(&first["items"], "balance"), ["3.00", "2.00"]);
    assert_eq!(
        (column(&second["items"], "balance"), &second["next"]),
        (vec!["1.00".to_owned()], &Value::Null)
    );
}

fn only_commands_that_are_the_same_are_folded() {
    let server = Server::start(Store::Sqlite);
    let mut x = server.x();
    server.load_domains(&["a.example"]);

    x.domain("update", "a.example", &add(&status("clientHold"))).ok();
    x.domain("update", "a.example", &rem(&status("clientHold"))).ok();
    for id in ["FIRST-1", "SECOND-22"] {
        x.command(&(object_command("domain", "info", "a.example", "") + &format!("<clTRID>{id}</clTRID>")))
            .ok();
    }

    assert_eq!(column(&server.get("/transcript/folded?object=a.example")["items"], "times"), ["1", "1", "2"]);
}

fn a_response_names_the_command_that_it_answers() {
    let server = Server::start(Store::Sqlite);
    let mut x = server.x();
    x.poll();

    x.write(&[0, 0, 0, 1]).read().is(2001);

    let entries = server.get("/transcript?latest=true&limit=3")["items"].take();
    assert_eq!([&entries[1]["answers"], &entries[2]["answers"]], [&entries[0]["id"], &Value::Null]);
}
