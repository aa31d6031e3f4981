//! Rules and prices that change while the server runs.

use super::{TWO, change_zone};
use crate::harness::*;

tests! {
    both:
        an_auto_renewal_pays_the_price_of_its_own_day,
        a_refund_returns_what_was_paid,
        a_pending_transfer_keeps_the_price_of_its_request,
        changes_are_stored_exported_and_undone_by_a_reset,
        a_new_rule_moves_what_the_clock_will_do,
        a_change_goes_to_the_registry_of_its_zone;
    once:
        a_change_reaches_every_server [Postgres],
        a_premium_label_has_its_own_prices_or_its_tiers,
        a_change_that_is_not_sound_changes_nothing;
}

fn renew_price(api: &Api) -> String {
    text(&api.get("/zones/example")["prices"]["renew"])
}

fn an_auto_renewal_pays_the_price_of_its_own_day(store: Store) {
    let server = Server::with(store, PRICES);
    let expiring = |name, day| json!({"name": name, "created_at": "2029-01-01", "expires_at": day});
    let domains = [
        expiring("before.example", "2030-01-10"),
        expiring("on.example", "2030-01-15"),
        expiring("after.example", "2030-01-20"),
    ];
    server.load(json!({"domains": domains}));
    change_zone(&server, "example", json!({"prices": {"renew": "14.00"}, "at": "2030-01-15"}));

    server.advance("30d");

    assert_eq!(
        server.ledger("ClientX"),
        [
            "auto_renew before.example -12.00",
            "auto_renew on.example -14.00",
            "auto_renew after.example -14.00"
        ]
    );
}

fn a_refund_returns_what_was_paid(store: Store) {
    let server = Server::with(store, PRICES);
    let mut x = server.x();
    x.create("a.example", "").ok();
    change_zone(&server, "example", json!({"prices": {"create": "99.00"}}));

    x.domain("delete", "a.example", "").ok();
    x.create("a.example", "").ok();

    assert_eq!(
        server.ledger("ClientX"),
        ["create a.example -10.00", "create a.example 10.00", "create a.example -99.00"]
    );
}

fn a_pending_transfer_keeps_the_price_of_its_request(store: Store) {
    let server = Server::with(store, &format!("services.fee = true\n{PRICES}"));
    let mut y = server.login_as_offered("ClientY");
    server.load_domains(&["a.example"]);
    y.command(&(object_command("domain", "transfer:request", "a.example", AUTH) + "<clTRID>ASK-1</clTRID>"))
        .is(1001);

    change_zone(&server, "example", json!({"prices": {"transfer": "99.00"}}));

    assert_eq!(y.domain("transfer:query", "a.example", "").ok().value("fee:fee"), "8.00");
    server.advance("5d");
    let entry = &server.all("/registrars/ClientY/ledger")[0];
    assert_eq!([&entry["amount"], &entry["cl_trid"]], ["-8.00", "ASK-1"]);
}

fn changes_are_stored_exported_and_undone_by_a_reset(store: Store) {
    let mut server = Server::with(store, PRICES);
    change_zone(&server, "example", json!({"prices": {"renew": "13.00"}}));
    server.cli(r#"zone change example --at 2030-02-01 --data {"prices":{"renew":"14.00"}}"#).ok();
    server.restart();
    let export = server.get("/export");

    server.act("/reset");
    server.advance("60d");
    assert_eq!(renew_price(&server), "12.00");

    server.post("/import", export);
    assert_eq!(renew_price(&server), "13.00");
    server.advance("60d");
    assert_eq!(renew_price(&server), "14.00");
}

fn a_new_rule_moves_what_the_clock_will_do(store: Store) {
    let server = Server::start(store);
    server.load_domains(&["a.example"]);

    change_zone(&server, "example", json!({"on_expiry": "delete"}));

    assert_eq!(server.get("/domains/a.example")["next_event"]["event"], "auto_delete");
}

fn a_change_goes_to_the_registry_of_its_zone(store: Store) {
    let server = Server::with(store, TWO);

    change_zone(&server, "eu", json!({"max_years": 3}));

    assert_eq!(server.registry("eurid").get("/zones/eu")["max_years"], 3);
    assert_eq!(server.call("PATCH", "/zones/nl", r#"{"max_years": 3}"#).0, 404);
}

fn a_change_reaches_every_server() {
    let first = Server::with(Store::Postgres, PRICES);
    let second = first.second_node(PRICES);

    change_zone(&first, "example", json!({"prices": {"create": "15.00"}}));

    second.x().create("a.example", "").ok();
    assert_eq!(first.ledger("ClientX"), ["create a.example -15.00"]);
}

fn a_premium_label_has_its_own_prices_or_its_tiers() {
    let config = "policy.tiers.A = { create = '300.00', renew = '30.00' }
        policy.premium = { jewel = { create = '800.00', renew = '9.00' }, opal = { tier = 'A' } }";
    let server = Server::with(Store::Sqlite, config);
    let mut x = server.x();

    for name in ["jewel.example", "opal.example"] {
        x.create(name, "").ok();
        x.renew(name, "").ok();
    }

    assert_eq!(
        column(&server.all("/registrars/ClientX/ledger"), "amount"),
        ["-800.00", "-9.00", "-300.00", "-30.00"]
    );
}

fn a_change_that_is_not_sound_changes_nothing() {
    let server = Server::with(Store::Sqlite, PRICES);
    let before = server.get("/zones/example");
    for (keys, why) in [
        (json!({"prices": {"renew": "-1.00"}}), "negative"),
        (json!({"prise": {}}), "prise"),
        (json!({"max_years": 2, "at": "1d ago"}), "has passed"),
        (json!({"min_name_servers": 14, "at": "in 1d"}), "max_name_servers"),
        (json!({"premium": {"opal": {"tier": "none"}}}), "tiers"),
    ] {
        let (status, problem) = server.call("PATCH", "/zones/example", keys.to_string());
        assert_eq!(status, 422, "{keys}");
        assert_has(text(&problem["detail"]), why);
    }
    assert_eq!(server.get("/zones/example"), before);
}
