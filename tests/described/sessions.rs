//! The commands that unchanged clients send to these registries, played through.

use crate::harness::*;

tests! {
    both:
        each_clients_session_plays_through [Schemas];
}

const SESSIONS: [&str; 7] = [
    "eurid.netdri",
    "eurid.metaregistrar",
    "sidn.netdri",
    "iis.netdri",
    "fury.netdri",
    "godaddy.netdri",
    "identity-digital.netdri",
];

/// What the server has said, in place of what the recorded commands have.
#[derive(Default)]
struct Given {
    replacements: Vec<(String, String)>,
    expiry: String,
    message: Option<String>,
    is_transfer_pending: bool,
}

impl Given {
    fn fill_in(&self, frame: &str) -> String {
        let mut frame = self
            .replacements
            .iter()
            .rev()
            .fold(frame.to_owned(), |frame, (old, new)| frame.replace(old, new));
        if let Some(date) = Node::parse(&frame).values("domain:curExpDate").first() {
            frame = frame.replace(date, &self.expiry[..10]);
        }
        frame.replace("msgID=\"1\"", &format!("msgID=\"{}\"", self.message.as_deref().unwrap_or("1")))
    }

    fn note(&mut self, command: &Node, response: &Response) {
        if response.has("contact:creData") {
            self.replacements.push((command.value("contact:id").into(), response.value("contact:id").into()));
        }
        if let Some(issued) = response.values("domain:pw").first().filter(|it| !it.ends_with("fooBAR!9")) {
            self.replacements.push(("Dom-2fooBAR!9".into(), issued.to_string()));
        }
        if let Some(expiry) = response.values("domain:exDate").first() {
            self.expiry = expiry.to_string();
        }
        if command.has("poll") {
            self.message = (response.code() == 1301).then(|| response.id().to_owned());
        } else if let Some(status) = response.values("domain:trStatus").first() {
            self.is_transfer_pending = *status == "pending";
        }
    }

    fn skips(&self, preset: &str, step: &str) -> bool {
        match step {
            "domain-transfer-query" | "domain-transfer-approve" => !self.is_transfer_pending,
            "poll-ack" => self.message.is_none(),
            "domain-delete" => preset == "iis",
            _ => step.starts_with("nsgroup") || step.starts_with("dnsQuality") || step.ends_with("-charge"),
        }
    }
}

fn each_clients_session_plays_through(store: Store) {
    for name in SESSIONS {
        let server = Server::with(store, &format!("preset = '{}'", name.split('.').next().unwrap()));
        play(&server, name, &recorded(name));
    }
}

pub fn recorded(name: &str) -> String {
    // The scheduled deletes must be ahead of the tests' clock.
    outside(&format!("../sessions/{name}.txt")).unwrap().replace("2027-06-01", "2030-06-01")
}

/// Gives every frame of the session, as a registrar would log it.
pub fn play(server: &Server, name: &str, recorded: &str) -> String {
    let preset = name.split('.').next().unwrap();
    let (mut sessions, mut given) = ([server.connect(), server.connect()], Given::default());
    let mut log = sessions[0].greeting().xml.clone();
    for part in recorded.split("=== ").skip(1) {
        let (heading, frame) = part.split_once('\n').unwrap();
        let (registrar, step) = heading.split_once(' ').unwrap();
        if given.skips(preset, step) {
            continue;
        }
        let frame = given.fill_in(frame.trim());
        let (command, response) =
            (Node::parse(&frame), sessions[usize::from(registrar == "ClientY")].send(&frame));
        let now = server.now();
        log += &format!("\n{now} {registrar} sent {frame}\n{now} {registrar} received {}", response.xml);
        assert!(response.has("greeting") || response.code() < 2000, "{name}, {heading}: {}", response.xml);
        let sent_id = command.descendants().into_iter().find(|it| it.name == "clTRID");
        assert_eq!(
            response.get("response").and_then(|it| it.children.last()?.get("clTRID")).map(|it| &it.text),
            sent_id.map(|it| &it.text),
            "{name}, {heading}"
        );
        given.note(&command, &response);
        if step == "domain-create" {
            server.advance("61d");
        } else if given.is_transfer_pending && !recorded.contains("transfer-approve") {
            server.advance("6d");
            given.is_transfer_pending = false;
        }
    }
    log
}
