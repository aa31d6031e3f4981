//! Logs of sessions with a preset, as a registrar's client would write them.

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

/// The recorded client's session if the registry asks for its own extensions. `label` varies it.
pub fn session(preset: &str, zone: &str, label: &str, period: u32) -> String {
    let config = if preset == "plain" { String::new() } else { format!("preset = '{preset}'") };
    let server = Server::with(Store::Sqlite, &config);
    if matches!(preset, "plain" | "verisign" | "switch" | "google" | "centralnic" | "nominet") {
        return of_own_commands(&server, zone, label, period);
    }
    let client = if preset == "eurid" && period > 1 { "metaregistrar" } else { "netdri" };
    let name = format!("{preset}.{client}");
    let recorded = recorded(&name);
    let domain = recorded.split("<domain:name>").nth(1).unwrap().split('<').next().unwrap();
    play(&server, &name, &recorded.replace(domain, &format!("{label}-{domain}")))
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
