//! The admin API's own rules: the token, input, errors, paging and idempotency.

use std::process::Command;

use crate::harness::*;

tests! {
    both:
        a_bad_field_is_named_and_changes_nothing,
        markup_and_any_script_arrive_intact,
        lists_are_paged_and_searched,
        a_repeated_key_gets_the_first_answer,
        a_repeated_key_outlasts_what_happened_since,
        registrars_are_created_and_patched,
        objects_are_created_and_read;
    once:
        every_route_needs_the_token,
        errors_are_problem_documents,
        urls_and_bodies_are_read_forgivingly,
        metrics_count_commands,
        the_api_keeps_to_its_description [PythonTools];
}

fn every_route_needs_the_token() {
    let server = Server::start(Store::Sqlite);
    let open = |path: &str| server.raw("GET", path, &[], b"").unwrap();
    assert_eq!(open("/healthz").status(), 200);
    let described: Value = serde_json::from_str(open("/api/v1/openapi.json").body()).unwrap();
    let paths = described["paths"].as_object().unwrap().iter().filter(|(path, _)| path.starts_with("/api/"));
    let mut routes =
        vec![("GET".to_owned(), "/metrics".to_owned()), ("POST".to_owned(), "/console/sign-in".to_owned())];
    for (path, methods) in paths {
        let path = path.replace("{name}", "a.example").replace("{id}", "ClientX");
        routes
            .extend(methods.as_object().unwrap().keys().map(|method| (method.to_uppercase(), path.clone())));
    }
    assert!(routes.len() > 90);
    let near_misses =
        [format!("Bearer {}x", server.token), format!("Basic {}", server.token), "Bearer ".into()];
    for (method, path) in &routes {
        assert_eq!(server.raw(method, path, &[], b"").unwrap().status(), 401, "{method} {path}");
        for value in &near_misses {
            assert_eq!(
                server.raw(method, path, &[("Authorization", value)], b"").unwrap().status(),
                401,
                "{method} {path}"
            );
        }
    }
}

fn errors_are_problem_documents() {
    let server = Server::start(Store::Sqlite);
    server.load_domains(&["a.example"]);
    let bearer = format!("Bearer {}", server.token);
    for (method, path, body, status) in [
        ("POST", "/domains/a.example/lock", "{", 400),
        ("POST", "/domains/a.example/lock", "[]", 400),
        ("POST", "/domains/b.example/lock", "", 404),
        ("POST", "/domains/a.example/dance", "", 404),
        ("PUT", "/domains/a.example", "", 405),
        ("POST", "/domains/a.example/unlock", "", 409),
        ("GET", "/domains?limit=0", "", 422),
        ("GET", "/domains?q=%00", "", 422),
        ("GET", "/domains/%00", "", 422),
    ] {
        let answer = server
            .raw(method, &format!("/api/v1{path}"), &[("Authorization", &bearer)], body.as_bytes())
            .unwrap();
        assert_eq!(
            (answer.status().as_u16(), answer.headers()["content-type"].to_str().unwrap()),
            (status, "application/problem+json"),
            "{path}"
        );
        assert_eq!(serde_json::from_str::<Value>(answer.body()).unwrap()["status"], status);
    }
}

fn a_bad_field_is_named_and_changes_nothing(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["a.example"]);
    let before = server.get("/export");
    for (action, body, field, detail) in [
        ("lock", json!({"reason": "x".repeat(33)}), "reason", "1 to 32 characters"),
        ("lock", json!({"reason": " "}), "reason", "1 to 32 characters"),
        ("lock", json!({"who": ""}), "who", "1 to 255 characters"),
        ("lock", json!({"who": "x".repeat(256)}), "who", "1 to 255 characters"),
        ("lock", json!({"who": "a\u{0}b"}), "who", "control character"),
        ("lock", json!({"reason": "a\u{FFFF}"}), "reason", "control character"),
        ("lock", json!({"reason_lang": "e n"}), "reason_lang", "language tag"),
        ("lock", json!({"case": {"type": "custom", "id": "1"}}), "case", "`name`"),
        ("lock", json!({"case": {"type": "other", "id": "1"}}), "case.type", "udrp"),
        ("lock", json!({"states": "before"}), "states", "before-after"),
        ("lock", json!({"reasn": "x"}), "reasn", "unknown field"),
        ("custom", json!({"op": "vérifier"}), "op", "ASCII"),
        ("custom", json!({}), "op", "needs a name"),
        ("sync", json!({"month_day": "13-01"}), "month_day", "MM-DD"),
        ("sync", json!({}), "month_day", "missing"),
        ("renew", json!({"years": 10}), "years", "over 10 years"),
        ("transfer", json!({"to": "Nobody"}), "to", "does not exist"),
        ("update", json!({"add": {"statuses": ["frozen"]}}), "add.statuses[0]", "EPP status"),
        (
            "update",
            json!({"add": {"statuses": ["serverHold"], "ns": ["ns.example.net"]}}),
            "add.ns",
            "does not exist",
        ),
    ] {
        assert_eq!(server.refuse(&format!("/domains/a.example/{action}"), body, 422, detail)["field"], field);
    }
    assert_eq!(server.get("/export"), before);
}

