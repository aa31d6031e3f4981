//! What becomes of one frame: it is decoded, recorded, run and answered.

use std::time::Instant;

use super::{dispatch, reply::Reply, session::Session};
use crate::{
    epp::{self, Body, Decoded, Decoder, Parsed, Rejection, Request, Response, frame, xml::Element},
    lab::{
        faults::{Fault, FaultKind},
        transcript::{Entry, Sender},
    },
    model::{
        extension::{
            security::SecurityEvents,
            values::{CommandExtensions, ResponseExtensions},
        },
        poll::message::Content,
        value::{refusal::Code, text::TrId},
        wire::Style,
    },
    registry::Error,
};

impl Session<'_> {
    pub async fn answer(&mut self, bytes: &[u8]) -> Reply {
        let (engine, started) = (&*self.shared.engine, Instant::now());
        self.message_styles = None;
        self.refresh_profile().await;
        let mut parsed = Parsed::new(bytes, self.shared.limits.depth);
        parsed.declare(&self.shared.offered);
        let mut entry = Entry {
            command: parsed.label(),
            object: parsed.object_name(),
            cl_trid: parsed.cl_trid.as_ref().map(ToString::to_string),
            msg_id: parsed.acked_id(),
            ..self.entry()
        };
        self.note_polled_object(&mut entry).await;
        let mut claimed = None;
        // A login is read under the profile of the registrar that it names.
        if entry.registrar.is_none()
            && let Some(id) = parsed.claimed_client()
        {
            claimed = engine.registry.registrar(&id).await.ok().map(|registrar| registrar.profile);
            entry.registrar = Some(id);
        }
        let (profile, login) =
            (claimed.as_ref().unwrap_or(&self.profile), self.client().map(|id| (id, &self.chosen)));
        let policy = engine.registry.policy();
        let Decoded { request, notes } =
            Decoder { offered: &self.shared.offered, policy: &policy, profile, login }.decode(&mut parsed);
        let received = Entry { from: Sender::Client, notes, ..entry.clone() };
        entry.answers = engine.transcript.push(received, bytes);
        if !parsed.is_xml() && frame::lacks_header_length(bytes) {
            return self.refuse_framing(
                "the frame ends 4 octets early; the length header must count its own 4 octets",
            );
        }

        let fault = entry.command.as_ref().and_then(|command| {
            engine.faults.strike(
                entry.registrar.as_ref(),
                command,
                entry.object.as_deref(),
                engine.registry.recent_time(),
            )
        });
        let kind = fault.as_ref().map(|fault| fault.kind);
        entry.notes.extend(fault.as_ref().map(Fault::note));
        let trid = TrId::new(parsed.cl_trid.clone());
        if kind == Some(FaultKind::Logout) {
            self.leave();
        }

        if let Some(captured) = fault.as_ref().and_then(|fault| fault.xml.as_ref()) {
            let (xml, code) = epp::answer_with(&captured.0, &trid);
            (entry.code, entry.replayed) = (code, true);
            engine.metrics.command(entry.command.as_deref(), code, started.elapsed());
            return self.send(
                Element::verbatim(xml),
                entry,
                code.and_then(Code::from_repr).is_some_and(Code::ends_session),
            );
        }

        let outcome = match (fault.as_ref().and_then(Fault::refusal), request) {
            _ if kind == Some(FaultKind::DropBeforeCommit) => return self.hang_up(entry),
            (Some(refusal), _) => Some(Err(refusal.into())),
            (None, Ok(Request::Hello)) => None,
            (None, Ok(Request::Command(body, command_extensions))) => Some(
                self.run(body, command_extensions, &trid)
                    .await
                    .map_err(|error| dispatch::rejection(error, &parsed)),
            ),
            (None, Err(rejection)) => Some(Err(rejection)),
        };
        let (root, close) = match outcome {
            None => (self.greeting(), false),
            Some(mut outcome) => {
                if let Err(Rejection { refusal, .. }) = &mut outcome {
                    let zone = || parsed.zone(&policy).map(ToString::to_string).unwrap_or_default();
                    entry.notes.extend(policy.dialect.reword_refusal(refusal, zone));
                }
                entry.reason =
                    outcome.as_ref().err().map(|rejection: &Rejection| rejection.refusal.reason.clone());
                let is_refused_poll = outcome.is_err()
                    && entry.command.as_ref().is_some_and(|command| command.starts_with("poll:"));
                let mut response = outcome.unwrap_or_else(Response::from);
                // RFC 5730 §2.6: while messages wait, every answer to a poll command says so.
                if is_refused_poll || self.styles().has(Style::MsgqEverywhere) && !response.has_queue() {
                    response = self.mention_queue(response).await;
                }
                let (named, response_extensions) = self.last_login.take().unzip();
                let response = if let Some(response_extensions) = response_extensions {
                    response.with_extensions(response_extensions)
                } else {
                    response
                };
                if let Some((id, content)) = response.carried() {
                    (entry.object, entry.msg_id) = (content.subject().map(|(_, name)| name), Some(id));
                    entry.replayed = matches!(content, Content::Replayed(_));
                    self.last_polled = entry.msg_id.clone().zip(entry.object.clone());
                }
                let code = response.code;
                entry.code = Some(code.number());
                (self.render(response, &trid, named.as_ref(), Some(&parsed)), code.ends_session())
            }
        };
        engine.metrics.command(entry.command.as_deref(), entry.code, started.elapsed());
        self.deliver(root, entry, close, fault).await
    }

    /// The store is asked only where a fault could depend on it.
    async fn note_polled_object(&self, entry: &mut Entry) {
        let Some(client) =
            self.client().filter(|_| entry.command.as_ref().is_some_and(|it| it.starts_with("poll:")))
        else {
            return;
        };
        entry.object = match &self.last_polled {
            Some((id, object)) if entry.msg_id.as_ref() == Some(id) => Some(object.clone()),
            _ if self.shared.engine.faults.any_names_an_object() => {
                dispatch::polled_object(&self.shared.engine, client, &self.profile, entry.msg_id.as_deref())
                    .await
            }
            _ => None,
        };
    }

    async fn run(
        &mut self,
        body: Body,
        command_extensions: CommandExtensions,
        trid: &TrId,
    ) -> Result<Response, Error> {
        match (body, self.client()) {
            (Body::Login(login), _) => {
                let (chosen, mut events) = (login.services.clone(), Vec::new());
                let outcome = self.log_in(*login, &mut events).await;
                let mut response_extensions = ResponseExtensions::default();
                response_extensions.set(SecurityEvents(events));
                self.last_login = Some((chosen, response_extensions));
                outcome
            }
            (body, Some(client)) => {
                let limit = self.shared.limits.commands_per_minute;
                if limit > 0 && !matches!(body, Body::Logout) {
                    self.shared.rates.admit(client, limit, Instant::now())?;
                }
                let (response, styles) =
                    dispatch::run(&self.shared.engine, client, &self.profile, body, command_extensions, trid)
                        .await?;
                self.message_styles = styles;
                Ok(response)
            }
            (_, None) => Err(Code::Use.because("the command needs a login first").into()),
        }
    }

    async fn mention_queue(&self, response: Response) -> Response {
        if let Some(client) = self.client()
            && let Ok(Some(head)) = dispatch::head(&self.shared.engine, client, &self.profile).await
        {
            let styles = self.shared.engine.poll_overrides.styles_of(head.id);
            return response.with_queue(
                styles
                    .as_ref()
                    .unwrap_or(&self.profile.wire)
                    .message_id(head.id, &self.shared.engine.registry.policy().dialect),
                head.count,
            );
        }
        response
    }
}
