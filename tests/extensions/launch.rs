//! Launch phases, claims and applications (RFC 8334).

use base64::{Engine, prelude::BASE64_STANDARD};

use crate::harness::*;

tests! {
    both:
        claims_are_checked_and_need_a_notice,
        a_sunrise_application_is_kept_until_it_is_decided,
        a_landrush_allocates_one_application_and_rejects_the_rest,
        rivals_are_rejected_in_the_order_in_which_they_were_filed,
        an_application_can_be_withdrawn,
        an_application_keeps_its_hosts_and_contacts_in_use,
        an_application_follows_the_rules_of_a_domain;
    once:
        a_mark_must_have_the_label,
        a_custom_phase_registers_at_once,
        a_zone_with_a_phase_needs_the_service,
        claims_run_beside_a_custom_phase_that_has_no_applications;
}

fn start(store: Store, policy: &str) -> (Server, Session) {
    let server = Server::with(
        store,
        &format!(
            "services.launch = true\nclock = {{ start = 2014-06-19T09:30:00Z, frozen = true }}\n{PRICES}\n\
             {policy}"
        ),
    );
    server.load(json!({"contacts": [{"id": "jd1234"}, {"id": "sh8013"}]}));
    let session = server.login_as_offered("ClientX");
    (server, session)
}

const SUNRISE: &str = "<phase>sunrise</phase>";

fn claims_are_checked_and_need_a_notice(store: Store) {
    let (server, mut x) = start(store, "policy.phase = 'claims'\npolicy.claims = ['a', 'b']");
    let mut check = |form: &str, phase: &str| {
        let launch = format!("<check xmlns='{}' type='{form}'>{phase}</check>", uri("launch"));
        x.extended("domain", "check", "free.example", "<name>a.example</name>", &launch)
    };
    for (form, phase) in [("claims", "<phase>claims</phase>"), ("trademark", "")] {
        let answer = check(form, phase).ok();
        assert_eq!(answer.values("launch:name@exists"), ["0", "1"]);
        assert_eq!(answer.all("launch:claimKey").len(), 1);
        assert_eq!(answer.has("launch:phase"), form == "claims");
        assert!(!answer.has("resData"));
    }
    check("avail", LANDRUSH).refused(2306, "the launch phase is claims");

    let notice = "<phase>claims</phase><notice><noticeID>n1</noticeID>\
        <notAfter>2014-06-19T10:00:00Z</notAfter><acceptedDate>2014-06-19T09:00:00Z</acceptedDate></notice>";
    let mut create =
        |name, launch| x.extended("domain", "create", name, AUTH, &extension("launch", "create", launch));
    create("a.example", LANDRUSH).is(2306);
    create("a.example", notice).ok();
    server.advance("1h");
    create("b.example", notice).refused(2306, "has expired");
    x.create("b.example", "").refused(2003, "a claims notice");
    x.create("free.example", "").ok();
}

/// Applies for a.example. Gives the answer, and the elements that name the application.
fn apply_with_code(session: &mut Session, rest: &str) -> (Response, String) {
    let launch =
        extension("launch", "create", &format!("{SUNRISE}<codeMark><code>sunrise-code</code></codeMark>"));
    let made = session.extended("domain", "create", "a.example", &format!("{rest}{AUTH}"), &launch).is(1001);
    let application =
        format!("{SUNRISE}<applicationID>{}</applicationID>", made.value("launch:applicationID"));
    (made, application)
}

fn an_application_can_be_withdrawn(store: Store) {
    let (_server, mut x) = start(store, "policy.phase = 'sunrise'");
    let (_, application) = apply_with_code(&mut x, "");
    about(&mut x, "delete", &application, "").ok();
    about(&mut x, "delete", &application, "").is(2303);
}

fn a_sunrise_application_is_kept_until_it_is_decided(store: Store) {
    let (server, mut x) = start(store, "policy.phase = 'sunrise'");
    x.create("a.example", "").refused(2003, "<launch:create>");
    let (made, application) = apply_with_code(&mut x, &ns(&["ns1.a.example"]));
    let id = made.value("launch:applicationID");
    x.domain("info", "a.example", "").is(2303);
    about(&mut x, "update", &application, &(add(&ns(&["ns2.a.example"])) + &rem(&ns(&["ns1.a.example"]))))
        .ok();
    let info = about(&mut x, "info", &application, "").ok();
    assert_eq!(info.statuses(), "pendingCreate");
    assert_eq!(info.values("domain:hostObj"), ["ns2.a.example"]);
    assert_eq!(info.value("launch:status@s"), "pendingValidation");
    about(&mut server.login_as_offered("ClientY"), "info", &application, "").is(2201);
    about(&mut x, "info", &application.replace("sunrise", "landrush"), "").is(2306);
    assert!(!server.all("/transcript").to_string().contains("sunrise-code"));

    server.cli(&format!("application status {id} validated")).ok();
    server.post(&format!("/applications/{id}/status"), json!({"status": "allocated"}));
    let [validated, allocated, created] = <[Response; 3]>::try_from(x.drain()).unwrap();
    assert!(validated.has("domain:infData"));
    assert_eq!(validated.value("launch:status@s"), "validated");
    assert_eq!(allocated.value("domain:paTRID/svTRID"), made.value("svTRID"));
    assert_eq!(created.summary(), "after create a.example");
    if let Some(example) = find_example("rfc8334-02-poll-response") {
        assert_eq!(allocated.shape(&["clTRID"]), Node::parse(&example).shape(&["clTRID"]));
    }
    assert_eq!(about(&mut x, "info", SUNRISE, "").ok().value("launch:status@s"), "allocated");
    about(&mut x, "delete", &application, "").is(2304);
    server.refuse(&format!("/applications/{id}/status"), json!({"status": "rejected"}), 409, "final");
    assert_eq!(server.ledger("ClientX"), ["create a.example -10.00"]);
}

