//! Every route of the OpenAPI description is on every surface, or is listed here with the reason.
//!
//! The console and the two packages call a route by its name, so their source is searched for it. The
//! command line is run against a server that notes what it is asked.

use std::{
    collections::BTreeSet,
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    path::Path,
    sync::mpsc,
};

use crate::harness::*;

tests! {
    once:
        the_console_has_every_route,
        the_command_line_has_every_route,
        the_rust_package_has_every_route,
        the_python_package_has_every_route;
}

/// A route, the surfaces that lack it, and why.
const LACKING: [(&str, &str, &str); 13] = [
    ("GET /events", "cli rust python", "a test waits for what it expects, with POST /wait"),
    ("POST /wait", "console", "a page follows the server's events"),
    ("GET /fixtures/progress", "rust python", "a call blocks until its work is done"),
    ("GET /transcript/folded", "rust python", "a test wants every frame"),
    ("GET /transcript", "cli", "it prints the same frames from the folded transcript"),
    ("GET /messages/{id}", "cli console", "a queue's list has all of each message"),
    ("GET /change-requests/{id}", "console rust python", "the list has all of each one"),
    ("GET /maintenance/{id}", "cli console rust python", "the list has all of each one"),
    ("GET /registries/{name}", "cli console rust python", "the list has all of each one"),
    ("GET /registries", "rust python", "a test knows its own registries, and must not depend on others'"),
    ("POST /logs/compare", "cli", "`compare` needs no server, and reads a log of any size"),
    ("POST /logs/learn", "cli", "`learn` needs no server, and reads a log of any size"),
    ("POST /logs/replay", "cli", "`replay` reads a log of any size, and queues each message"),
];

const COMMANDS: &str = "
    {kind} list; {kind} show a; {kind} history a; {kind} create a; domain offer a; domain own-action a
    domain {action} a; host {action} a; contact {action} a; domain {action} a b
    registrar list; registrar show a; registrar create a --password b; registrar change a; registrar delete a
    ledger a; queue a; queue --drop 1; replay message.xml --registrar a
    zone list; zone add a; zone show a; zone change a --data {}; zone file a
    zone premium a file; zone reserved a file; zone claims a file
    clock; clock advance 1d; reset; export; import file; load file; diff file --registrar a
    snapshot list; snapshot save a; snapshot restore a; snapshot delete a
    change-request list; change-request show a; change-request approve a; change-request reject a
    token list; token add a b; token remove a; application list; application status a allocated
    maintenance list; maintenance add; maintenance change a; maintenance remove a
    fault list; fault add logout; fault remove 1; fault clear; transcript; wait --drained a
    traffic --registrar a --count 1; traffic --registrar a --stop
    scenario list; scenario run urs-case; scenario run scenario.toml
    run list; run start; run answer 1 file; run show 1 --report report; run end 1
    registry list; registry create; registry delete a";

fn routes() -> Vec<String> {
    let described = Server::start(Store::Sqlite).get("/openapi.json");
    let paths = described["paths"].as_object().unwrap().iter();
    let own = paths.filter_map(|(path, methods)| Some((path.strip_prefix("/api/v1")?, methods.as_object()?)));
    own.flat_map(|(path, methods)| methods.keys().map(move |it| format!("{} {path}", it.to_uppercase())))
        .collect()
}

/// A call's `{kind}s` stands for the three kinds. Its `{action}`, `{list}` and `{file}` stand for any word.
fn is_call_of(call: &str, route: &str) -> bool {
    let fits = |(called, described): (&str, &str)| match called {
        "{kind}s" => ["domains", "hosts", "contacts"].contains(&described),
        "{action}" | "{list}" | "{file}" => !described.starts_with('{') && described != "offer",
        _ => {
            called == described
                || described.starts_with('{')
                    && (called.starts_with('{') || called.len() == 1 || called == "urs-case")
        }
    };
    call.split('/').count() == route.split('/').count() && call.split('/').zip(route.split('/')).all(fits)
}

#[track_caller]
fn assert_complete(surface: &str, calls: &BTreeSet<String>) {
    let lacking = routes().into_iter().filter(|route| !calls.iter().any(|call| is_call_of(call, route)));
    let listed = LACKING
        .iter()
        .filter(|(_, surfaces, _)| surfaces.contains(surface))
        .map(|(route, ..)| route.to_string());
    assert_eq!(BTreeSet::from_iter(lacking), listed.collect());
}

/// Each string such as `"GET /zones/{name}"` in a folder's code.
fn calls_in(path: &Path) -> BTreeSet<String> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| calls_in(&entry.unwrap().path())).collect();
    }
    let source = std::fs::read_to_string(path).unwrap_or_default();
    let strings =
        source.lines().filter(|line| !line.trim().starts_with(['/', '#'])).flat_map(|line| line.split('"'));
    let is_call =
        |text: &&str| ["GET /", "POST /", "PATCH /", "DELETE /"].iter().any(|start| text.starts_with(start));
    strings.filter(is_call).map(str::to_owned).collect()
}

fn the_console_has_every_route() {
    assert_complete("console", &calls_in(&project("src/admin/console")));
}

fn the_rust_package_has_every_route() {
    assert_complete("rust", &calls_in(&project("src/embed")));
}

fn the_python_package_has_every_route() {
    assert_complete("python", &calls_in(&project("python")));
}

/// Answers every request with an empty list, and reports its method and path first.
fn noting_server() -> (String, mpsc::Receiver<String>) {
    let (listener, (note, noted)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut socket in listener.incoming().map(Result::unwrap) {
            let mut request = BufReader::new(&socket);
            let head: Vec<String> =
                request.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            let length = head
                .iter()
                .find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
            if head.concat().contains("100-continue") {
                (&socket).write_all(b"HTTP/1.1 100 Continue\r\n\r\n").unwrap();
            }
            request.read_exact(&mut vec![0; length.unwrap_or(0)]).unwrap();
            let line = head[0].replace("/api/v1", "");
            note.send(line.split('?').next().unwrap().trim_end_matches(" HTTP/1.1").to_owned()).unwrap();
            socket
                .write_all(
                    b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 12\r\n\r\n{\"items\":[]}",
                )
                .unwrap();
        }
    });
    (address, noted)
}

fn the_command_line_has_every_route() {
    let (setup, (address, noted)) = (Setup::new(Store::Sqlite, ""), noting_server());
    setup.write("file", "{}");
    setup.write("scenario.toml", "steps = []");
    setup.write("message.xml", "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='1301'/><msgQ id='1'/></response></epp>");
    let actions = Server::start(Store::Sqlite).get("/actions");
    let mut lines = BTreeSet::new();
    for line in COMMANDS.split([';', '\n']).map(str::trim).filter(|line| !line.is_empty()) {
        let spelt =
            |it: &Value| line.replace("{kind}", &text(&it["kind"])).replace("{action}", &text(&it["name"]));
        let fits = |it: &&Value| !line.contains("{action}") || line.starts_with(&text(&it["kind"]));
        lines.extend(items(&actions["items"]).iter().filter(fits).map(spelt));
    }

    for line in lines {
        Ran::from(setup.command(&line.split(' ').collect::<Vec<_>>()).args([
            "--admin",
            &address,
            "--admin-token",
            "none",
        ]));
    }

    assert_complete("cli", &noted.try_iter().collect());
}