fn markup_and_any_script_arrive_intact(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["a.example"]);
    let (who, reason, id) =
        ("R&D <b> ]]> '; DROP TABLE objects; --", "裁判所 & <命令> 𝔸 ".repeat(2) + "é", "\"1\" & <2>");
    let case = json!({"type": "custom", "id": id, "name": "a \"<name>\""});
    server.post(
        "/domains/a.example/lock",
        json!({"who": who, "reason": reason, "reason_lang": "ja", "case": case}),
    );
    let message = server.x().poll();
    let paths =
        ["who", "reason", "reason@lang", "caseId", "caseId@name"].map(|path| format!("changePoll:{path}"));
    assert_eq!(paths.map(|path| message.value(&path)), [who, &reason, "ja", id, "a \"<name>\""]);
}

fn objects_are_created_and_read(store: Store) {
    let server = Server::start(store);
    server.post("/contacts", json!({"id": "sh8013", "registrar": "ClientX", "email": "b@example.com"}));
    server.post("/hosts", json!({"name": "ns.example.net", "registrar": "ClientX"}));
    let domain = json!({
        "name": "a.example",
        "registrar": "ClientX",
        "ns": ["ns.example.net"],
        "registrant": "sh8013",
        "auth_info": SECRET,
    });
    assert_eq!(messages(&server.post("/domains", domain.clone())), ["ClientX after create a.example"]);
    server.refuse("/domains", domain, 409, "already exists");
    server.refuse("/domains", json!({"name": "b.example", "registrar": "Nobody"}), 422, "does not exist");
    assert_eq!(server.refuse("/domains", json!({"name": "b.example"}), 422, "missing")["field"], "registrar");

    let read = server.get("/domains/a.example");
    assert_eq!([&read["statuses"], &read["ns"]], [&json!(["ok"]), &json!(["ns.example.net"])]);
    assert_eq!(read["next_event"], json!({"event": "grace_end", "at": "2030-01-06T00:00:00.000Z"}));
    assert!(!read.to_string().contains(SECRET));
    assert_eq!(server.get("/contacts/sh8013")["email"], "b@example.com");
    assert_eq!(server.get("/hosts/ns.example.net")["statuses"], json!(["ok", "linked"]));
    assert_eq!(server.x().info("a.example").value("domain:pw"), SECRET);
}

fn lists_are_paged_and_searched(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["b.example", "a-b.example", "ab.test"]);
    server.load(json!({
        "domains": [{"name": "c.example", "registrar": "ClientY"}],
        "contacts": [{"id": "a_B%"}, {"id": "aab"}],
    }));
    let names = |query: &str| {
        column(&server.get(query)["items"], if query.starts_with("/contacts") { "id" } else { "name" })
    };
    assert_eq!(names("/domains?limit=2"), ["a-b.example", "ab.test"]);
    let last =
        server.get(&format!("/domains?limit=2&cursor={}", text(&server.get("/domains?limit=2")["next"])));
    assert_eq!(
        (column(&last["items"], "name"), &last["next"]),
        (vec!["b.example".to_owned(), "c.example".to_owned()], &Value::Null)
    );
    assert_eq!(names("/domains?registrar=ClientY"), ["c.example"]);
    assert_eq!(names("/domains?q=B.EX"), ["a-b.example", "b.example"]);
    assert_eq!(names("/contacts?q=a_b"), ["a_B%"]);
    assert_eq!(names("/contacts?q=%25"), ["a_B%"]);
}

fn urls_and_bodies_are_read_forgivingly() {
    let server = Server::start(Store::Sqlite);
    server.load_domains(&["Bücher.example."]);
    for name in ["xn--bcher-kva.example", "B%C3%9Ccher.EXAMPLE.", "%20b%C3%BCcher.example%20"] {
        assert_eq!(server.get(&format!("/domains/{name}"))["name"], "xn--bcher-kva.example");
    }
    let headers = [
        ("Authorization", &*format!("bearer {}", server.token)),
        ("Content-Type", "application/x-www-form-urlencoded"),
    ];
    let answer = server.raw(
        "POST",
        "/api/v1/domains/xn--bcher-kva.example/lock",
        &headers,
        "\u{FEFF}{\"who\": \"a+b%20\"}".as_bytes(),
    );
    assert_eq!(
        (answer.unwrap().status().as_u16(), text(&server.queue("ClientX")[0]["who"])),
        (200, "a+b%20".into())
    );
}

