//! From a response to the octets that are sent, as the profile and any fault have them.

use super::session::Session;
use crate::{
    epp::{self, Parsed, Recipient, Rejection, Response, Services, frame, quirks, xml},
    lab::{
        faults::{Fault, FaultKind},
        transcript::Entry,
    },
    model::{
        value::{refusal::Code, text::TrId},
        wire::Styles,
    },
};

pub struct Reply {
    pub frame: Vec<u8>,
    pub close: bool,
    pub styles: Styles,
}

impl Session<'_> {
    pub fn greet(&self) -> Reply {
        self.send(self.greeting(), self.entry(), false)
    }

    pub(super) fn greeting(&self) -> xml::Element {
        let registry = &self.shared.engine.registry;
        epp::greeting(registry.recent_time(), &self.shared.offered, &registry.policy())
    }

    pub fn refuse_framing(&self, why: &str) -> Reply {
        let response = Response::from(Rejection::from(Code::Syntax.because(why)));
        let entry = Entry { code: Some(Code::Syntax.number()), reason: Some(why.to_owned()), ..self.entry() };
        self.send(self.render(response, &TrId::new(None), None, None), entry, true)
    }

    pub(super) fn render(
        &self,
        response: Response,
        trid: &TrId,
        named: Option<&Services>,
        command: Option<&Parsed>,
    ) -> xml::Element {
        let policy = &self.shared.engine.registry.policy();
        response.render(
            trid,
            &Recipient { policy, chosen: named.unwrap_or(&self.chosen), styles: self.styles(), command },
        )
    }

    pub(super) fn send(&self, root: xml::Element, entry: Entry, close: bool) -> Reply {
        let dialect = &self.shared.engine.registry.policy().dialect;
        let text = quirks::write(root, self.styles(), &self.profile.quirks, dialect);
        self.shared.engine.transcript.push(entry, text.as_bytes());
        Reply { frame: frame::encode(text.as_bytes()), close, styles: self.styles().clone() }
    }

    /// Sends an answer, or does to it what a fault says.
    pub(super) async fn deliver(
        &self,
        root: xml::Element,
        entry: Entry,
        close: bool,
        fault: Option<Fault>,
    ) -> Reply {
        if let Some(delay) = fault.as_ref().and_then(|fault| fault.delay) {
            self.shared.stopping.run_until_cancelled(tokio::time::sleep(delay.duration())).await;
        }
        match fault.map(|fault| fault.kind) {
            Some(FaultKind::DropAfterCommit) => self.hang_up(entry),
            Some(FaultKind::Truncate) => {
                let mut reply = self.send(root, entry, true);
                reply.frame.truncate(reply.frame.len() / 2);
                reply
            }
            _ => self.send(root, entry, close),
        }
    }

    /// Tells the transcript why the client gets no frame.
    pub(super) fn note_silence(&self, note: String) {
        self.hang_up(Entry { notes: vec![note], ..self.entry() });
    }

    pub(super) fn hang_up(&self, entry: Entry) -> Reply {
        self.shared.engine.transcript.push(entry, &[]);
        Reply { frame: Vec::new(), close: true, styles: Styles::default() }
    }
}
