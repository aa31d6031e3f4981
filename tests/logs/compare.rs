//! Judging a preset by a log.

use super::written::*;
use crate::harness::*;

tests! {
    once:
        a_report_groups_differences_and_names_the_key,
        masked_passwords_and_another_registrar_id_are_no_difference,
        a_zone_that_the_preset_lacks_is_named,
        a_refusal_can_show_that_a_zone_is_served,
        a_service_that_the_preset_lacks_is_named,
        a_refusal_without_a_reason_is_mended_by_its_key,
        a_log_without_exchanges_is_an_error;
}

fn run(setup: &Setup, line: &str) -> Ran {
    Ran::from(&mut setup.command(&line.split(' ').collect::<Vec<_>>()))
}

fn a_report_groups_differences_and_names_the_key() {
    let server = Server::with(Store::Sqlite, "[dialect.result_texts]\n1000 = 'Fine & <done>'");
    let mut x = Logger::new(&server);
    x.domain("create", "a.example", &format!("<authInfo><pw>{LOGGED_PW}</pw></authInfo>")).ok();
    assert_eq!(x.domain("info", "a.example", "").value("result/msg"), "Fine & <done>");
    x.domain("info", "b.example", "").is(2303);
    let setup = &server.setup;
    setup.write("epp.log", x.log);

    run(setup, "compare epp.log --report report").failed(1, "kinds of difference: 1");
    let report: Value = serde_json::from_str(&setup.read("report/report.json")).unwrap();
    let difference = &report["differences"][0];
    assert_eq!((&difference["count"], &report["summary"]["differed"]), (&json!(2), &json!(2)));
    assert_has(text(&difference["mend"]), "result_texts");
    assert_eq!(setup.read("report/junit.xml").matches("<failure").count(), 1);
    assert!(!setup.read("report/index.html").contains("<done>"));
    for file in ["report.txt", "report.json", "junit.xml", "index.html"] {
        assert!(!setup.read(&format!("report/{file}")).contains(LOGGED_PW), "{file}");
    }
    setup.write("known.txt", text(&difference["id"]));
    run(setup, "compare epp.log --known-failures known.txt").ok();
}

fn masked_passwords_and_another_registrar_id_are_no_difference() {
    let setup = Setup::new(Store::Sqlite, "");
    let log = session("plain", "example", "plover", 1);
    setup.write("epp.log", log.replace(LOGGED_PW, "***").replace("ClientX", "REG-4711"));
    let summary = compared(&setup, "epp.log", "plain")["summary"].take();
    assert_eq!(summary["agreed"], summary["exchanges"], "{summary}");
}

fn a_zone_that_the_preset_lacks_is_named() {
    let server = Server::with(Store::Sqlite, "zones.wader = {}");
    let mut x = Logger::new(&server);
    x.domain("check", "a.wader", "").ok();
    server.setup.write("epp.log", x.log);
    let report = compared(&server.setup, "epp.log", "plain");
    assert_eq!(column(&report["differences"], "mend"), ["zones.wader = {}"; 2]);
}

fn a_refusal_without_a_reason_is_mended_by_its_key() {
    let server = Server::with(Store::Sqlite, "dialect.explain_refusals = false");
    let mut x = Logger::new(&server);
    let refusal = x.domain("info", "a.example", "");
    assert_eq!((refusal.code(), refusal.has("extValue")), (2303, false));
    server.setup.write("epp.log", x.log);
    let report = compared(&server.setup, "epp.log", "plain");
    assert_eq!(column(&report["differences"], "mend"), ["dialect.explain_refusals = false"]);
}

fn a_log_without_exchanges_is_an_error() {
    let setup = Setup::new(Store::Sqlite, "");
    setup.write("epp.log", "connected\nclosed\n");
    run(&setup, "compare epp.log").failed(2, "no exchange");
    run(&setup, "learn epp.log --out epp.log").failed(2, "would overwrite");
}

fn a_refusal_can_show_that_a_zone_is_served() {
    let server = Server::with(Store::Sqlite, "zones.wader = {}");
    server.load_domains(&["a.wader"]);
    let mut x = Logger::new(&server);
    x.domain("create", "a.wader", &format!("<authInfo><pw>{LOGGED_PW}</pw></authInfo>")).is(2302);
    server.setup.write("epp.log", x.log);

    let report = compared(&server.setup, "epp.log", "plain");
    assert_eq!(column(&report["differences"], "mend"), ["zones.wader = {}"]);
    run(&server.setup, "learn epp.log --out learned.toml").ok();
    assert_has(server.setup.read("learned.toml"), "wader");
}

fn a_service_that_the_preset_lacks_is_named() {
    let server = Server::with(Store::Sqlite, "services.namestore = true");
    let mut x = Logger::new(&server);
    x.domain("check", "a.com", "").ok();
    x.domain("info", "a.com", "").is(2303);
    server.setup.write("epp.log", x.log);
    let report = compared(&server.setup, "epp.log", "plain");
    assert_eq!(column(&report["differences"], "mend"), ["services.namestore = true"; 3]);
}
