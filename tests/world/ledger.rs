//! Matching a ledger against an invoice, and the cap on add grace refunds.

use super::change_zone;
use crate::harness::*;

tests! {
    both:
        an_entry_has_its_period_and_the_payers_own_cltrid,
        a_ledger_is_cut_by_date,
        add_grace_refunds_stop_at_the_greater_limit_and_start_again_each_month;
}

fn traced(verb: &str, name: &str, rest: &str, id: &str) -> String {
    object_command("domain", verb, name, rest) + &format!("<clTRID>{id}</clTRID>")
}

fn an_entry_has_its_period_and_the_payers_own_cltrid(store: Store) {
    let server = Server::with(store, PRICES);
    let mut x = server.x();

    x.command(&traced("create", "a.example", &(years(2) + AUTH), "NEW-1")).ok();
    server.act("/domains/a.example/renew");
    x.command(&traced("delete", "a.example", "", "GONE-1")).ok();

    let ledger = server.all("/registrars/ClientX/ledger");
    assert_eq!(column(&ledger, "period"), ["2y", "1y", "2y", "1y"]);
    assert_eq!(column(&ledger, "cl_trid"), ["NEW-1", "null", "GONE-1", "GONE-1"]);
}

fn a_ledger_is_cut_by_date(store: Store) {
    let server = Server::with(store, PRICES);
    let mut x = server.x();
    for month in ["january", "february", "march"] {
        ["first", "second"]
            .iter()
            .for_each(|place| drop(x.create(&format!("{month}-{place}.example"), "").ok()));
        server.advance("1mo");
    }

    let february: Value =
        serde_json::from_str(&server.cli("ledger ClientX --month 2030-02 --json").ok()).unwrap();

    assert_eq!(column(&february, "name"), ["february-first.example", "february-second.example"]);
    let page = server.get("/registrars/ClientX/ledger?from=2030-02-15&limit=1");
    assert_eq!([&page["items"][0]["name"], &page["next"]], ["march-first.example", "5"]);
    assert_eq!(server.call("GET", "/registrars/ClientX/ledger?from=2030-02-01&until=2030-01-01", "").0, 422);
}

fn add_grace_refunds_stop_at_the_greater_limit_and_start_again_each_month(store: Store) {
    let server = Server::with(store, PRICES);
    let mut x = server.x();
    change_zone(&server, "example", json!({"add_grace_limit": {"names": 1, "percent": 50}}));
    let mut refunds_in = |month: &str, creates, deletes| {
        let names: Vec<String> = (0..creates).map(|number| format!("{month}-{number}.example")).collect();
        names.iter().for_each(|name| drop(x.create(name, "").ok()));
        names.iter().take(deletes).for_each(|name| drop(x.domain("delete", name, "").ok()));
        server.advance("1mo");
        server.ledger("ClientX").iter().filter(|it| it.contains(month) && it.ends_with(" 10.00")).count()
    };

    assert_eq!(refunds_in("january", 3, 3), 1);
    assert_eq!(refunds_in("february", 7, 4), 2);
}
