//! Logs of sessions with a preset, as a registrar's client would write them.

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

use crate::{
    described::sessions::{play, recorded},
    harness::*,
};

/// Each preset, with the zone of its sessions.
pub const PRESETS: [(&str, &str); 12] = [
    ("plain", "example"),
    ("verisign", "com"),
    ("switch", "ch"),
    ("google", "dev"),
    ("centralnic", "xyz"),
    ("eurid", "eu"),
    ("sidn", "nl"),
    ("iis", "se"),
    ("fury", "ca"),
    ("godaddy", "biz"),
    ("identity-digital", "info"),
    ("nominet", "uk"),
];
pub const LOGGED_PW: &str = "Un-2guessable!9";

pub struct Logger<'a> {
    server: &'a Server,
    session: Session,
    pub log: String,
    count: usize,
}

impl<'a> Logger<'a> {
    /// The login is not in the log.
    pub fn new(server: &'a Server) -> Self {
        let session = server.login_as_offered("ClientX");
        Self { server, log: session.greeting().xml.clone(), session, count: 0 }
    }

    fn with_login(server: &'a Server) -> Self {
        let session = server.connect();
        let (login, log) = (session.login_command_as_offered("ClientX"), session.greeting().xml.clone());
        let mut logger = Self { server, log, session, count: 0 };
        logger.command(&login).ok();
        logger
    }

    pub fn command(&mut self, command: &str) -> Response {
        self.count += 1;
        let sent = format!(
            "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><command>{command}<clTRID>LOG-{}</clTRID></command></epp>",
            self.count
        );
        let (response, now) = (self.session.send(&sent), self.server.now());
        self.log += &format!("\n{now} sent {sent}\n{now} received {}", response.xml);
        response
    }

    pub fn domain(&mut self, verb: &str, name: &str, rest: &str) -> Response {
        let sub_product = extension("namestoreExt", "namestoreExt", "<subProduct>dotCOM</subProduct>");
        let extension = if name.ends_with(".com") {
            format!("<extension>{sub_product}</extension>")
        } else {
            String::new()
        };
        self.command(&(object_command("domain", verb, name, rest) + &extension))
    }

    pub fn drain(&mut self) {
        while let polled = self.command("<poll op='req'/>")
            && polled.code() == 1301
        {
            self.command(&format!("<poll op='ack' msgID='{}'/>", polled.id()));
        }
    }
}

/// Works on a domain that the log never creates, and on one that it does.
fn of_own_commands(server: &Server, zone: &str, label: &str, period: u32) -> String {
    let (old, new) = (format!("old-{label}.{zone}"), format!("{label}.{zone}"));
    server.load_domains(&[&old]);
    let mut x = Logger::new(server);
    x.domain("info", &old, "").ok();
    x.domain("check", &new, "").ok();
    x.domain("info", &new, "").is(2303);
    let auth_info = format!("<authInfo><pw>{}</pw></authInfo>", if zone == "uk" { "" } else { LOGGED_PW });
    let period = if zone == "ch" { 1 } else { period };
    let mut registrant = String::new();
    if x.log.contains(&uri("contact")) {
        let details = format!(
            "<postalInfo type='loc'><name>Ada {label}</name><addr><street>1 {label} Road</street>\
            <city>Bern</city><pc>3000</pc><cc>CH</cc></addr></postalInfo><voice>+41.311234567</voice><email>ada@{label}.example</email>{auth_info}"
        );
        let created =
            x.command(&object_command("contact", "create", &format!("C-{}", label.to_uppercase()), &details));
        let id = created.value("contact:id");
        registrant = format!("<registrant>{id}</registrant>");
        for role in ["admin", "tech", "billing"].into_iter().filter(|_| zone == "xyz") {
            registrant += &format!("<contact type='{role}'>{id}</contact>");
        }
    }
    x.domain("create", &new, &format!("{}{registrant}{auth_info}", years(period))).ok();
    x.domain("check", &old, "").ok();
    for name in [&new, &old] {
        let info = x.domain("info", name, "");
        if let Some(expiry) = info.values("domain:exDate").first() {
            x.domain("renew", name, &format!("<curExpDate>{}</curExpDate>{}", &expiry[..10], years(1)));
        }
        x.domain("update", name, &add(&status("clientHold")));
        x.domain("info", name, "");
    }
    server.advance("10d");
    server.act(&format!("/domains/{old}/lock"));
    x.drain();
    x.domain("delete", &new, "");
    x.domain("check", &new, "").ok();
    x.log
}

/// A day's work on domains that the log never creates. The seed chooses the commands and their order.
fn at_random(server: &Server, zone: &str, label: &str, seed: u32) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.into());
    let names = ["a", "b", "c", "free"].map(|part| format!("{label}-{part}.{zone}"));
    server.load_domains(&[&names[0], &names[1], &names[2]]);
    let mut x = Logger::with_login(server);
    for _ in 0..24 {
        let name = names.choose(&mut rng).unwrap();
        let info = x.domain("info", name, "");
        match (rng.random_range(0..6), info.values("domain:exDate").first()) {
            (0, Some(expiry)) => drop(x.domain(
                "renew",
                name,
                &format!("<curExpDate>{}</curExpDate>{}", &expiry[..10], years(1)),
            )),
            (1, Some(_)) => {
                drop(x.domain("update", name, &chg(&format!("<authInfo><pw>{LOGGED_PW}</pw></authInfo>"))))
            }
            (2, _) => x.drain(),
            (3, _) => server.advance("1h"),
            _ => drop(x.domain("check", name, &format!("<name>other-{name}</name>"))),
        }
    }
    x.log
}

/// The recorded client's session if the registry asks for its own extensions, and then commands at random.
/// `label` and `number` vary it.
pub fn session(preset: &str, zone: &str, label: &str, number: u32) -> String {
    let config = if preset == "plain" { String::new() } else { format!("preset = '{preset}'") };
    let server = Server::with(Store::Sqlite, &config);
    let scripted = if matches!(preset, "plain" | "verisign" | "switch" | "google" | "centralnic" | "nominet")
    {
        of_own_commands(&server, zone, label, number)
    } else {
        let client = if preset == "eurid" && number > 1 { "metaregistrar" } else { "netdri" };
        let name = format!("{preset}.{client}");
        let recorded = recorded(&name);
        let domain = recorded.split("<domain:name>").nth(1).unwrap().split('<').next().unwrap();
        play(&server, &name, &recorded.replace(domain, &format!("{label}-{domain}")))
    };
    scripted + "\n" + &at_random(&server, zone, label, number)
}

/// The report of `compare --json`, whatever its verdict.
pub fn compared(setup: &Setup, log: &str, preset: &str) -> Value {
    let mut command = setup.command(&["compare", log, "--json"]);
    if preset != "plain" {
        command.args(["--preset", preset]);
    }
    let output = command.output().unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{preset}: {}", String::from_utf8_lossy(&output.stderr)))
}
