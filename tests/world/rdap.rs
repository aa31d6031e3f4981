//! RDAP. ICANN's checks of the standard judge every answer.

use icann_rdap_common::{
    check::{CheckClass, CheckParams, GetChecks, traverse_checks},
    iana::IanaRegistry,
    response::RdapResponse,
};

use super::{TWO, presets};
use crate::harness::*;

tests! {
    both:
        a_urs_lock_shows_at_once_and_the_authinfo_never,
        a_domain_shows_its_grace_period_delegation_and_the_sandboxs_time,
        the_bootstrap_file_leads_to_each_registry;
    once:
        contacts_are_redacted_but_for_what_they_disclose,
        a_key_turns_redaction_off,
        every_demo_object_of_every_preset_passes_the_checks,
        a_query_that_cannot_be_answered_gets_an_rdap_error,
        rdap_is_off_unless_asked_for,
        links_are_those_of_the_proxy;
}

const ON: &str = "rdap = true\ndemo = true";

/// With no token.
#[track_caller]
fn ask(api: &Api, method: &str, query: &str, status: u16) -> Value {
    let answer = api.raw(method, &format!("/rdap/{query}"), &[], b"").unwrap();
    assert_eq!(answer.status(), status, "{query}: {}", answer.body());
    assert_eq!(answer.headers()["content-type"], "application/rdap+json");
    assert_eq!(answer.headers()["access-control-allow-origin"], "*");
    let body: Value = serde_json::from_str(answer.body()).unwrap();
    let response = RdapResponse::try_from(body.clone()).unwrap();
    let (checks, mut findings) = (response.get_checks(None, CheckParams::for_rdap(&response)), Vec::new());
    let classes = [CheckClass::Std95Error, CheckClass::Std95Warning];
    traverse_checks(&checks, &classes, None, &mut |place, item| findings.push(format!("{place}: {item}")));
    assert_eq!(findings, [""; 0], "{body}");
    body
}

#[track_caller]
fn look_up(api: &Api, query: &str) -> Value {
    ask(api, "GET", query, 200)
}

fn load_owner(server: &Server, disclose: Value) {
    let addr = json!({"street": ["1 Main St"], "city": "Dulles", "sp": "VA", "pc": "20166", "cc": "US"});
    let postal_info = json!([{"name": "Owner Name", "org": "Owner Ltd", "addr": addr}]);
    let owner = json!({"id": "owner", "postal_info": postal_info, "voice": "+1.7035555555", "email": "owner@example.com", "disclose": disclose});
    server.load(json!({"contacts": [owner], "domains": [{"name": "a.example", "registrant": "owner"}]}));
}

fn a_urs_lock_shows_at_once_and_the_authinfo_never(store: Store) {
    let server = Server::with(store, ON);
    server.load_domains(&["a.example"]);

    server.act("/domains/a.example/urs-lock");

    let domain = look_up(&server, "domain/A.EXAMPLE.");
    assert_eq!(
        domain["status"],
        json!([
            "server update prohibited",
            "server delete prohibited",
            "server transfer prohibited",
            "inactive"
        ])
    );
    assert!(!domain.to_string().contains(SECRET));
}

fn a_domain_shows_its_grace_period_delegation_and_the_sandboxs_time(store: Store) {
    let server = Server::with(store, ON);
    let (mut x, name, host) = (server.x(), "xn--bcher-kva.example", "ns1.xn--bcher-kva.example");
    x.extended("domain", "create", name, AUTH, &extension("secDNS", "create", &ds_data(7))).ok();
    x.host("create", host, "<addr>192.0.2.1</addr>").ok();
    x.domain("update", name, &add(&ns(&[host]))).ok();
    server.advance("1d");

    let domain = look_up(&server, "domain/b%C3%BCcher.example");

    assert_eq!(domain["status"], json!(["active", "add period"]));
    assert_eq!([&domain["ldhName"], &domain["unicodeName"]], [name, "bücher.example"]);
    assert_eq!(domain["secureDNS"]["dsData"][0]["keyTag"], 7);
    assert_eq!(domain["nameservers"][0]["ipAddresses"], json!({"v4": ["192.0.2.1"]}));
    assert_eq!(column(&domain["events"], "eventDate").last().unwrap(), "2030-01-02T00:00:00.000Z");
    assert_eq!(look_up(&server, &format!("nameserver/{host}"))["status"], json!(["active", "associated"]));
    assert_eq!(look_up(&server, "entity/ClientX")["roles"], json!(["registrar"]));
}

