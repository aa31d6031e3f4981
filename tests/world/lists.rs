//! Premium, reserved and claims lists, as registries publish them.

use super::TWO;
use crate::harness::*;

tests! {
    both:
        a_long_list_is_stored_exported_and_undone_by_a_reset,
        a_list_goes_to_the_registry_of_its_zone;
    once:
        the_published_premium_lists_give_their_prices [Schemas],
        the_published_reserved_lists_reserve_their_labels [Schemas],
        the_clearinghouses_list_gives_each_label_its_key [Schemas],
        a_list_is_read_as_spreadsheets_save_it,
        a_bad_row_names_its_line_and_changes_nothing;
}

const FEES: &str = "services.fee = true";

fn load_sample(server: &Server, kind: &str, file: &str) {
    server.setup.write(file, outside(&format!("../samples/{file}")).unwrap());
    server.cli(&format!("zone {kind} example {file}")).ok();
}

/// Of a create and a renew.
fn prices(server: &Server, name: &str) -> Vec<String> {
    let asked = extension("fee", "check", "<command name='create'/><command name='renew'/>");
    let answer = server.login_as_offered("ClientX").extended("domain", "check", name, "", &asked).ok();
    answer.values("fee:fee").into_iter().map(str::to_owned).collect()
}

fn the_published_premium_lists_give_their_prices() {
    let server = Server::with(Store::Sqlite, FEES);

    load_sample(&server, "premium", "premium-list.txt");
    assert_eq!(prices(&server, "jewel.example"), ["800.00", "800.00"]);
    assert_eq!(prices(&server, "opal.example"), ["120.00", "120.00"]);

    load_sample(&server, "premium", "premium-list.csv");
    assert_eq!(prices(&server, "jewel.example"), ["800.00", "9.00"]);
    assert_eq!(server.get("/zones/example")["labels"]["premium"], 1);
}

fn the_published_reserved_lists_reserve_their_labels() {
    for file in ["reserved-list.txt", "reserved-list.csv"] {
        let server = Server::start(Store::Sqlite);

        load_sample(&server, "reserved", file);

        server.x().create("registry.example", "").refused(2306, "reserved");
        server.x().create("registry.test", "").ok();
    }
}

fn the_clearinghouses_list_gives_each_label_its_key() {
    let server = Server::with(Store::Sqlite, "services.launch = true\npolicy.phase = 'claims'");
    load_sample(&server, "claims", "claims-list.csv");
    server.cli("zone reserved example claims-list.csv").failed(1, "a list of claims");
    let (more, claims) = (
        "<name>xn--bcher-kva.example</name><name>other.example</name>",
        extension("launch", "check", "<phase>claims</phase>"),
    );

    let answer =
        server.login_as_offered("ClientX").extended("domain", "check", "plover.example", more, &claims).ok();

    assert_eq!(
        answer.values("launch:claimKey"),
        [
            "2026122000/4/a/1/Qm7TzKp2Wc9Lx5Vb8Nd3Hs6F0000000001",
            "2026122000/7/0/c/Zr4Ye8Uj1Gk6Pa3Mw9Cq2Tn50000000002"
        ]
    );
}

fn a_list_is_read_as_spreadsheets_save_it() {
    let server = Server::with(Store::Sqlite, FEES);
    for list in [
        "\u{feff}Domain;Price\r\nBücher.example;1.200,50\r\n\r\n",
        "Premium names, May\n\nLabel,Tier,Price\nbücher,A,\"$1,200.50\"\n",
        "xn--bcher-kva\tUSD 1200.5",
    ] {
        server.succeed("POST", "/zones/example/premium", "other,1");
        server.succeed("POST", "/zones/example/premium", list);

        assert_eq!(prices(&server, "xn--bcher-kva.example"), ["1200.50", "1200.50"], "{list}");
    }
}

fn a_bad_row_names_its_line_and_changes_nothing() {
    let server = Server::with(Store::Sqlite, FEES);
    server.succeed("POST", "/zones/example/premium", "jewel,5");
    for (row, why) in [
        ("opal,lots", "not a price"),
        ("opal,EUR 5", "currency"),
        ("op al,5", "op al"),
        ("opal.test,5", "under example"),
        ("jewel,7", "line 2"),
    ] {
        let (status, problem) =
            server.call("POST", "/zones/example/premium", format!("# Prices\njewel,6\n{row}\n"));

        assert_eq!(status, 422, "{row}");
        assert_has(text(&problem["detail"]), "line 3");
        assert_has(text(&problem["detail"]), why);
    }
    assert_eq!(prices(&server, "jewel.example"), ["5.00", "5.00"]);
}

fn a_long_list_is_stored_exported_and_undone_by_a_reset(store: Store) {
    let mut server = Server::with(store, FEES);
    let list: String = (1..=12_000).map(|number| format!("name{number},{number}\n")).collect();
    server.succeed("POST", "/zones/example/premium", list);
    server.restart();
    let export = server.get("/export");

    server.act("/reset");
    assert_eq!(server.get("/zones/example")["labels"]["premium"], 0);
    server.post("/import", export);

    assert_eq!(prices(&server, "name11999.example"), ["11999.00", "11999.00"]);
}

fn a_list_goes_to_the_registry_of_its_zone(store: Store) {
    let server = Server::with(store, TWO);

    server.succeed("POST", "/zones/eu/reserved", "first\nsecond\n");

    assert_eq!(server.registry("eurid").get("/zones/eu")["labels"]["reserved"], 2);
}
