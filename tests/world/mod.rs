//! The world around EPP: the other registrar, outages, prices and lists, RDAP and the zone file.

mod ledger;
mod lists;
mod outages;
mod prices;
mod rdap;
mod transfers;
mod zone_file;

use crate::harness::*;

const TWO: &str = "demo = true\nregistries = { verisign.preset = 'verisign', eurid.preset = 'eurid' }";

#[track_caller]
fn change_zone(api: &Api, zone: &str, keys: Value) -> Value {
    api.succeed("PATCH", &format!("/zones/{zone}"), keys.to_string())
}

fn presets(server: &Server) -> Vec<String> {
    server.cli("presets").ok().lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

pub fn tests() -> Vec<Test> {
    let all = [
        transfers::tests(),
        outages::tests(),
        prices::tests(),
        lists::tests(),
        ledger::tests(),
        rdap::tests(),
        zone_file::tests(),
    ];
    all.into_iter().flatten().collect()
}
