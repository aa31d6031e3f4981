//! What every test stands on: a server of its own, an EPP client, and the list of tests.

mod commands;
mod daemon;
mod frames;
mod http;
mod needs;
mod postgres;
mod relay;
mod response;
mod server;
mod session;
pub mod state;
pub mod steps;
mod xml;

use std::time::{Duration, Instant};

use libtest_mimic::{Arguments, Trial};
pub use serde_json::{Value, json};

pub use self::{
    commands::*,
    daemon::Daemon,
    frames::schema_verdicts,
    http::{Api, messages},
    needs::{Need, captured, example, find_capture, find_example, outside, project, spec},
    postgres::{Cluster, Schema},
    relay::Relay,
    response::Response,
    server::{PROGRAM, Ran, Server, Setup, program},
    session::{ALL_SERVICES, Dial, Session, uri},
    xml::Node,
};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Store {
    Sqlite,
    Postgres,
}

pub struct Test {
    pub name: String,
    pub needs: Vec<Need>,
    pub run: Box<dyn FnOnce() + Send>,
}

/// Declares a module's tests. One under `both` takes the store and runs on each, and one under
/// `once` takes nothing. What a test needs besides is in brackets after its name.
macro_rules! tests {
    (
        $(both: $($both:ident $([$($both_need:ident),*])?),+;)?
        $(once: $($once:ident $([$($once_need:ident),*])?),+;)?
    ) => {
        pub fn tests() -> Vec<Test> {
            let module = module_path!().trim_start_matches("integration::");
            vec![
                $($(
                    Test {
                        name: format!("{module}::{}::sqlite", stringify!($both)),
                        needs: vec![$($(Need::$both_need),*)?],
                        run: Box::new(|| $both(Store::Sqlite)),
                    },
                    Test {
                        name: format!("{module}::{}::postgres", stringify!($both)),
                        needs: vec![Need::Postgres, $($(Need::$both_need),*)?],
                        run: Box::new(|| $both(Store::Postgres)),
                    },
                )+)?
                $($(
                    Test {
                        name: format!("{module}::{}", stringify!($once)),
                        needs: vec![$($(Need::$once_need),*)?],
                        run: Box::new($once),
                    },
                )+)?
            ]
        }
    };
}

/// A test whose needs are not met shows as ignored, or with `EPP_TEST_ALL` set, fails.
pub fn run(tests: Vec<Test>) -> ! {
    let all_required = std::env::var_os("EPP_TEST_ALL").is_some();
    let trial = |Test { name, needs, run }: Test| match needs.into_iter().find(|need| !need.is_met()) {
        None => Trial::test(name, || {
            run();
            Ok(())
        }),
        Some(need) => Trial::test(format!("{name} (needs {})", need.what()), move || Err(need.what().into()))
            .with_ignored_flag(!all_required),
    };
    let arguments = Arguments::from_args();
    let conclusion = libtest_mimic::run(&arguments, tests.into_iter().map(trial).collect());
    if !arguments.list && !Need::Schemas.is_met() {
        println!(
            "No frame was validated or compared with an outside example. That needs {}.",
            Need::Schemas.what()
        );
    }
    conclusion.exit()
}

/// The size of a repeated test: `quick`, or with `EPP_TEST_LONG` set, `long`.
pub fn rounds(quick: u64, long: u64) -> u64 {
    if std::env::var_os("EPP_TEST_LONG").is_some() { long } else { quick }
}

/// Asks again and again, for what another process does in its own time.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60), "never happened: {what}");
        std::thread::yield_now();
    }
}

#[track_caller]
pub fn assert_has(text: impl AsRef<str>, part: &str) {
    assert!(text.as_ref().contains(part), "{part:?} is not in {:?}", text.as_ref());
}

/// The items of a JSON array.
#[track_caller]
pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

/// One field of each item, as text.
#[track_caller]
pub fn column(list: &Value, field: &str) -> Vec<String> {
    items(list).iter().map(|item| text(&item[field])).collect()
}

pub fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
