//! Reset, snapshots, export and import, and scenarios.

use crate::harness::*;

tests! {
    both:
        long_jobs_show_their_progress,
        an_object_read_often_is_never_stale,
        reset_returns_to_the_start,
        one_registrar_can_be_reset,
        a_snapshot_outlasts_a_reset,
        a_bad_import_changes_nothing,
        every_built_in_scenario_runs,
        a_scenario_is_read_whole_before_it_runs,
        a_large_state_passes_in_parts;
    once:
        an_export_is_read_however_it_was_saved,
        a_file_over_the_limit_names_it,
        an_export_moves_from_sqlite_to_postgres [Postgres];
}

fn everything(server: &Server) -> Value {
    let mut export = server.get("/export");
    export["last_message"].take();
    export["history"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|it| drop(it["change"]["attribution"]["sv_trid"].take()));
    export
}

fn disturb(server: &Server) {
    let mut x = server.x();
    x.create("new.example", "").ok();
    x.on("change", "create", "tk421", "<category>example</category><desc>d</desc>").ok();
    x.extended("domain", "create", "later.example", AUTH, &link("tk421")).is(1001);
    server.act("/domains/signed.example/urs-suspend");
    server.advance("31d");
    x.on("change", "update", "tk421", "<submit/>").ok();
    server.post("/domains/domain.example/transfer", json!({"to": "ClientY"}));
    server.profile("ClientX", json!({"states": "after"}));
}

fn reset_returns_to_the_start(store: Store) {
    let server = Server::with(store, "demo = true");
    let (start, mut x) = (everything(&server), server.x());
    disturb(&server);
    let stale = x.poll();
    server.post("/registrars", json!({"id": "ClientZ", "password": "baz-QUX3"}));
    server.post("/faults", json!({"type": "result", "code": 2400}));
    assert_eq!(server.act("/reset")["now"], "2030-01-01T00:00:00.000Z");
    assert_eq!(everything(&server), start);
    server.act("/domains/domain.example/lock");
    x.ack(stale.id()).is(2303);
    x.told(["before update domain.example", "after update domain.example"]);
}

fn one_registrar_can_be_reset(store: Store) {
    let server = Server::with(store, "demo = true");
    disturb(&server);
    let mut y = server.y();
    y.create("mine.test", &ns(&["ns1.demo-dns.net"])).ok();
    y.drain();
    server.post("/reset", json!({"registrar": "ClientX"}));
    assert_eq!(
        column(&server.all("/domains"), "name"),
        ["domain.example", "expiring.example", "mine.test", "other.test", "signed.example"]
    );
    assert_eq!(server.get("/domains/signed.example")["suspended"], false);
    assert_eq!(json!([server.queue("ClientX"), server.all("/change-requests")]), json!([[], []]));
    assert_eq!(server.get("/registrars/ClientX")["profile"]["states"], "before-after");
    assert_eq!(server.get("/clock")["now"], "2030-02-01T00:00:00.000Z");
    y.told(["trnData serverCancelled domain.example", "before update mine.test", "after update mine.test"]);
}

fn a_snapshot_outlasts_a_reset(store: Store) {
    let mut server = Server::with(store, "demo = true");
    disturb(&server);
    let saved = everything(&server);
    server.post("/snapshots", json!({"name": "mid way"}));
    server.advance("1y");
    server.act("/reset");
    server.restart();
    assert_eq!(column(&server.all("/snapshots"), "name"), ["mid way"]);
    server.act("/snapshots/mid%20way/restore");
    assert_eq!(everything(&server), saved);
    server.succeed("DELETE", "/snapshots/mid%20way", "");
    server.refuse("/snapshots/mid%20way/restore", json!({}), 404, "no snapshot");
}

