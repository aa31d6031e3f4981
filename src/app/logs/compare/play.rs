//! Playing one exchange, by the kind of its command.

use anyhow::Result;

use super::{
    player::{Player, Verdict},
    secrets,
    step::{Step, id_in, subject_of},
    window::Window,
};
use crate::{
    epp::{
        client,
        xml::{Element, Ns},
    },
    model::value::text::{ClientId, Literal},
};

impl Player<'_> {
    pub async fn play(&mut self, step: &Step, window: &Window) -> Result<Verdict> {
        self.advance_to(window.time_at(step)).await?;
        let command = step.command.as_ref().map(|it| self.ids.ours_in(&it.root));
        let (Some(logged), code) = (&step.answer, step.code().unwrap_or_default()) else {
            self.objects.unsure.extend(command.as_ref().and_then(subject_of).filter(|_| !step.is_query()));
            return Ok(Verdict::Unjudged("the log has no answer to the command"));
        };
        let answer = self.ids.ours_in(&logged.root);
        let ours = match (&command, &*step.label) {
            _ if step.is_message => return self.message(step, window, &answer).await,
            (None, _) if logged.response().is_some() => {
                return Ok(Verdict::Unjudged("the log has no command for the answer"));
            }
            _ if matches!(code, 2400 | 2500..) => {
                return Ok(Verdict::Unjudged("the registry failed, or was at a limit"));
            }
            _ if code == 2104 => return Ok(Verdict::Unjudged("the log does not show the registrar's funds")),
            (None, _) | (_, "hello") => {
                self.clients.send_alone(&Ns::Epp.element("epp").child(Ns::Epp.element("hello"))).await?
            }
            (Some(login), "login") => self.log_in(login, code).await?,
            (Some(command), _) if code == 2002 && self.current.is_none() => {
                self.clients.send_alone(command).await?
            }
            (Some(command), label) => {
                let client = self.sender(step, window, &answer).await?;
                match label {
                    "logout" => self.clients.log_out(&client).await?,
                    "poll:req" if code < 2000 => {
                        return self.empty_queue(step, &client, command, &answer).await;
                    }
                    "poll:ack" if code < 2000 => self.ack(&client, &answer).await?,
                    _ => return self.command(step, window, client, command, &answer).await,
                }
            }
        };
        Ok(Verdict::Compared { findings: self.differences(step, None, &answer, &ours), ours: Some(ours) })
    }

    async fn log_in(&mut self, login: &Element, code: u16) -> Result<Element> {
        let named = id_in(login.find(&|it| it.name == "login"), "clID");
        // It may be masked too.
        let id = named.filter(|id| !secrets::is_masked(id)).unwrap_or(ClientId::literal("ClientX"));
        if code == 2002 && self.clients.all.contains_key(&id) {
            return self
                .clients
                .send(&id, &client::login(&id, "foo-BAR2", &self.clients.shared.offered))
                .await;
        } else if code >= 2000 {
            return self.clients.try_login(&id, login, code).await;
        }
        self.clients.log_in(self.current.insert(id), login).await
    }
}
