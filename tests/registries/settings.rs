//! `[registries.NAME]`, and the ports that registries get.

use std::net::TcpListener;

use crate::harness::*;

tests! {
    once:
        a_table_beats_the_top_of_the_file_which_beats_the_preset,
        ports_count_up_past_those_that_are_given,
        a_mistake_names_its_registry_and_its_line;
}

fn a_table_beats_the_top_of_the_file_which_beats_the_preset() {
    let config = "policy.max_years = 3
        registries.com = { preset = 'verisign' }
        registries.mine = { zones.mine = {}, policy.max_years = 2, registrars = [{ id = 'Mine', password = 'my-OWN-pass1' }] }";

    let server = Server::with(Store::Sqlite, config);

    let (com, mine) = (server.registry("com"), server.registry("mine"));
    assert_eq!(column(&com.all("/zones"), "max_years"), ["3", "3"]);
    assert_eq!(column(&mine.all("/zones"), "max_years"), ["2"]);
    assert_eq!(column(&mine.all("/registrars"), "id"), ["Mine"]);
}

/// The first of some ports in a row that are free. They are below those that the system hands out.
pub fn free_ports(count: u16) -> u16 {
    let is_free =
        |first: &u16| (*first..first + count).all(|port| TcpListener::bind(("127.0.0.1", port)).is_ok());
    std::iter::repeat_with(|| rand::random_range(20_000..30_000)).take(100).find(is_free).unwrap()
}

fn ports_count_up_past_those_that_are_given() {
    let first = free_ports(7);
    let config = format!(
        "epp_listen = '127.0.0.1:{first}'\nepp_plain = '{0}'
        registries = {{ a = {{}}, b = {{}}, c.epp_listen = '127.0.0.1:{0}' }}",
        first + 1
    );

    let server = Server::with(Store::Sqlite, &config);

    let listed = server.all("/registries");
    let ports = |field| {
        let port = |address: &String| address.rsplit(':').next().unwrap().parse::<u16>().unwrap() - first;
        column(&listed, field).iter().map(port).collect::<Vec<_>>()
    };
    assert_eq!((ports("epp"), ports("epp_plain")), (vec![0, 2, 1], vec![3, 4, 5]));
}

fn a_mistake_names_its_registry_and_its_line() {
    for (text, flags, why) in [
        ("[registries.a]\n[registries.b]\nprest = 'x'", "", "line 3: registries.b.prest"),
        ("[registries.a]\npreset = 'nope'", "", "registries.a: preset nope"),
        (
            "[registries.a]\nclock.frozen = true",
            "",
            "registries.a: line 2: clock: all the registries share this",
        ),
        ("[registries.a]\nlimits.depth = 1", "", "registries.a: line 2: limits.depth"),
        ("[registries.a.registries.b]", "", "only the top of a configuration can list registries"),
        ("[registries.'a b']", "", "must be 1 to 40 letters"),
        ("[zones.com]", "--preset=sidn,eurid", "line 1: zones: with several registries"),
        ("", "--preset=sidn,SIDN", "two registries would be named sidn"),
        ("[registries.a]\n[registries.b]", "--zone=org", "--zone does not say which registry"),
    ] {
        let setup = Setup::new(Store::Sqlite, "");
        setup.write("sandbox.toml", text);

        Ran::from(setup.serve().args(flags.split_whitespace())).failed(2, why);

        assert!(!setup.file(".epp-sandbox").exists());
    }
}