fn an_export_moves_from_sqlite_to_postgres() {
    let (from, to) = (Server::with(Store::Sqlite, "demo = true"), Server::start(Store::Postgres));
    disturb(&from);
    from.cli("export registry.json").ok();
    to.setup.write("registry.json", from.setup.read("registry.json"));
    to.cli("import registry.json").ok();
    assert_eq!(to.get("/export"), from.get("/export"));
    let [played_from, played_to] = [&from, &to].map(|server| {
        server.advance("3y");
        server
            .x()
            .drain()
            .iter()
            .map(|message| {
                (
                    message.id().to_owned(),
                    message.object().map(|it| it.children[0].clone()),
                    message.summary(),
                )
            })
            .collect::<Vec<_>>()
    });
    assert!(played_to.iter().any(|(.., summary)| summary == "change completed tk421"));
    assert_eq!(played_to, played_from);
}

fn a_bad_import_changes_nothing(store: Store) {
    let server = Server::with(store, "demo = true");
    let export = server.get("/export");
    for (pointer, value, why) in [
        ("/version", json!(99), "upgrade epp-sandbox"),
        ("/hosts", json!([]), "not in the export"),
        ("/registrars", json!([]), "unknown sponsor"),
        ("/domains/1", export["domains"][0].clone(), "twice"),
        ("/domains/0/data/name", json!("-"), "domains[0].data.name"),
        ("/domains/0/roid", json!("not a ROID"), "roid"),
    ] {
        let mut damaged = export.clone();
        *damaged.pointer_mut(pointer).unwrap() = value;
        // With a key, the refusal is committed, and so the import must be undone within its transaction.
        assert_eq!(
            server.try_call("POST", "/import", Some(pointer), damaged.to_string().as_bytes()).unwrap().0,
            422
        );
        server.refuse("/import", damaged, 422, why);
    }
    assert_eq!(server.get("/export"), export);
}

fn every_built_in_scenario_runs(store: Store) {
    let server = Server::start(store);
    let expected = [
        ("urs-case", "create create update update update"),
        ("udrp-transfer", "create update transfer:approve"),
        ("expiry-to-purge", "create autoRenew autoDelete autoPurge"),
        ("cds-update", "create update"),
        ("unused-host-purge", "create create update autoDelete:purge"),
        ("portfolio-transfer", "create create create transfer:approve transfer:approve transfer:approve"),
        ("rfc8590-examples", "create create create create update custom:sync delete:purge autoPurge update"),
    ];
    assert_eq!(column(&server.all("/scenarios"), "name"), expected.map(|(name, _)| name));
    server.profile("ClientX", json!({"states": "after"}));
    let mut x = server.x();
    for (name, operations) in expected {
        server.act(&format!("/scenarios/{name}/run"));
        let changes = x.drain().into_iter().filter(|it| it.has("changePoll:changeData"));
        assert_eq!(
            changes
                .map(|it| it.summary().split(' ').nth(1).unwrap().to_owned())
                .collect::<Vec<_>>()
                .join(" "),
            operations
        );
        server.act(&format!("/scenarios/{name}/run"));
        server.act("/reset");
        server.profile("ClientX", json!({"states": "after"}));
    }
}

fn a_scenario_is_read_whole_before_it_runs(store: Store) {
    let server = Server::start(store);
    let create = json!({"action": "create", "domain": "{name}.example", "registrar": "ClientX"});
    let problem = server.refuse(
        "/scenarios",
        json!({"vars": {"name": "a"}, "steps": [create, {"advance": "soon"}]}),
        422,
        "step 2",
    );
    assert_eq!((text(&problem["field"]), server.all("/domains")), ("steps[1].advance".into(), json!([])));
    server.refuse(
        "/scenarios",
        json!({"vars": {"name": "a"}, "steps": [create, create, {"advance": "1d"}]}),
        409,
        "step 2",
    );
    assert_eq!(server.get("/clock")["now"], "2030-01-01T00:00:00.000Z");
}

