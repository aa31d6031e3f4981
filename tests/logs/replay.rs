//! Reading logs as they are, and sending a client what they hold.

use std::io::Write;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use super::written::Logger;
use crate::harness::*;

tests! {
    both:
        an_applied_log_leaves_the_objects_as_its_messages_say,
        the_rfcs_examples_can_be_applied [Schemas],
        a_queued_message_can_be_dropped;
    once:
        each_sample_gives_its_messages [Schemas],
        a_log_is_read_from_gzip_and_from_standard_input,
        a_frame_that_is_cut_short_is_named_by_its_line,
        damaged_logs_never_crash_the_reader [Schemas],
        a_renamed_capture_in_a_folder_is_left_out,
        poll_gets_past_a_message_that_it_cannot_read,
        a_fault_answers_with_a_captured_frame,
        a_faults_frame_is_found_in_a_piece_of_a_log,
        a_faults_frame_can_have_several_results [Schemas];
}

fn message(id: u32, text: &str) -> String {
    format!(
        "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='1301'><msg>Hi</msg></result>\
         <msgQ id='{id}' count='1'><msg>{text}</msg></msgQ><trID><svTRID>S-{id}</svTRID></trID></response></epp>"
    )
}

fn polled_texts(server: &Server) -> Vec<String> {
    server.x().drain().iter().map(|it| it.value("msgQ/msg").to_owned()).collect()
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(spec().join("../samples").join(name)).unwrap()
}

fn each_sample_gives_its_messages() {
    let server = Server::start(Store::Sqlite);
    let leaving = "plover.example is leaving";
    for (name, count, text) in [
        ("log-banner.log", 1, leaving),
        ("log-prefix.log", 1, leaving),
        ("log-json.log", 1, leaving),
        ("length-header.bin", 1, ""),
        ("several.xml", 2, ""),
        ("latin1.xml", 1, "Transfert demandé"),
    ] {
        server.setup.write(name, sample(name));
        server.cli(&format!("replay {name}")).ok();
        let texts = polled_texts(&server);
        assert_eq!(texts.len(), count, "{name}");
        assert_has(&texts[0], text);
    }
    server.setup.write("ack.xml", sample("not-a-message.xml"));
    server.cli("replay ack.xml").failed(1, "no poll message");
    assert!(polled_texts(&server).is_empty());
}

fn a_log_is_read_from_gzip_and_from_standard_input() {
    let server = Server::start(Store::Sqlite);
    let log = [message(1, "One"), message(1, "One"), message(2, "Two")].join("\nreceived: ");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(log.as_bytes()).unwrap();
    server.setup.write("epp.log.gz", gzip.finish().unwrap());
    server.cli("replay epp.log.gz").ok();
    assert_eq!(polled_texts(&server), ["One", "Two"]);

    let input = std::fs::File::open(server.setup.file("epp.log.gz")).unwrap();
    Ran::from(server.setup.command(&["replay", "-"]).stdin(input)).ok();
    assert_eq!(polled_texts(&server), ["One", "Two"]);
}

fn a_frame_that_is_cut_short_is_named_by_its_line() {
    let server = Server::start(Store::Sqlite);
    server.setup.write("epp.log", format!("connected\n{}\n{}", message(1, "One"), &message(2, "Two")[..120]));
    let output = server.setup.command(&["replay", "epp.log"]).output().unwrap();
    assert_has(String::from_utf8_lossy(&output.stderr), "line 3");
}

fn damaged_logs_never_crash_the_reader() {
    let (setup, mut rng) = (Setup::new(Store::Sqlite, ""), Xoshiro256PlusPlus::seed_from_u64(8590));
    let samples = ["log-banner.log", "log-prefix.log", "log-json.log", "length-header.bin", "latin1.xml"];
    let samples = samples.map(sample);
    let mut log = Vec::new();
    for _ in 0..rounds(2000, 200_000) {
        let mut part = samples[rng.random_range(0..samples.len())].clone();
        let (start, other) = (rng.random_range(0..part.len()), rng.random_range(0..part.len()));
        match rng.random_range(0..3) {
            0 => part.truncate(start),
            1 => part[start] = rng.random(),
            _ => drop(part.drain(start.min(other)..start.max(other))),
        }
        log.extend(part);
    }
    setup.write("epp.log", log);
    let output = setup.command(&["compare", "epp.log", "--json"]).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(!items(&report["log"]["damage"]).is_empty());
}

fn an_applied_log_leaves_the_objects_as_its_messages_say(store: Store) {
    let source = Server::start(Store::Sqlite);
    source.load_domains(&["locked.example", "purged.example"]);
    source.act("/domains/locked.example/urs-lock");
    source.post("/domains/purged.example/auto-purge", json!({"force": true}));
    let (mut logger, queued) = (Logger::new(&source), items(&source.queue("ClientX")).len());
    logger.drain();

    let server = Server::start(store);
    server.load_domains(&["purged.example"]);
    server.setup.write("epp.log", logger.log);
    server.cli("replay epp.log --apply").ok();
    let mut x = server.x();
    assert_eq!(x.info("locked.example").statuses(), source.x().info("locked.example").statuses());
    x.domain("info", "purged.example", "").is(2303);
    assert_eq!(x.drain().len(), queued);
}

