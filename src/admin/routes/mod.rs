//! The route table.

mod bulk;
mod change_requests;
mod clock;
mod faults;
mod load;
mod objects;
mod registrars;
mod runs;
mod scenarios;
mod snapshots;
mod zones;

use super::route::Route;

/// Every route under `/api/v1` that needs the token. The router and OpenAPI are both made from it.
pub fn all() -> Vec<Route> {
    let groups = [
        objects::routes,
        bulk::routes,
        registrars::routes,
        zones::routes,
        clock::routes,
        change_requests::routes,
        faults::routes,
        snapshots::routes,
        load::routes,
        scenarios::routes,
        runs::routes,
    ];
    groups.into_iter().flat_map(|group| group()).collect()
}
