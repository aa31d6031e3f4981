//! Starting, stopping, deploying and sharing a server.

mod contention;
mod crashes;
mod deployment;
mod formats;
mod layout;
mod limits;
mod manual;
mod nodes;
mod packaging;
mod serial_order;
mod sqlite;
mod startup;
mod warnings;

pub fn tests() -> Vec<crate::harness::Test> {
    [
        contention::tests(),
        crashes::tests(),
        deployment::tests(),
        formats::tests(),
        layout::tests(),
        limits::tests(),
        manual::tests(),
        manual::of_each_page(),
        nodes::tests(),
        packaging::tests(),
        sqlite::tests(),
        startup::tests(),
        warnings::tests(),
        serial_order::tests(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