fn a_landrush_allocates_one_application_and_rejects_the_rest(store: Store) {
    let (server, mut x) = start(store, "policy.phase = 'landrush'");
    let mut y = server.login_as_offered("ClientY");
    let create = |kind: &str| {
        let launch = format!("<create xmlns='{}' type='{kind}'>{LANDRUSH}</create>", uri("launch"));
        frame(&format!(
            "{}<extension>{launch}</extension>",
            object_command("domain", "create", "domain.example", AUTH)
        ))
    };
    x.send(create("registration")).refused(2306, "makes an application");
    x.send(create("application")).is(1001);
    let winner = y.send(create("application")).is(1001).value("launch:applicationID").to_owned();
    server.advance("10d");
    server.post(&format!("/applications/{winner}/status"), json!({"status": "allocated"}));
    let [lost] = x.told(["panData 0 domain.example"]);
    assert_eq!(
        (lost.value("launch:status@s"), y.expiry("domain.example"), server.ledger("ClientX").len()),
        ("rejected", "2015-06-29".into(), 0)
    );
    x.send(create("application")).is(2302);
    assert_eq!(
        column(&server.get("/applications?name=domain.example")["items"], "status"),
        ["rejected", "allocated"]
    );
}

fn rivals_are_rejected_in_the_order_in_which_they_were_filed(store: Store) {
    let (server, mut x) = start(store, "policy.phase = 'landrush'");
    let landrush = extension("launch", "create", LANDRUSH);
    let id = |response: Response| response.value("launch:applicationID").to_owned();
    let filed = [(); 10].map(|()| id(x.extended("domain", "create", "a.example", AUTH, &landrush).is(1001)));
    assert!(!filed.is_sorted(), "the numbers must gain a digit on the way");

    server.post(&format!("/applications/{}/status", filed[0]), json!({"status": "allocated"}));
    let decisions = x.drain().into_iter().filter(|message| message.has("domain:panData"));
    assert_eq!(decisions.map(id).collect::<Vec<_>>(), filed);
}

fn a_mark_must_have_the_label() {
    let (_server, mut x) = start(Store::Sqlite, "policy.phase = 'sunrise'");
    let signed = |label| {
        let start = "<id>1-2</id><issuerInfo issuerID='1'><org>A</org>\
            <email>a@example.com</email></issuerInfo><notBefore>2014-01-01T00:00:00Z</notBefore>\
            <notAfter>2015-01-01T00:00:00Z</notAfter>";
        format!(
            "<signedMark xmlns='{}' id='m'>{start}{}<Signature \
             xmlns='http://www.w3.org/2000/09/xmldsig#'/></signedMark>",
            uri("signedMark"),
            mark(label)
        )
    };
    let encoded = |xml: String| extension("signedMark", "encodedSignedMark", &BASE64_STANDARD.encode(xml));
    let mut apply = |marks: &str| {
        x.extended(
            "domain",
            "create",
            "tea.example",
            AUTH,
            &extension("launch", "create", &format!("<phase>sunrise</phase>{marks}")),
        )
    };
    apply("").is(2003);
    apply(&encoded("<a/>".into())).refused(2005, "does not hold a signed mark");
    let forms =
        |label| [signed(label), encoded(signed(label)), format!("<codeMark>{}</codeMark>", mark(label))];
    forms("cake").iter().for_each(|marks| drop(apply(marks).refused(2306, "the label tea")));
    for id in forms("TEA").map(|marks| apply(&marks).is(1001).value("launch:applicationID").to_owned()) {
        let info = extension(
            "launch",
            "info",
            &format!("<phase>sunrise</phase><applicationID>{id}</applicationID>"),
        );
        assert!(!x.extended("domain", "info", "tea.example", "", &info).ok().has("mark:mark"));
        assert_eq!(
            x.extended("domain", "info", "tea.example", "", &info.replace("<info", "<info includeMark='1'"))
                .ok()
                .value("mark:goodsAndServices"),
            "Tea & cake"
        );
    }
}

