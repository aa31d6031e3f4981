//! The README and docs/, run as a reader would run them, and the other files that we ship.

use std::{path::Path, process::Command};

use crate::harness::*;

tests! {
    once:
        the_manuals_links_lead_somewhere,
        the_link_schema_is_what_the_server_takes [Schemas],
        the_docker_files_start_a_healthy_server [Postgres];
}

/// Each page's path and text.
fn pages() -> Vec<(std::path::PathBuf, String)> {
    let docs = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([project("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn shell(setup: &Setup, script: &str) -> Command {
    let path =
        format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut bash = Command::new("bash");
    bash.args(["-euo", "pipefail", "-c", &script.replace("cargo run --release --", "epp-sandbox")])
        .current_dir(&setup.dir);
    bash.envs([
        ("PATH", &*path),
        ("NO_PROXY", "127.0.0.1"),
        ("EPP_SANDBOX_EPP_LISTEN", "127.0.0.1:0"),
        ("EPP_SANDBOX_ADMIN_LISTEN", "127.0.0.1:0"),
    ]);
    bash
}

/// A test for each page that has commands.
pub fn of_each_page() -> Vec<Test> {
    let test = |(path, page): (std::path::PathBuf, String)| Test {
        name: format!("running::manual::the_commands_work::{}", path.file_stem().unwrap().display()),
        needs: [Need::Shell, Need::Python]
            .into_iter()
            .chain(page.contains("nsd ").then_some(Need::Dns))
            .collect(),
        run: Box::new(move || the_commands_work(&path, &page)),
    };
    let tests: Vec<Test> =
        pages().into_iter().filter(|(_, page)| page.contains("```sh\n")).map(test).collect();
    assert!(tests.len() >= 8);
    tests
}

fn the_commands_work(path: &Path, page: &str) {
    let blocks: Vec<(&str, &str)> =
        page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect();
    let setup = Setup::new(Store::Sqlite, "");
    Ran::from(shell(&setup, "ln -s \"$0\" examples").arg(project("examples"))).ok();
    for (name, text) in blocks.iter().filter_map(|(label, text)| Some((label.split_once(' ')?.1, text))) {
        setup.write(name, text);
    }
    let is_start = |(label, text): &&(&str, &str)| {
        *label == "sh" && text.lines().count() == 1 && text.contains(" serve ")
    };
    let start = shell(
        &setup,
        &format!(
            "exec {}",
            blocks.iter().find(is_start).map_or("epp-sandbox serve --demo", |(_, text)| text)
        ),
    );
    let (server, mut printed) = (setup.start_by(start), String::new());
    for (label, text) in blocks.iter().filter(|block| !is_start(block)) {
        if *label == "sh" {
            printed =
                Ran::from(&mut shell(&server.setup, &text.replace("http://127.0.0.1:8700", &server.url)))
                    .ok();
        } else if *label == "text output" {
            text.split(['\n', '…']).map(str::trim).fold(&*printed, |rest, part| {
                rest.split_once(part)
                    .unwrap_or_else(|| panic!("{}: {part:?} is not in {rest}", path.display()))
                    .1
            });
        }
    }
}

fn the_manuals_links_lead_somewhere() {
    for (path, page) in pages() {
        for link in page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = path.parent().unwrap().join(file);
            assert!(target.exists(), "{}: {link}", path.display());
            if !anchor.is_empty() {
                assert_has(
                    std::fs::read_to_string(target).unwrap().to_lowercase(),
                    &format!("# {}\n", anchor.replace('-', " ")),
                );
            }
        }
    }
}

fn the_link_schema_is_what_the_server_takes() {
    let server = Server::start(Store::Sqlite);
    let mut x = server.x();
    let links = [
        link("tk4"),
        link(&"x".repeat(64)),
        link("tk"),
        link(&"x".repeat(65)),
        extension("changeLink", "link", ""),
    ];
    let verdicts = links.map(|link| {
        server.setup.write("link.xml", &link);
        let mut xmllint = Command::new("xmllint");
        xmllint
            .args(["--noout", "--schema"])
            .arg(project("docs/changeLink-1.0.xsd"))
            .arg(server.setup.file("link.xml"));
        (
            Ran::from(&mut xmllint).status == Some(0),
            x.extended("domain", "delete", "a.example", "", &link).code(),
        )
    });
    assert_eq!(verdicts, [(true, 2303), (true, 2303), (false, 2001), (false, 2001), (false, 2001)]);
}

/// Only the ports, the folder and the database are this machine's own.
fn the_docker_files_start_a_healthy_server() {
    let files =
        ["Dockerfile", "docker-compose.yml"].map(|name| std::fs::read_to_string(project(name)).unwrap());
    let setup = Setup::new(Store::Postgres, "");
    let known = Ran::from(&mut setup.command(&["serve", "--help"])).ok();
    let mut serve = setup.command(&["serve"]);
    for (name, value) in files
        .concat()
        .split_whitespace()
        .filter(|word| word.starts_with("EPP_SANDBOX_"))
        .filter_map(|word| word.split_once('='))
    {
        assert_has(&known, name);
        match name {
            "EPP_SANDBOX_DATA_DIR" => serve.env(name, ".epp-sandbox"),
            "EPP_SANDBOX_DATABASE" => serve.env(name, setup.schema.as_ref().unwrap().url()),
            "EPP_SANDBOX_PRESET" => serve.env(name, value.split(['-', '}']).nth(1).unwrap()),
            _ => serve.env(name, value.replace(":7700", ":0").replace(":8700", ":0")),
        };
    }
    let server = setup.start_by(serve);
    assert_has(&server.banner, "Postgres at");
    files.iter().for_each(|file| assert_has(file, r#""epp-sandbox", "health"]"#));
    server.cli("health").ok();
    server.cli("domain urs-lock example.com").ok();
    assert_eq!(column(&server.all("/registries"), "name"), ["verisign", "eurid", "sidn"]);
    assert_has(&files[1], "7800-7831:7800-7831");
    assert_has(server.cli("registry create").ok(), "127.0.0.1:7800");
}
