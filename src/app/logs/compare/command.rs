//! Playing a command on an object, where the log leaves some of its circumstances open.

use anyhow::Result;

use super::{
    differ::{Aspect, Finding},
    objects::Asked,
    player::{Player, Verdict},
    secrets,
    step::{Step, code_of, subject_of},
    window::Window,
};
use crate::{
    epp::xml::Element,
    model::{
        object::{
            info::Details,
            observation::{Observation, Shown},
        },
        value::{key::Key, text::ClientId, time::Time},
    },
};

/// How often an exchange is played again after something that the log leaves open has been tried another way.
const RETRIES: usize = 6;

const UNSEEN: &str = "the refusal depends on a state of the object that the log does not show";

struct Attempt {
    findings: Vec<Finding>,
    ours: Element,
    was_in_doubt: bool,
}

impl Attempt {
    fn has_changed(&self, step: &Step) -> bool {
        !step.is_query() && code_of(&self.ours) < Some(2000)
    }
}

impl Player<'_> {
    pub async fn command(
        &mut self,
        step: &Step,
        window: &Window,
        mut client: ClientId,
        command: &Element,
        answer: &Element,
    ) -> Result<Verdict> {
        let key = subject_of(command).filter(|_| step.verb() != "check");
        let is_masked = secrets::auth_info(command).is_some_and(|it| secrets::is_masked(&it));
        if step.verb() == "check" {
            self.objects.prepare_check(answer, &client).await?;
        } else if let Some(key) = key.as_ref().filter(|_| !step.succeeded() && !step.is_query()) {
            // Once we had carried it out, it would be too late.
            self.hear_early(step, window, key, &client).await?;
        }
        let mut best = self.attempt(step, window, key.as_ref(), &client, command, answer).await?;
        // The log leaves open who sent it, what the registry had done unpolled, and how late it was.
        let mut others: Vec<_> = self.clients.all.keys().filter(|id| **id != client).cloned().collect();
        let (mut has_heard, usual) = (false, client.clone());
        for _ in 0..RETRIES {
            let Some(key) = key.as_ref().filter(|_| !best.findings.is_empty() && !best.has_changed(step))
            else {
                break;
            };
            let is_of_state = best.findings.iter().any(Finding::is_of_state);
            let sender = match others.pop() {
                Some(other) => other,
                None if !is_of_state => break,
                None if !std::mem::replace(&mut has_heard, true)
                    && self.hear_early(step, window, key, &usual).await? =>
                {
                    usual.clone()
                }
                None if self.wait_for(step, window, key).await? => usual.clone(),
                None => break,
            };
            let again = self.attempt(step, window, Some(key), &sender, command, answer).await?;
            if again.has_changed(step) || weight(&again.findings) < weight(&best.findings) {
                (best, client) = (again, self.current.insert(sender).clone());
            }
        }
        let Attempt { findings, ours, was_in_doubt } = best;
        let (is_accepted, code) = (code_of(&ours) < Some(2000), step.code().unwrap_or_default());
        if let Some(key) = key.as_ref().filter(|_| !step.is_query()) {
            self.settle(step, key, &client, is_accepted).await?;
        } else if let Some(key) = key.as_ref().filter(|_| findings.iter().any(Finding::is_of_state)) {
            self.objects.unsure.insert(key.clone());
        }
        let is_old = key.as_ref().is_some_and(|key| self.objects.adopted.contains(key));
        Ok(match code {
            _ if code_of(&ours) == Some(code) => Verdict::Compared { findings, ours: Some(ours) },
            2004 | 2005 | 2202 | 2306 if is_masked && is_accepted => {
                Verdict::Unjudged("the authInfo is masked, and may be why it was refused")
            }
            2105 | 2106 | 2300 | 2301 | 2304 | 2306 if was_in_doubt && step.verb() != "create" => {
                Verdict::Unjudged(UNSEEN)
            }
            2305 if is_old => Verdict::Unjudged(UNSEEN),
            _ => Verdict::Compared { findings, ours: Some(ours) },
        })
    }

    async fn attempt(
        &mut self,
        step: &Step,
        window: &Window,
        key: Option<&Key>,
        client: &ClientId,
        command: &Element,
        answer: &Element,
    ) -> Result<Attempt> {
        let (mut filled, mut was_in_doubt) = (command.clone(), false);
        if let Some(key) = key {
            was_in_doubt = self.objects.is_in_doubt(key).await;
            let later =
                step.key.as_ref().and_then(|logged| window.next_info(logged)).map(|it| self.ids.ours_in(it));
            self.objects.prepare(&Asked { step, client, key, command, answer, later }, &self.clients).await?;
            self.fill_in(step, key, client, &mut filled).await?;
        }
        let ours = self.clients.send(client, &filled).await?;
        Ok(Attempt { findings: self.differences(step, key, answer, &ours), ours, was_in_doubt })
    }

    /// Notes where a command has left our object other than the log's, so that one difference is not many.
    async fn settle(&mut self, step: &Step, key: &Key, client: &ClientId, is_accepted: bool) -> Result<()> {
        match (step.verb(), step.succeeded(), is_accepted) {
            ("create", true, true) => {
                self.objects.unsure.remove(key);
                self.objects.adopted.remove(key);
            }
            ("create", false, true) if step.code() != Some(2302) => self.objects.remove(key, client).await?,
            (_, logged, ours) if logged != ours => drop(self.objects.unsure.insert(key.clone())),
            _ => {}
        }
        Ok(())
    }

    /// Puts in what our registry has given in place of what the log's gave: an expiry or an authInfo.
    async fn fill_in(
        &mut self,
        step: &Step,
        key: &Key,
        client: &ClientId,
        command: &mut Element,
    ) -> Result<()> {
        let registry = self.clients.registry();
        let (view, policy) = (registry.view_with_auth_info(key).await.ok(), registry.policy());
        if let Some(Details::Domain(domain)) =
            view.as_ref().map(|it| &it.info.details).filter(|_| step.succeeded())
        {
            set_text(
                command,
                "curExpDate",
                &policy.dialect.time(policy.dialect.expiry(domain.expires_at))[..10],
            );
        }
        let (Some(sent), stand_in) = (secrets::auth_info(command), secrets::stand_in(&policy)) else {
            return Ok(());
        };
        let held = view.and_then(|it| it.auth_info.flatten());
        let secret = match step.verb() {
            "create" | "update" if !secrets::is_masked(&sent) => return Ok(()),
            "create" | "update" => stand_in.plain(),
            _ if step.code() == Some(2202) => Some("Not-the-0ne!"),
            _ if held.is_some() => held.as_deref(),
            _ => {
                // The registry gave it out in a way that the log does not show, or keeps only its hash.
                let secret = if policy.registry.secure_auth_info {
                    stand_in.clone().hashed([0; 16])
                } else {
                    stand_in.clone()
                };
                if let Some(info) = self.objects.info(key).await {
                    let shown = Shown {
                        auth_info: Some(Some(secret)),
                        sponsor: Some(info.registrar),
                        ..Shown::default()
                    };
                    drop(registry.adopt(Observation { key: key.clone(), shown }, client.clone()).await);
                }
                stand_in.plain()
            }
        };
        secrets::set_auth_info(command, secret.unwrap_or_default());
        Ok(())
    }

    /// A client may meet a change before it has polled the message that tells of it.
    async fn hear_early(
        &mut self,
        step: &Step,
        window: &Window,
        key: &Key,
        client: &ClientId,
    ) -> Result<bool> {
        let Some(logged) = &step.key else { return Ok(false) };
        let is_in_time = |it: &&Step| it.not_before <= window.next_moment().or(it.not_before);
        let messages = window.until_change_of(logged).filter(is_in_time).filter(|it| it.tells_of(logged));
        let Some(message) = messages.filter_map(|it| it.answer.as_ref()).last() else { return Ok(false) };
        self.hear(&self.ids.ours_in(&message.root), client).await?;
        self.objects.unsure.insert(key.clone());
        Ok(true)
    }

    /// Where the log gives no time, some may have passed. It goes on to the object's next event.
    async fn wait_for(&self, step: &Step, window: &Window, key: &Key) -> Result<bool> {
        let registry = self.clients.registry();
        let latest = step.moment.or(window.next_moment()).unwrap_or(registry.recent_time().plus_months(3));
        let is_timed = window.ahead().any(|it| it.stamp > step.stamp) && window.next_moment().is_none();
        let next = registry.view(key).await.ok().and_then(|view| view.next_event).map(|event| event.at);
        let next = next
            .filter(|at| !is_timed && *at > registry.recent_time() && *at <= latest.min(Time::CLOCK_LIMIT));
        self.advance_to(next).await.map(|()| next.is_some())
    }
}

/// Another result code outweighs any number of other elements.
fn weight(findings: &[Finding]) -> (bool, usize) {
    (findings.iter().any(|it| it.aspect == Aspect::Code), findings.len())
}

fn set_text(element: &mut Element, name: &str, text: &str) {
    if element.name == name {
        element.text = text.into();
    }
    element.children.iter_mut().for_each(|child| set_text(child, name, text));
}