fn contacts_are_redacted_but_for_what_they_disclose() {
    let server = Server::with(Store::Sqlite, ON);
    load_owner(&server, json!({"flag": true, "fields": ["org_int"]}));

    let domain = look_up(&server, "domain/a.example");

    let names: Vec<String> = items(&domain["redacted"]).iter().map(|it| text(&it["name"]["type"])).collect();
    assert_eq!(
        names,
        ["Name", "Street", "City", "Postal Code", "Phone", "Email"].map(|it| format!("Registrant {it}"))
    );
    for shown in [domain.to_string(), look_up(&server, "entity/owner").to_string()] {
        assert_has(&shown, "Owner Ltd");
        for hidden in ["Owner Name", "Main St", "Dulles", "20166", "7035555555", "owner@"] {
            assert!(!shown.contains(hidden), "{shown}");
        }
    }
}

fn a_key_turns_redaction_off() {
    let server = Server::with(Store::Sqlite, "rdap = true\nrdap_redaction = false");
    load_owner(&server, json!({"flag": false, "fields": ["voice"]}));

    let entity = look_up(&server, "entity/owner");

    assert_has(entity["vcardArray"].to_string(), "owner@example.com");
    assert_eq!(column(&entity["redacted"], "prePath"), ["$.vcardArray[1][?(@[1].type=='voice')]"]);
}

fn every_demo_object_of_every_preset_passes_the_checks() {
    let server = Server::with(Store::Sqlite, ON);
    for preset in presets(&server) {
        let registry = server.private(json!({"preset": preset, "demo": true}));
        for (class, list, key) in
            [("domain", "/domains", "name"), ("nameserver", "/hosts", "name"), ("entity", "/contacts", "id")]
        {
            for name in column(&registry.all(list), key) {
                assert_eq!(look_up(&registry, &format!("{class}/{name}"))["objectClassName"], class);
            }
        }
    }
}

fn the_bootstrap_file_leads_to_each_registry(store: Store) {
    let server = Server::with(store, &format!("rdap = true\n{TWO}"));
    let ready: Value = serde_json::from_str(&server.setup.read(".epp-sandbox/ready.json")).unwrap();

    let file = server.raw("GET", "/rdap/dns.json", &[], b"").unwrap().into_body();

    serde_json::from_str::<IanaRegistry>(&file).unwrap();
    let eurid = &serde_json::from_str::<Value>(&file).unwrap()["services"][1];
    assert!(items(&eurid[0]).contains(&json!("eu")));
    assert_eq!(eurid[1][0], ready["registries"]["eurid"]["rdap"]);
    assert_eq!(ready["rdap"], format!("{}/rdap/", server.url));
    look_up(&server, "domain/example.eu");
    ask(&server.registry("verisign"), "GET", "domain/example.eu", 404);
}

fn a_query_that_cannot_be_answered_gets_an_rdap_error() {
    let server = Server::with(Store::Sqlite, ON);
    look_up(&server, "help");
    for (method, query, status) in [
        ("GET", "domain/free.example", 404),
        ("GET", "entity/%00", 404),
        ("GET", "domain/a%20b", 400),
        ("GET", "domain/%FF", 400),
        ("GET", "domains?name=a*", 501),
        ("DELETE", "domain/domain.example", 405),
    ] {
        assert_eq!(ask(&server, method, query, status)["errorCode"], status);
    }
}

fn rdap_is_off_unless_asked_for() {
    let server = Server::with(Store::Sqlite, "demo = true");

    assert_has(ask(&server, "GET", "domain/domain.example", 404).to_string(), "--rdap");
    assert_eq!(server.post("/registries", json!({}))["rdap"], Value::Null);
}

fn links_are_those_of_the_proxy() {
    let server = Server::with(Store::Sqlite, ON);
    let headers = [("Host", "sandbox.test"), ("X-Forwarded-Proto", "https"), ("X-Forwarded-Prefix", "/epp")];

    let answer = server.raw("GET", "/rdap/entity/ClientX", &headers, b"").unwrap();

    assert_has(answer.body(), "https://sandbox.test/epp/rdap/entity/ClientX");
}
