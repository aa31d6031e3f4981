//! Transfers with one client: the sandbox is the other registrar.

use super::{TWO, presets};
use crate::harness::*;

tests! {
    both:
        the_other_registrar_approves_after_its_delay,
        the_other_registrar_rejects_at_once_and_nothing_is_charged,
        a_new_profile_reaches_a_transfer_that_is_pending,
        a_request_as_a_registrar_is_under_its_rules_and_at_its_cost,
        an_offer_goes_to_the_registry_of_its_zone;
    once:
        an_offer_can_be_transferred_under_every_preset,
        nothing_is_offered_where_domains_have_no_authinfo;
}

fn request_offered(server: &Server, x: &mut Session, name: &str) {
    let secret = text(&server.act(&format!("/domains/{name}/offer"))["auth_info"]);
    x.domain("transfer:request", name, &format!("<authInfo><pw><![CDATA[{secret}]]></pw></authInfo>"))
        .is(1001);
}

fn the_other_registrar_approves_after_its_delay(store: Store) {
    let server = Server::with(store, PRICES);
    let mut x = server.x();
    server.profile("ClientY", json!({"on_transfer": "approve", "answer_after": "2h"}));
    request_offered(&server, &mut x, "in.example");

    server.advance("119m");
    assert_eq!(server.get("/domains/in.example")["registrar"], "ClientY");
    server.advance("1d");

    let [approval] = x.told(["trnData clientApproved in.example"]);
    assert_eq!(approval.value("domain:acDate"), "2030-01-01T02:00:00.000Z");
    assert_eq!(server.ledger("ClientX"), ["transfer in.example -8.00"]);
}

fn the_other_registrar_rejects_at_once_and_nothing_is_charged(store: Store) {
    let server = Server::with(store, PRICES);
    let mut x = server.x();
    server.profile("ClientY", json!({"on_transfer": "reject"}));

    request_offered(&server, &mut x, "in.example");

    x.told(["trnData clientRejected in.example"]);
    assert_eq!(server.ledger("ClientX"), [""; 0]);
}

fn a_new_profile_reaches_a_transfer_that_is_pending(store: Store) {
    let server = Server::start(store);
    let mut x = server.x();
    request_offered(&server, &mut x, "in.example");

    server.profile("ClientY", json!({"on_transfer": "approve", "answer_after": "1h"}));
    server.advance("1h");

    x.told(["trnData clientApproved in.example"]);
}

fn a_request_as_a_registrar_is_under_its_rules_and_at_its_cost(store: Store) {
    let server = Server::with(store, PRICES);
    let (mut x, path) = (server.x(), "/domains/out.example/transfer");
    server.load_domains(&["out.example"]);
    let wrong =
        server.call("POST", path, json!({"as": "ClientY", "auth_info": "Not-the-right-1"}).to_string()).1;
    assert_eq!(wrong["epp_code"], 2202);
    server.refuse(path, json!({"as": "Nobody", "auth_info": SECRET}), 422, "Nobody");

    server.cli(&format!("domain transfer out.example --as ClientY --auth-info {SECRET}")).ok();

    x.told(["trnData pending out.example"]);
    server.refuse(path, json!({"as": "ClientY", "op": "approve"}), 422, "only the sponsoring registrar");
    x.domain("transfer:approve", "out.example", "").ok();
    assert_eq!(server.ledger("ClientY"), ["transfer out.example -8.00"]);
}

fn an_offer_goes_to_the_registry_of_its_zone(store: Store) {
    let server = Server::with(store, TWO);

    server.act("/domains/in.eu/offer");

    assert_eq!(server.registry("eurid").get("/domains/in.eu")["registrar"], "ClientY");
    server.refuse("/domains/in.eu/offer", json!({}), 409, "already exists");
}

fn an_offer_can_be_transferred_under_every_preset() {
    let server = Server::start(Store::Sqlite);
    for preset in presets(&server) {
        let registry = server.private(json!({"preset": preset}));
        let name = format!("offered-name.{}", column(&registry.get("/zones")["items"], "name")[0]);
        let (offer, transfer) = (format!("/domains/{name}/offer"), format!("/domains/{name}/transfer"));
        registry.profile("ClientY", json!({"on_transfer": "approve"}));

        let secret = registry.act(&offer)["auth_info"].take();
        registry.post(&transfer, json!({"as": "ClientX", "auth_info": secret}));

        assert_eq!(registry.get(&format!("/domains/{name}"))["registrar"], "ClientX", "{preset}");
    }
}

fn nothing_is_offered_where_domains_have_no_authinfo() {
    let server = Server::with(Store::Sqlite, "policy.auth_info.source = 'ignored'");

    server.refuse("/domains/in.example/offer", json!({}), 409, "has no authInfo");
}
