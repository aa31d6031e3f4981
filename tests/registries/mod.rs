//! Several registries in one server, and private ones for tests.

mod clock;
mod portfolios;
mod private;
mod routing;
mod settings;
mod stores;
mod surfaces;

use crate::harness::*;

const NAMES: [&str; 3] = ["verisign", "eurid", "sidn"];
const WORLD: &str = "demo = true
    registries = { verisign.preset = 'verisign', eurid.preset = 'eurid', sidn.preset = 'sidn' }";

fn world(store: Store) -> Server {
    Server::with(store, WORLD)
}

fn clocks(server: &Server) -> [String; 3] {
    NAMES.map(|name| server.registry(name).now())
}

pub fn tests() -> Vec<Test> {
    [
        routing::tests(),
        clock::tests(),
        portfolios::tests(),
        stores::tests(),
        settings::tests(),
        private::tests(),
        surfaces::tests(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