fn a_large_state_passes_in_parts(store: Store) {
    let server = Server::with(store, "policy.purge_unused_after = '10d'");
    let rows: String =
        (0..700).map(|number| format!("d{number}.example,ns{}.example.net\n", number % 250)).collect();
    server.succeed("POST", "/fixtures?registrar=ClientX", format!("name,ns\n{rows}"));
    server.post("/bulk/domains/urs-lock", json!({"registrar": "ClientX"}));
    let (saved, hosts) = (server.get("/export"), server.all("/hosts"));
    server.cli("export all.json").ok();
    server.cli("snapshot save all").ok();
    for way_back in ["import all.json", "snapshot restore all"] {
        server.act("/reset");
        server.cli(way_back).ok();
        assert!(server.get("/export") == saved && server.all("/hosts") == hosts, "{way_back}");
        assert_eq!(server.x().poll().value("msgQ@count"), "1400");
    }
    assert_eq!(server.get("/fixtures/progress"), json!({"done": 4000, "total": 4000}));

    // The fault is in the last record, when all the others have been stored.
    let mut damaged = saved.clone();
    damaged["history"][1649]["change"] = 1.into();
    server.refuse("/import", damaged, 422, "history[1649].change");
    let mut damaged = saved.clone();
    damaged["domains"][699]["data"] = saved["domains"][0]["data"].clone();
    server.refuse("/import", damaged, 422, "twice");
    assert!(server.get("/export") == saved);
}

fn an_export_is_read_however_it_was_saved() {
    let server = Server::with(Store::Sqlite, "demo = true");
    disturb(&server);
    let (saved, mut sorted) = (server.get("/export"), server.get("/export"));
    sorted.sort_all_objects();
    let marked = format!("\u{FEFF}{sorted:#}");
    for bytes in [marked.clone().into_bytes(), marked.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        server.act("/reset");
        server.succeed("POST", "/import", bytes);
        assert_eq!(server.get("/export"), saved);
    }
    assert_eq!(server.call("POST", "/import", &marked.as_bytes()[..marked.len() - 9]).0, 422);
}

fn a_file_over_the_limit_names_it() {
    let server = Server::with(Store::Sqlite, "limits.upload_bytes = 1000");
    server.setup.write("big.json", " ".repeat(20 << 20));
    for command in ["import big.json", "load big.json"] {
        server.cli(command).failed(1, "over the limit of 1000 bytes; raise upload_bytes under [limits]");
    }
}

fn long_jobs_show_their_progress(store: Store) {
    let server = Server::start(store);
    let progress = || server.get("/fixtures/progress");
    let rows: String = (0..250)
        .map(|number| {
            format!("d{number}.example,in 2d,{}\n", if number < 30 { "ClientY" } else { "ClientX" })
        })
        .collect();
    server.succeed("POST", "/fixtures", format!("name,expires,registrar\n{rows}"));

    server.post("/bulk/domains/lock", json!({"registrar": "ClientY"}));
    assert_eq!(progress(), json!({"done": 30, "total": 30}));
    server.advance("3d");
    assert_eq!(progress(), json!({"done": 250, "total": 250}));
}

fn an_object_read_often_is_never_stale(store: Store) {
    let server = Server::start(store);
    server.x().create("a.example", "").ok();
    server.post("/snapshots", json!({"name": "open"}));
    let saved = server.get("/export");
    let is_locked = || {
        let mut x = server.x();
        let seen = [0; 3].map(|_| x.info("a.example").xml.contains("serverUpdateProhibited"));
        assert_eq!(seen, [seen[0]; 3]);
        seen[0]
    };
    assert!(!is_locked());

    server.act("/domains/a.example/lock");
    assert!(is_locked());
    server.act("/snapshots/open/restore");
    assert!(!is_locked());
    server.act("/domains/a.example/lock");
    assert!(is_locked());
    server.post("/import", saved);
    assert!(!is_locked());
    server.act("/reset");
    server.x().domain("info", "a.example", "").is(2303);
}
