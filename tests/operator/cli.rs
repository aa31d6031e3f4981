//! The subcommands that work on a running server.

use crate::harness::*;

tests! {
    once:
        an_action_is_one_line,
        every_action_has_its_flags,
        the_exit_status_says_what_went_wrong,
        send_takes_raw_frames,
        the_clock_snapshots_and_scenarios_are_commands,
        help_has_examples_and_completions,
        the_benchmark_measures_each_workload,
        the_benchmark_measures_growth,
        the_benchmark_puts_postgres_at_a_distance [Postgres];
}

fn demo() -> Server {
    Server::with(Store::Sqlite, "demo = true")
}

fn parsed(ran: Ran) -> Value {
    serde_json::from_str(&ran.ok()).unwrap()
}

fn an_action_is_one_line() {
    let server = demo();
    assert_has(
        server.cli("domain urs-lock domain.example --case urs123").ok(),
        "2   ClientX    change_poll  domain.example  update         after",
    );
    assert_has(server.cli("queue").ok(), "ClientX  2");
    assert_eq!(column(&parsed(server.cli("queue ClientX --json")), "state"), ["before", "after"]);
    assert_has(server.cli("domain show Domain.Example").ok(), "serverUpdateProhibited");
    assert_has(server.cli("domain history domain.example").ok(), "URS Admin");
    let polled = server.cli("poll --registrar ClientX").ok();
    for part in
        ["Message 1: before update of domain.example", "case      urs urs123", "2 messages for ClientX"]
    {
        assert_has(&polled, part);
    }
    assert_eq!(server.cli("poll --json").ok(), "");
    server.collect_transcript();
}

fn every_action_has_its_flags() {
    let server = demo();
    for (line, last) in [
        ("contact create sh8013 --registrar ClientY", "ClientY after create sh8013"),
        (
            "domain create a.test --registrar ClientX --years 2 --ns ns1.demo-dns.net",
            "ClientX after create a.test",
        ),
        ("host create ns.a.test --registrar ClientX --address 192.0.2.1", "ClientX after create ns.a.test"),
        (
            "domain update a.test --add-ns ns.a.test --remove-ns ns1.demo-dns.net --add-status serverHold",
            "ClientX after update a.test",
        ),
        (
            "domain custom a.test --op verify --remove-status serverHold --case 7 --case-type court",
            "ClientX after custom:verify a.test",
        ),
        ("domain sync a.test --month-day 05-31 --states after", "ClientX after custom:sync a.test"),
        (
            r#"contact update sh8013 --data {"change":{"email":"b@example.com"}}"#,
            "ClientY after update sh8013",
        ),
        ("contact transfer sh8013 --op approve --to ClientX", "ClientX transfer sh8013"),
        ("host delete ns.a.test --purge", "ClientX before delete:purge ns.a.test"),
        ("domain auto-purge a.test --force", "ClientX before autoPurge a.test"),
    ] {
        assert_eq!(messages(&parsed(server.cli(&format!("{line} --json")))).last().unwrap(), last);
    }
    assert_eq!(parsed(server.cli("domain lock --all-of ClientX --json"))["succeeded"], 3);
    assert_eq!(column(&parsed(server.cli("domain list --registrar ClientY --json")), "name"), ["other.test"]);
}

fn the_exit_status_says_what_went_wrong() {
    let mut server = demo();
    server.cli("domain lock missing.example").failed(1, "does not exist");
    server.cli("domain lock domain.example missing.example").failed(1, "1 of the domains");
    assert_eq!(
        serde_json::from_str::<Value>(&server.cli("domain show missing.example --json").out).unwrap()["status"],
        404
    );
    server.cli("domain list --registrar clientx").failed(1, "does not exist");
    server.setup.write("cut.json", "{");
    server.cli("import cut.json").failed(1, "cannot import cut.json");
    server.cli(&format!("health --admin {}", server.url.trim_start_matches("http://"))).ok();
    server.cli("poll --password wrong-one").failed(1, "2200");
    server.cli("host urs-lock ns1.demo-dns.net").failed(2, "not an action on a host");
    server.cli("clock --admin-token wrong").failed(2, "Bearer");
    server
        .cli(&format!("health --data-dir elsewhere --admin {} --admin-token {}", server.url, server.token))
        .ok();
    server.terminate();
    server.cli("health").failed(2, "no server is running here");
}

fn send_takes_raw_frames() {
    let server = demo();
    server.setup.write("create.xml", frame(&object_command("domain", "create", "a.example", AUTH)));
    assert_has(
        server.cli("send create.xml --registrar ClientY").ok(),
        "<domain:name>a.example</domain:name>",
    );
    assert_eq!(server.get("/domains/a.example")["registrar"], "ClientY");
    server.cli("send create.xml").failed(1, "create.xml was answered 2302");
}

fn the_clock_snapshots_and_scenarios_are_commands() {
    let server = demo();
    server.cli("snapshot save start").ok();
    assert_eq!(server.cli("clock advance 45d").ok(), "2030-02-15T00:00:00.000Z\n");
    assert_has(server.cli("snapshot restore start").ok(), "2030-01-01");
    assert_eq!(server.cli("snapshot list").ok(), "start\n");
    server.setup.write("mine.toml", "\u{FEFF}[[steps]]\r\naction = 'lock'\r\ndomain = '{name}'\r\n");
    assert_has(server.cli("scenario run mine.toml --var name=other.test").ok(), "lock domain other.test");
    server.cli("reset --registrar ClientY").ok();
    server.y().told([]);
    server.cli("scenario run missing").failed(1, "urs-case");
}

fn help_has_examples_and_completions() {
    let help = |arguments: &[&str]| Ran::from(program().args(arguments)).ok();
    let overview = help(&["--help"]);
    let listed =
        overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for command in listed.map(|line| line.split_whitespace().next().unwrap()).filter(|it| *it != "help") {
        assert_has(help(&[command, "--help"]), "Example");
    }
    assert_has(help(&["completions", "bash"]), "urs-lock");
}

fn the_benchmark_puts_postgres_at_a_distance() {
    let schema = Schema::new();
    let out = Ran::from(program().args([
        "bench",
        "--time",
        "40ms",
        "--distance",
        "2ms",
        "--database",
        &schema.url(),
    ]))
    .ok();
    assert_has(out, "registrars 8, servers 2: ");
}

fn the_benchmark_measures_each_workload() {
    let out =
        Ran::from(program().args("bench --time 20ms --connections 2 --sessions 3 --scale 1000".split(' ')))
            .ok();
    for name in ["bare one-row commit", "hello", "create", "check", "info", "update", "inject", "poll + ack"]
    {
        let line = out.lines().find(|line| line.starts_with(name)).unwrap();
        assert!(line.split_whitespace().rev().nth(2).unwrap().parse::<u32>().is_ok(), "{line}");
    }
    assert_has(&out, "clock advance that renews 1000");
    assert_eq!(out.contains("more for a create"), cfg!(target_os = "linux"));
}

fn the_benchmark_measures_growth() {
    let out = Ran::from(program().args("bench --time 20ms --growth 20".split(' '))).ok();
    for measure in
        ["A check with 200 waits open: ", "200 domains in the reset", "200 hosts added", "20 zones added"]
    {
        assert_has(&out, measure);
    }
}