fn a_custom_phase_registers_at_once() {
    let (_server, mut x) = start(Store::Sqlite, "policy.phase = 'custom'\npolicy.phase_name = 'idn-release'");
    let check = format!(
        "<check xmlns='{}' type='avail'><phase name='idn-release'>custom</phase></check>",
        uri("launch")
    );
    assert_eq!(x.extended("domain", "check", "a.example", "", &check).ok().value("domain:name@avail"), "1");
    let create = |name| extension("launch", "create", &format!("<phase name='{name}'>custom</phase>"));
    x.extended("domain", "create", "a.example", AUTH, &create("other")).is(2306);
    x.extended("domain", "create", "a.example", AUTH, &create("idn-release")).ok();
    Ran::from(&mut Setup::new(Store::Sqlite, "policy.phase = 'sunrise'").serve())
        .failed(2, "services.launch");
}

fn a_zone_with_a_phase_needs_the_service() {
    let server = Server::start(Store::Sqlite);
    server.refuse("/zones", json!({"name": "net", "phase": "sunrise"}), 422, "services.launch");
    server.refuse("/zones", json!({"name": "net", "claims": ["brand"]}), 422, "services.launch");
    server.post("/zones", json!({"name": "net"}));
}

const LANDRUSH: &str = "<phase>landrush</phase>";

/// Applies for `a.example`, and gives what names the application in a later command.
fn apply(session: &mut Session, phase: &str, rest: &str) -> String {
    let create = extension("launch", "create", phase);
    let made = session.extended("domain", "create", "a.example", &format!("{rest}{AUTH}"), &create).is(1001);
    assert!(!made.has("domain:exDate"));
    format!("{LANDRUSH}<applicationID>{}</applicationID>", made.value("launch:applicationID"))
}

fn about(session: &mut Session, verb: &str, application: &str, rest: &str) -> Response {
    session.extended("domain", verb, "a.example", rest, &extension("launch", verb, application))
}

fn an_application_keeps_its_hosts_and_contacts_in_use(store: Store) {
    let (server, mut x) = start(store, "policy.phase = 'landrush'");
    x.host("create", "ns1.example.net", "").ok();
    let uses =
        ns(&["ns1.example.net"]) + "<registrant>jd1234</registrant><contact type='tech'>sh8013</contact>";
    let application = apply(&mut x, LANDRUSH, &uses);
    server.post("/import", server.get("/export"));
    x.contact("delete", "jd1234", "").is(2305);
    x.host("delete", "ns1.example.net", "").is(2305);

    x.host("update", "ns1.example.net", &chg("<name>ns2.example.net</name>")).ok();
    server.post("/contacts/sh8013/delete", json!({"purge": true}));
    let info = about(&mut x, "info", &application, "").ok();
    assert_eq!((info.value("domain:hostObj"), info.has("domain:contact")), ("ns2.example.net", false));

    about(&mut x, "delete", &application, "").ok();
    x.host("delete", "ns2.example.net", "").ok();
    apply(&mut server.login_as_offered("ClientY"), LANDRUSH, "<registrant>jd1234</registrant>");
    x.contact("delete", "jd1234", "").is(2305);
    server.post("/reset", json!({"registrar": "ClientY"}));
    x.contact("delete", "jd1234", "").ok();
}

fn an_application_follows_the_rules_of_a_domain(store: Store) {
    let (server, mut x) = start(store, "policy.phase = 'landrush'");
    let mut y = server.login_as_offered("ClientY");
    let application = apply(&mut x, "<phase name='first'>landrush</phase>", &ns(&["ns1.a.example"]));
    about(&mut x, "update", &application, &add(&status("clientDeleteProhibited"))).ok();
    about(&mut x, "delete", &application, "").is(2304);

    about(&mut y, "info", &application, "").is(2201);
    about(&mut y, "info", &application, "<authInfo><pw>wrong</pw></authInfo>").is(2202);
    let info = about(&mut y, "info", &application, AUTH).ok();
    assert_eq!(info.value("launch:phase@name"), "first");
    assert_eq!(["domain:ns", "domain:pw", "domain:exDate"].map(|it| info.has(it)), [true, false, false]);
    let bare = object_command("domain", "info", "a.example", "").replace("<name>", "<name hosts='none'>");
    let launch = extension("launch", "info", &application);
    assert!(!x.command(&format!("{bare}<extension>{launch}</extension>")).ok().has("domain:ns"));

    server.advance("10d");
    let id = text(&server.get("/applications")["items"][0]["id"]);
    server.post(&format!("/applications/{id}/status"), json!({"status": "allocated"}));
    let allocated = about(&mut x, "info", &application, "").ok();
    assert_eq!(allocated.value("domain:exDate"), "2015-06-29T09:30:00.000Z");
}

fn claims_run_beside_a_custom_phase_that_has_no_applications() {
    let (_server, mut x) = start(Store::Sqlite, "policy.phase = 'custom'\npolicy.phase_name = 'early'");
    let claims = |name| extension("launch", "create", &format!("<phase name='{name}'>claims</phase>"));
    x.extended("domain", "create", "a.example", AUTH, &claims("late")).is(2306);
    x.extended("domain", "create", "a.example", AUTH, &claims("early")).ok();
    let application = "<phase name='early'>custom</phase><applicationID>app-1</applicationID>";
    about(&mut x, "update", application, &add(&status("clientHold"))).is(2102);
    about(&mut x, "delete", application, "").is(2102);
}
