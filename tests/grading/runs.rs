//! The end of a run that was started over the API.

use crate::harness::*;

tests! {
    both:
        ending_a_run_takes_back_its_objects_and_their_charges;
    once:
        a_finished_runs_verdicts_stay_as_they_are,
        ending_a_run_leaves_the_users_own_faults;
}

fn a_finished_runs_verdicts_stay_as_they_are() {
    let server = Server::start(Store::Sqlite);
    server.cli("run start --case urs-lock").ok();
    server.setup.write("answers.jsonl", server.cli("poll --json").ok());
    assert_has(server.cli("run answer 1 answers.jsonl").ok(), "1 passed");
    let finished = server.get("/runs/1");

    let mut x = server.x();
    x.ack("999").is(2303);
    x.command("<nonsense/>");

    assert_eq!(server.get("/runs/1"), finished);
}

fn ending_a_run_leaves_the_users_own_faults() {
    let server = Server::start(Store::Sqlite);
    let own = server.post("/faults", json!({"type": "logout", "registrar": "ClientX", "command": "host"}));
    server.post("/runs", json!({"registrar": "ClientX", "suite": "faults"}));

    server.cli("run end 1").ok();

    assert_eq!(server.get("/faults")["items"], json!([own]));
}

fn ending_a_run_takes_back_its_objects_and_their_charges(store: Store) {
    let server = Server::with(store, PRICES);
    server.x().create("own.example", &years(5)).ok();
    for (id, suite) in ["change-poll", "messages", "provisioning"].into_iter().enumerate() {
        server.post("/runs", json!({"registrar": "ClientX", "suite": suite}));
        server.advance("13mo");

        server.succeed("DELETE", &format!("/runs/{}", id + 1), "");

        assert_eq!(server.domains(), ["own.example"], "{suite}");
        for list in ["/hosts?registrar=ClientX", "/contacts", "/change-requests"] {
            assert_eq!(server.get(list)["items"], json!([]), "{suite}");
        }
        assert_eq!(column(&server.all("/registrars/ClientX/ledger"), "balance").last().unwrap(), "-50.00");
        server.x().drain();
    }
}