fn a_repeated_key_gets_the_first_answer(store: Store) {
    let mut server = Server::start(store);
    server.load_domains(&["a.example"]);
    let calls = [
        ("/domains/a.example/renew", r#"{"years": 1}"#),
        ("/domains/a.example/unlock", ""),
        ("/domains/a.example/lock", ""),
        ("/bulk/domains/renew", r#"{"registrar": "ClientX"}"#),
        ("/clock/advance", r#"{"by": "1d"}"#),
        ("/registrars", r#"{"id": "ClientZ", "password": "baz-QUX3"}"#),
    ];
    let send = |api: &Api| {
        calls.map(|(path, body)| api.try_call("POST", path, Some(path), body.as_bytes()).unwrap())
    };
    let api = server.api.clone();
    let (first, racing) = std::thread::scope(|scope| {
        let racing = scope.spawn(|| send(&api));
        (send(&api), racing.join().unwrap())
    });
    assert_eq!(first.each_ref().map(|(status, _)| *status), [200, 409, 200, 200, 200, 201]);
    server.restart();
    assert_eq!([racing, send(&server)], [first.clone(), first]);
    assert_eq!(
        (items(&server.queue("ClientX")).len(), server.x().expiry("a.example")),
        (6, "2032-07-01".into())
    );
    let (status, problem) =
        server.try_call("POST", calls[0].0, Some(calls[0].0), br#"{"years": 2}"#).unwrap();
    assert_eq!((status, text(&problem["field"])), (422, "Idempotency-Key".into()));
}

fn a_repeated_key_outlasts_what_happened_since(store: Store) {
    let server = Server::start(store);
    server.post("/snapshots", json!({"name": "start"}));
    for path in ["/scenarios/urs-case/run", "/snapshots/start/restore", "/reset"] {
        let send = || server.try_call("POST", path, Some(path), b"").unwrap();
        let first = send();
        assert_eq!(first.0, 200);
        server.advance("1d");
        server.post("/faults", json!({"type": "result", "code": 2400}));
        let armed = server.get("/faults");
        assert_eq!((send(), server.get("/faults")), (first, armed), "{path}");
    }
}

fn registrars_are_created_and_patched(store: Store) {
    let server = Server::start(store);
    let new = json!({"id": "ClientZ", "password": "baz-QUX3", "profile": {"states": "after"}});
    server.post("/registrars", new.clone());
    server.refuse("/registrars", new, 409, "already exists");
    server.refuse("/registrars", json!({"id": "Registry", "password": "baz-QUX3"}), 409, "registry's own");
    assert!(
        !server
            .refuse("/registrars", json!({"id": "Other", "password": "tiny"}), 422, "6 to 16")
            .to_string()
            .contains("tiny")
    );
    server.profile("ClientZ", json!({"last_ack_msgq": true}));
    let read = server.get("/registrars/ClientZ");
    assert_eq!(
        read["profile"],
        json!({
            "input": "strict",
            "unknown_services": "refuse",
            "states": "after",
            "last_ack_msgq": true,
            "wire": [],
            "quirks": [],
            "on_transfer": "ignore",
            "answer_after": "0d",
        })
    );
    assert!(!read.to_string().contains("password"));
    server.connect().login("ClientZ", "baz-QUX3").ok();
    server.succeed("PATCH", "/registrars/ClientZ", r#"{"password": "new-QUX4"}"#);
    server.connect().login("ClientZ", "baz-QUX3").is(2200);
    server.connect().login("ClientZ", "new-QUX4").ok();
}

fn metrics_count_commands() {
    let server = Server::start(Store::Sqlite);
    let mut x = server.x();
    x.domain("info", "a.example", "").is(2303);
    server.get("/clock");
    let metrics = server
        .raw("GET", "/metrics", &[("Authorization", &format!("Bearer {}", server.token))], b"")
        .unwrap();
    assert_has(metrics.body(), "epp_sandbox_commands_total{command=\"domain:info\",code=\"2303\"} 1\n");
    assert_has(metrics.body(), "epp_sandbox_admin_requests_total{route=\"/clock\",status=\"200\"} 1\n");
    assert_has(metrics.body(), "epp_sandbox_connections 1\n");
}

fn the_api_keeps_to_its_description() {
    let server = Server::with(Store::Sqlite, "database = 'memory'\ndemo = true");
    let checks = "not_a_server_error,status_code_conformance,content_type_conformance,\
        response_schema_conformance,ignored_auth";
    let mut schemathesis = Command::new("python3");
    schemathesis.args(["-m", "schemathesis.cli", "run", &format!("{}/api/v1/openapi.json", server.url)]);
    schemathesis.args([
        "--checks",
        checks,
        "--phases",
        "examples,fuzzing",
        "--seed",
        "1",
        "--suppress-health-check",
        "all",
    ]);
    schemathesis.args([
        "--max-examples",
        &rounds(5, 100).to_string(),
        "-H",
        &format!("Authorization: Bearer {}", server.token),
    ]);
    Ran::from(schemathesis.env("NO_PROXY", "127.0.0.1").current_dir(&server.setup.dir)).ok();
}
