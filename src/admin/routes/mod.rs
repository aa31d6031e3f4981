//! The route table.

mod bulk;
mod change_requests;
pub mod clock;
pub mod diff;
mod extensions;
mod faults;
pub mod load;
pub mod logs;
mod messages;
mod objects;
mod registrars;
#[cfg(feature = "grader")]
mod runs;
mod scenarios;
pub mod snapshots;
mod traffic;
mod watching;
mod zones;

use std::sync::Arc;

use super::route::Route;
use crate::lab::actions::OperatorAction;

/// Every route under `/api/v1` that needs the token. The router and OpenAPI are both made from it.
pub fn all(actions: &[Arc<OperatorAction>]) -> Vec<Arc<Route>> {
    let groups = [
        registrars::routes,
        messages::routes,
        logs::routes,
        zones::routes,
        clock::routes,
        change_requests::routes,
        extensions::routes,
        faults::routes,
        watching::routes,
        traffic::routes,
        diff::routes,
        snapshots::routes,
        load::routes,
        scenarios::routes,
        #[cfg(feature = "grader")]
        runs::routes,
    ];
    [objects::routes(actions), bulk::routes(actions)]
        .into_iter()
        .chain(groups.map(|group| group()))
        .flatten()
        .map(Arc::new)
        .collect()
}
