//! The integration tests: the real binary, through TLS and HTTP, on both stores.

#[macro_use]
mod harness;

mod described;
mod extensions;
mod grading;
mod imitation;
mod logs;
mod operator;
mod registries;
mod rules;
mod running;
mod surfaces;
mod watching;
mod wire;
mod world;

fn main() {
    let folders = [
        surfaces::tests(),
        wire::tests(),
        rules::tests(),
        imitation::tests(),
        extensions::tests(),
        described::tests(),
        operator::tests(),
        watching::tests(),
        logs::tests(),
        grading::tests(),
        registries::tests(),
        world::tests(),
        running::tests(),
    ];
    harness::run(folders.into_iter().flatten().collect());
}
