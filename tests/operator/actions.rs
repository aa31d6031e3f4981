//! The change poll matrix: each action, on each kind of object, in both `states` modes.

use std::collections::BTreeSet;

use crate::harness::*;

tests! {
    both:
        a_field_that_would_do_nothing_is_refused,
        the_matrix_covers_every_operation_and_op,
        an_operator_never_makes_a_forbidden_combination,
        a_purge_tells_of_its_side_effects,
        a_cds_scan_is_one_update,
        bulk_says_what_happened_to_each,
        a_portfolio_moves_whole,
        history_has_each_change;
}

/// The kinds, the actions that prepare, the action, its body, and the messages that it sends.
const MATRIX: &[(&str, &str, &str, &str, &str)] = &[
    ("dhc", "", "update", r#"{"add": {"statuses": ["serverDeleteProhibited"]}}"#, "update"),
    ("dhc", "", "lock", "{}", "update"),
    ("dhc", "lock", "unlock", "{}", "update"),
    ("d", "", "urs-lock", "{}", "update"),
    ("d", "", "urs-suspend", "{}", "update"),
    ("d", "urs-suspend", "urs-rollback", "{}", "update"),
    ("d", "", "udrp-lock", "{}", "update"),
    ("d", "udrp-lock", "udrp-unlock", "{}", "update"),
    ("d", "", "renew", r#"{"years": 2}"#, "renew"),
    ("d", "", "auto-renew", "{}", "autoRenew"),
    ("dc", "", "transfer", r#"{"op": "request", "to": "ClientY"}"#, "transfer:request"),
    ("dc", "transfer", "transfer", r#"{"op": "approve"}"#, "transfer:approve"),
    ("dc", "transfer", "transfer", r#"{"op": "cancel"}"#, "transfer:cancel"),
    ("dc", "transfer", "transfer", r#"{"op": "reject"}"#, "transfer:reject"),
    ("dhc", "", "delete", "{}", "delete"),
    ("dhc", "", "delete", r#"{"purge": true}"#, "delete:purge"),
    ("dhc", "", "auto-delete", "{}", "autoDelete"),
    ("dhc", "", "auto-delete", r#"{"purge": true}"#, "autoDelete:purge"),
    ("d", "delete", "restore", r#"{"op": "request"}"#, "restore:request"),
    ("d", "delete restore", "restore", r#"{"op": "report"}"#, "restore:report"),
    ("dhc", "delete", "auto-purge", "{}", "autoPurge"),
    ("dhc", "", "auto-purge", r#"{"force": true}"#, "autoDelete autoPurge"),
    ("d", "", "sync", r#"{"month_day": "05-31"}"#, "custom:sync"),
    ("dhc", "", "custom", r#"{"op": "verify"}"#, "custom:verify"),
];

fn the_matrix_covers_every_operation_and_op(store: Store) {
    let server = Server::start(store);
    let mut x = server.x();
    let (mut seen, mut routes) = (BTreeSet::new(), BTreeSet::new());
    // The profile alone, and each way of overriding it.
    for (round, (profile, asked)) in [
        ("before-after", None),
        ("after", None),
        ("before-after", Some("after")),
        ("after", Some("before-after")),
    ]
    .into_iter()
    .enumerate()
    {
        server.profile("ClientX", json!({"states": profile}));
        for (row, (kinds, prepare, action, body, operations)) in MATRIX.iter().enumerate() {
            for (kind, key, suffix) in
                [("domain", "name", ".example"), ("host", "name", ".example.net"), ("contact", "id", "")]
            {
                if !kinds.contains(&kind[..1]) {
                    continue;
                }
                let name = format!("o{round}-{row}{suffix}");
                let path = |action: &str| format!("/{kind}s/{name}/{action}");
                server
                    .post(&format!("/{kind}s"), json!({key: name, "registrar": "ClientX", "states": asked}));
                x.told([&format!("after create {name}")]);
                for step in prepare.split_whitespace() {
                    server.post(
                        &path(step),
                        if step == "transfer" { json!({"to": "ClientY"}) } else { json!({}) },
                    );
                }
                x.drain();

                let mut body: Value = serde_json::from_str(body).unwrap();
                body["states"] = json!(asked);
                server.post(&path(action), body);
                let mut expected = Vec::new();
                for operation in operations.split(' ') {
                    let states: &[&str] = match asked.unwrap_or(profile) {
                        _ if operation.to_lowercase().ends_with("purge") => &["before"],
                        "after" => &["after"],
                        _ => &["before", "after"],
                    };
                    expected.extend(states.iter().map(|state| format!("{state} {operation} {name}")));
                    seen.insert(operation);
                }
                let changes = x.drain().into_iter().filter(|message| message.has("changePoll:changeData"));
                assert_eq!(changes.map(|message| message.summary()).collect::<Vec<_>>(), expected);
                routes.insert(format!("/api/v1/{kind}s/{{{key}}}/{action}"));
            }
        }
    }
    let rfc_8590 = "update renew autoRenew autoPurge delete delete:purge autoDelete autoDelete:purge \
        transfer:request \
        transfer:approve transfer:cancel transfer:reject restore:request restore:report custom:sync \
        custom:verify";
    assert_eq!(seen, rfc_8590.split(' ').collect());
    // Two need a command under review, and an offer sends nothing. They have tests of their own.
    routes.extend(["approve", "reject", "offer"].map(|action| format!("/api/v1/domains/{{name}}/{action}")));
    let described = server.get("/openapi.json");
    let is_action = |path: &&String| {
        ["domains/{", "hosts/{", "contacts/{"].iter().any(|it| path.starts_with(&format!("/api/v1/{it}")))
    };
    let actions = described["paths"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, it)| it.get("post").is_some())
        .map(|(path, _)| path);
    assert_eq!(actions.filter(is_action).cloned().collect::<BTreeSet<_>>(), routes);
}

fn an_operator_never_makes_a_forbidden_combination(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["a.example", "b.example"]);
    let mut x = server.x();
    server.act("/domains/a.example/lock");
    server.act("/domains/a.example/renew");
    server.act("/domains/a.example/delete");
    assert_eq!(
        x.info("a.example").statuses(),
        "serverUpdateProhibited serverTransferProhibited pendingDelete inactive"
    );
    server.refuse(
        "/domains/a.example/update",
        json!({"add": {"statuses": ["clientDeleteProhibited"]}}),
        409,
        "pendingDelete",
    );
    for action in ["delete", "renew", "auto-renew"] {
        server.refuse(&format!("/domains/a.example/{action}"), json!({}), 409, "pendingDelete");
    }
    server.act("/domains/a.example/restore");
    server.act("/domains/a.example/restore");
    assert_eq!(x.info("a.example").statuses(), format!("{LOCKS} inactive"));

    server.y().domain("transfer:request", "b.example", AUTH).is(1001);
    x.drain();
    server.act("/domains/b.example/urs-lock");
    let [.., after] = x.told([
        "before transfer:cancel b.example",
        "after transfer:cancel b.example",
        "trnData serverCancelled b.example",
        "before update b.example",
        "after update b.example",
    ]);
    assert_eq!(after.statuses(), format!("{LOCKS} inactive"));
    server.refuse("/domains/b.example/update", json!({"add": {"statuses": ["ok"]}}), 422, "cannot be added");
    server.refuse("/domains/b.example/auto-purge", json!({}), 409, "not pendingDelete");
}

fn a_purge_tells_of_its_side_effects(store: Store) {
    let server = Server::start(store);
    server.load(json!({
        "contacts": [{"id": "sh8013"}],
        "hosts": [
            {"name": "ns1.a.example", "addresses": ["192.0.2.1"]},
            {"name": "ns2.a.example", "addresses": ["192.0.2.2"]},
        ],
        "domains": [
            {"name": "a.example", "ns": ["ns1.a.example"]},
            {
                "name": "b.example",
                "registrar": "ClientY",
                "ns": ["ns1.a.example", "ns2.a.example"],
                "registrant": "sh8013",
            },
        ],
    }));
    let (mut x, mut y) = (server.x(), server.y());
    server.post("/domains/a.example/auto-purge", json!({"force": true}));
    let [.., purged] = x.told([
        "before autoDelete a.example",
        "after autoDelete a.example",
        "before autoDelete:purge ns1.a.example",
        "before autoDelete:purge ns2.a.example",
        "before autoPurge a.example",
    ]);
    assert_eq!((purged.statuses(), purged.rgp()), ("pendingDelete".into(), "redemptionPeriod".into()));
    let [before, after] = y.told(["before update b.example", "after update b.example"]);
    assert_eq!((before.values("domain:hostObj").len(), after.statuses()), (2, "inactive".into()));
    assert_eq!(server.all("/hosts"), json!([]));

    server.post("/contacts/sh8013/delete", json!({"purge": true}));
    x.told(["before delete:purge sh8013"]);
    let [_, after] = y.told(["before update b.example", "after update b.example"]);
    assert!(!after.has("domain:registrant"));
}

fn a_cds_scan_is_one_update(store: Store) {
    let server = Server::start(store);
    server.load(json!({"domains": [{"name": "a.example", "ds": [ds_json(1)]}]}));
    server.post(
        "/domains/a.example/update",
        json!({"remove": {"ds": [ds_json(1)]}, "add": {"ds": [ds_json(2)]}}),
    );
    let pair = server.x().told(["before update a.example", "after update a.example"]);
    assert_eq!(pair.each_ref().map(|it| it.value("extension/secDNS:keyTag")), ["1", "2"]);
    assert_eq!(pair.each_ref().map(Response::rgp), ["addPeriod"; 2]);
}

fn bulk_says_what_happened_to_each(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["a.example", "b.example", "c.example"]);
    server.act("/domains/b.example/delete");
    let mut x = server.x();
    x.drain();
    let names = ["c.example", "b.example", "missing.example", "A.example.", "C.example"];
    let answer = server.post("/bulk/domains/renew", json!({"names": names, "states": "after"}));
    assert_eq!(column(&answer["results"], "status"), ["200", "409", "404", "200"]);
    assert_eq!(
        [&answer["succeeded"], &answer["failed"], &answer["error"]],
        [&json!(2), &json!(2), &Value::Null]
    );
    assert_eq!(messages(&answer["results"][0]), ["ClientX after renew c.example"]);
    x.told(["after renew c.example", "after renew a.example"]);
    server.refuse("/bulk/domains/renew", json!({}), 422, "either");
    server.refuse("/bulk/domains/renew", json!({"registrar": "Nobody"}), 422, "does not exist");
}

fn a_portfolio_moves_whole(store: Store) {
    let server = Server::start(store);
    let names: Vec<String> = (0..205).map(|number| format!("d{number:03}.example")).collect();
    server.load_domains(&names.iter().map(String::as_str).collect::<Vec<_>>());
    let answer = server.post(
        "/bulk/domains/transfer",
        json!({"registrar": "ClientX", "op": "approve", "to": "ClientY", "years": 0}),
    );
    assert_eq!(column(&answer["results"], "name"), names);
    let domains = server.all("/domains");
    assert!(
        items(&domains)
            .iter()
            .all(|it| it["registrar"] == "ClientY" && it["expires_at"] == "2030-07-01T00:00:00.000Z")
    );
    assert_eq!(column(&server.all("/registrars"), "queued"), ["615", "615"]);
}

fn history_has_each_change(store: Store) {
    let server = Server::start(store);
    server.x().create("a.example", "").ok();
    server.post("/domains/a.example/delete", json!({"who": "CSR"}));
    server.advance("35d");
    let history = server.all("/domains/a.example/history");
    assert_eq!(column(&history, "operation"), ["create", "delete", "autoPurge"]);
    assert_eq!(column(&history, "actor"), ["registrar", "operator", "clock"]);
    assert_eq!(column(&history, "who"), ["ClientX", "CSR", "Batch"]);
    assert_eq!([&history[0]["before"], &history[2]["after"]], [&Value::Null; 2]);
    assert_eq!(
        (&history[0]["after"], &history[1]["after"]["statuses"]),
        (&history[1]["before"], &json!(["pendingDelete", "inactive"]))
    );
    assert!(!history.to_string().contains(SECRET));
    assert_eq!(server.call("GET", "/domains/b.example/history", "").0, 404);
}

fn a_field_that_would_do_nothing_is_refused(store: Store) {
    let server = Server::start(store);
    server.load(json!({
        "domains": [{"name": "a.example"}],
        "contacts": [{"id": "sh8013"}],
        "hosts": [{"name": "ns.example.net"}],
    }));
    server.post("/domains/a.example/transfer", json!({"to": "ClientY"}));
    let before = server.get("/export");
    let glued = json!({"name": "ns.example.net", "form": "objects", "addresses": ["192.0.2.1"]});
    let dated = json!({
        "name": "b.example",
        "registrar": "ClientX",
        "created_at": "2029-01-01",
        "expires_at": "2031-01-01",
        "years": 5,
    });
    for (path, body, field) in [
        ("/domains/a.example/transfer", json!({"op": "cancel", "years": 2}), "years"),
        ("/contacts/sh8013/transfer", json!({"to": "ClientY", "years": 1}), "years"),
        ("/domains/a.example/lock", json!({"reason": null, "reason_lang": "fr"}), "reason_lang"),
        ("/domains/a.example/update", json!({"add": {"ns": [glued]}}), "add.ns"),
        ("/domains", dated, "years"),
        ("/change-requests/tk1/approve", json!({"case": {"type": "urs", "id": "1"}}), "case"),
        ("/domains/a.example/delete?purge=true", json!({}), "purge"),
        ("/reset?registrar=ClientY", json!({}), "registrar"),
    ] {
        assert_eq!(server.refuse(path, body, 422, "")["field"], field);
    }
    assert_eq!(server.call("DELETE", "/faults", r#"{"registrar": "ClientY"}"#).1["field"], "registrar");
    server.cli("domain list --years 2").failed(2, "no use for `years`");
    assert_eq!(server.get("/export"), before);
}