fn a_queued_message_can_be_dropped(store: Store) {
    let server = Server::start(store);
    server.setup.write("epp.log", [message(1, "One"), message(2, "Two")].concat());
    server.cli("replay epp.log").ok();
    server.cli("queue --drop 1").ok();
    assert_eq!(polled_texts(&server), ["Two"]);
    assert_eq!(server.call("DELETE", "/messages/99", "").0, 404);
}

fn a_fault_answers_with_a_captured_frame() {
    let server = Server::start(Store::Sqlite);
    let captured = "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='2400'>\
        <msg>Back end busy</msg></result><trID><svTRID>S-1</svTRID></trID></response></epp>";
    server.load_domains(&["a.example"]);
    server.post("/faults", json!({"type": "response", "command": "delete", "xml": captured}));
    let mut x = server.x();
    let answer = x.domain("delete", "a.example", "");
    assert_eq!((answer.code(), answer.value("result/msg")), (2400, "Back end busy"));
    assert!(!x.info("a.example").statuses().contains("pendingDelete"));
    server.refuse("/faults", json!({"type": "response"}), 422, "needs its frame");
}

fn a_faults_frame_can_have_several_results() {
    let server = Server::start(Store::Sqlite);
    let xml = String::from_utf8(sample("any-response.xml")).unwrap();
    server.post("/faults", json!({"type": "response", "command": "host", "xml": xml}));
    let answer =
        server.x().command(&(object_command("host", "info", "ns1.far.net", "") + "<clTRID>Mine-1</clTRID>"));
    assert_eq!((answer.values("result@code"), answer.value("clTRID")), (vec!["2303", "2306"], "Mine-1"));
}

fn the_rfcs_examples_can_be_applied(store: Store) {
    let server = Server::start(store);
    let apply = |number: u32| {
        server.setup.write("rfc.xml", example(&format!("rfc8590-0{number}-poll-response")));
        server.cli("replay rfc.xml --apply").ok();
    };
    let mut x = server.x();
    apply(1);
    // The examples have no name servers, which RFC 5731 §2.3 calls inactive.
    assert_eq!(x.info("domain.example").statuses(), "inactive");
    apply(2);
    assert_eq!(x.info("domain.example").statuses().replace("inactive", "").trim(), LOCKS);
    apply(4);
    x.domain("info", "domain.example", "").is(2303);
}

fn a_renamed_capture_in_a_folder_is_left_out() {
    let server = Server::start(Store::Sqlite);
    server.setup.write("saved/a.xml", message(1, "One").repeat(2));
    for (id, name) in (2..).zip(["a.xml.1", "a.xml.bak", "a.xml~", "b.log", ".c.xml"]) {
        server.setup.write(&format!("saved/{name}"), message(id, name));
    }
    server.cli("replay saved").ok();
    assert_eq!(polled_texts(&server), ["One", "a.xml.1", "b.log"]);
}

fn poll_gets_past_a_message_that_it_cannot_read() {
    let server = Server::start(Store::Sqlite);
    let deep = format!("{}{}", "<z:a xmlns:z='urn:z'>".repeat(40), "</z:a>".repeat(40));
    server.post("/registrars/ClientX/messages", json!({"xml": message(1, &deep)}));
    server.profile("ClientX", json!({"quirks": ["undeclared-prefix"]}));
    server.post("/domains", json!({"name": "a.example", "registrar": "ClientX"}));
    assert_has(server.cli("poll").ok(), "2 messages for ClientX");
    assert!(items(&server.queue("ClientX")).is_empty());
}

fn a_faults_frame_is_found_in_a_piece_of_a_log() {
    let server = Server::start(Store::Sqlite);
    let start = "09:14:07 << <?xml version='1.0' encoding='ISO-8859-1'?><epp xmlns='urn:ietf:params:xml:ns:epp-1.0'>\
        <response><result code='2400'><msg>Occup";
    let end = "</msg></result><trID><svTRID>S-1</svTRID></trID></response></epp>\n";
    let line = [start.as_bytes(), b"\xE9", end.as_bytes()].concat();
    server.setup.write("one.log", &line);
    server.setup.write("two.log", line.repeat(2));

    server.cli("fault add response --xml two.log").failed(2, "after the one on line 1");
    server.cli("fault add response --xml one.log --command poll").ok();

    let poll = server.cli("poll --xml");
    assert_has(&poll.out, "<msg>Occupé</msg>");
    poll.failed(1, "2400");
}
