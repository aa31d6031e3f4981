//! The command line and the two packages, doing what the admin API does.

use std::process::Command;

use epp_sandbox::{Action, Fault, Sandbox};

use crate::harness::*;

tests! {
    once:
        the_command_line_sets_faults_and_profiles,
        the_command_line_decides_change_requests,
        rust_reads_and_creates_objects,
        rust_keeps_and_restores_state,
        rust_changes_zones_registrars_and_events,
        rust_grades_a_run_and_reads_logs,
        python_does_the_same [PythonTools];
}

const MESSAGE: &str = "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='1301'><msg>A</msg></result>\
    <msgQ count='1' id='1'><msg>Hello</msg></msgQ><trID><svTRID>SV-1</svTRID></trID></response></epp>";

fn the_command_line_sets_faults_and_profiles() {
    let server = Server::start(Store::Sqlite);

    server.cli("fault add result --code 2400 --command poll --times 2").ok();
    server.cli("registrar change ClientX --set wire=cdata,indented --set last-ack-msgq=true").ok();

    server.x().poll().is(2400);
    assert_has(server.cli("fault list").ok(), "poll");
    assert_has(server.cli("fault clear").ok(), "removed: 1");
    assert_eq!(server.get("/registrars/ClientX")["profile"]["wire"], json!(["cdata", "indented"]));
    server.cli("registrar change ClientX --set inptu=lenient").failed(1, "inptu");
}

fn the_command_line_decides_change_requests() {
    let server = Server::start(Store::Sqlite);
    let mut x = server.x();
    for id in ["first", "second"] {
        x.on("change", "create", id, "<category>example</category><desc>A name</desc>").ok();
        x.extended("domain", "create", &format!("{id}.example"), AUTH, &link(id)).is(1001);
        x.on("change", "update", id, "<submit/>");
    }

    server.cli("change-request approve first").ok();
    server.cli("change-request reject second --reason Unsigned").ok();

    assert_eq!(server.domains(), ["first.example"]);
    assert_has(server.cli("change-request list --status rejected").ok(), "second");
}

fn rust_reads_and_creates_objects() {
    let sandbox = Sandbox::start().unwrap();

    sandbox.create_contact("owner", "ClientX").unwrap();
    sandbox
        .create("domain", &json!({"name": "a.example", "registrar": "ClientX", "registrant": "owner"}))
        .unwrap();
    sandbox.create_host("ns.a.example", "ClientX", &["192.0.2.1"]).unwrap();
    let bulk = sandbox.bulk(&["a.example", "b.example"], Action::renew(1).with("reason", "Gift")).unwrap();

    assert_eq!([&bulk["succeeded"], &bulk["failed"]], [1, 1]);
    assert_eq!(sandbox.read("domain", "a.example").unwrap()["hosts"], json!(["ns.a.example"]));
    assert_eq!(sandbox.history("domain", "a.example").unwrap()[1]["reason"], "Gift");
    assert_eq!(sandbox.objects("contact").unwrap()[0]["id"], "owner");
    assert_eq!(sandbox.read("host", "none.example").unwrap_err().status(), Some(404));
}

fn rust_keeps_and_restores_state() {
    let sandbox = Sandbox::start().unwrap();
    sandbox.save_snapshot("empty").unwrap();
    sandbox.run_scenario("urs-case", &[]).unwrap();
    let export = sandbox.export_state().unwrap();

    sandbox.restore_snapshot("empty").unwrap();
    assert_eq!(sandbox.queue("ClientX").unwrap(), []);
    sandbox.import_state(&export).unwrap();

    assert_ne!(sandbox.queue("ClientX").unwrap(), []);
    assert_eq!(sandbox.snapshots().unwrap(), ["empty"]);
}

fn rust_changes_zones_registrars_and_events() {
    let sandbox = Sandbox::with_config("demo = true\nservices.allocation-token = true").unwrap();

    sandbox.change_zone("example", &json!({"max_years": 3})).unwrap();
    sandbox.change_registrar("ClientY", &json!({"profile": {"on_transfer": "reject"}})).unwrap();
    sandbox.add_token("rare.example", "abc123").unwrap();
    let event = sandbox.add_maintenance(&json!({"start": "in 1h", "end": "in 2h", "outage": true})).unwrap();
    sandbox.fault(Fault::refuse()).unwrap();
    sandbox.remove_fault(1).unwrap();

    assert_eq!(sandbox.replace_list("example", "reserved", b"nic").unwrap(), 1);
    assert_eq!(sandbox.zone("example").unwrap()["max_years"], 3);
    assert_eq!(sandbox.registrar("ClientY").unwrap()["profile"]["on_transfer"], "reject");
    assert_eq!(sandbox.tokens().unwrap()[0]["name"], "rare.example");
    assert_eq!(sandbox.maintenance().unwrap()[0]["id"], event);
    assert_eq!(sandbox.faults().unwrap().len(), 0);
    assert_has(sandbox.zone_file("example").unwrap(), "domain.example. IN NS");
}

fn rust_grades_a_run_and_reads_logs() {
    let sandbox = Sandbox::start().unwrap();
    let id = text(&sandbox.start_run("ClientX", "change-poll", &["urs-lock"]).unwrap()["id"]);

    assert_has(sandbox.run_file(&id, "junit.xml").unwrap(), "urs-lock");
    assert_eq!(sandbox.end_run(&id).unwrap()["summary"]["fail"], 1);

    assert_eq!(sandbox.replay_log("ClientX", MESSAGE.repeat(2).as_bytes(), false).unwrap(), 1);
    assert_eq!(sandbox.compare_log(b"no frames").unwrap_err().status(), Some(422));
}

fn python_does_the_same() {
    let mut pytest = Command::new("python3");
    pytest
        .args(["-m", "pytest", "-p", "no:cacheprovider", "-p", "epp_sandbox.plugin"])
        .arg(project("tests/scripts/test_calls.py"));

    Ran::from(pytest.env("PYTHONPATH", project("python")).env("EPP_SANDBOX_BIN", PROGRAM)).ok();
}
