//! Carrying out a case's set-up, and noting what the client should find.

use rand::distr::{Alphanumeric, SampleString};

use super::{
    case::{Case, Suite},
    script::{Script, Step, valid},
    test_bed::TestBed,
};
use crate::{
    epp::{self, Response, client::Polled, xml},
    lab::faults::Fault,
    model::{
        poll::message::{Content, Message},
        registrar::{NewRegistrar, ProfilePatch},
        value::{
            key::{Key, Kind},
            refusal::Code,
            text::ClientId,
        },
        wire::Styles,
    },
    registry::{Error, Footprint},
};

pub struct Staged {
    pub registrar: ClientId,
    /// Each message's number, and what a correct client reads from it.
    pub expected: Vec<(i64, Polled)>,
    pub given: Vec<(&'static str, String)>,
    pub footprint: Footprint,
}

impl TestBed<'_> {
    pub(super) fn script(&self, seed: u64, name: &str, registrar: Option<&ClientId>) -> Script {
        Script::new(seed, name, registrar, &self.registry.policy(), self.registry.recent_time())
    }

    /// Gives the new registrar's password.
    pub(super) async fn enrol(&self, id: &ClientId, profile: ProfilePatch) -> Result<String, Error> {
        let password = Alphanumeric.sample_string(&mut rand::rng(), 16);
        self.registry
            .create_registrar(
                &NewRegistrar {
                    id: id.clone(),
                    password: valid(&password),
                    client_cert_sha256: None,
                    account: None,
                    profile,
                },
                None,
            )
            .await?;
        Ok(password)
    }

    /// Makes sure of the registrar on the other side of transfers.
    pub(super) async fn enrol_rival(&self) -> Result<(), Error> {
        let rival = self.script(0, "", None).rival;
        match self.registry.registrar(&rival).await {
            Err(Error::Refused(_)) => self.enrol(&rival, ProfilePatch::default()).await.map(drop),
            found => found.map(drop),
        }
    }

    /// `after` is the last message in the queue that is not this case's.
    pub(super) async fn stage(&self, case: &Case, mut script: Script, after: i64) -> Result<Staged, Error> {
        if case.rule.suite == Suite::ChangePoll && !script.has_change_polls {
            return Err(Code::Policy.because("this registry sends no change polls").into());
        }
        (case.script)(&mut script);
        let registry = self.registry.under(script.policy(&self.registry.policy()));
        let test_bed = TestBed { registry: &registry, ..*self };
        let Script { registrar, steps, given, .. } = script;
        let mut footprint = Footprint::default();
        // The client is to create some of the names that it is given.
        footprint.objects.extend(given.iter().filter_map(|(_, name)| name.parse().ok()).map(Key::Domain));
        for step in steps {
            match &step {
                Step::Run(_, command) => footprint.objects.push(command.object()),
                Step::Request(_, id, _) => footprint.change_requests.push(id.clone()),
                _ => {}
            }
            if let Err(error) = test_bed.take(step, &registrar, after).await {
                test_bed.take(Step::Forget, &registrar, after).await?;
                return Err(error);
            }
        }
        let read = |(number, message): (i64, Message)| {
            let about =
                message.content.subject().filter(|_| matches!(message.content, Content::RegistryNotice(_)));
            let response = Response::preview(
                case.styles.message_id(number, &registry.policy().dialect),
                1,
                message,
                &registry.policy(),
                &case.styles,
            );
            let sent = epp::parse(&xml::write(&response, &Styles::default()), 64).ok()?;
            let mut polled = Polled::read(&sent)?;
            // A client that knows the registry finds the name wherever the notice has it.
            if let Some((kind, name)) =
                about.filter(|(_, name)| sent.find(&|it| it.token() == *name).is_some())
            {
                polled.is_name_optional = true;
                (polled.service, polled.name) = (kind.parse::<Kind>().ok().map(Into::into), Some(name));
            }
            Some((number, polled))
        };
        let queued = self.registry.queue(&registrar, after, usize::MAX).await?.items;
        let subjects = queued.iter().filter_map(|(_, message)| message.content.subject());
        footprint
            .objects
            .extend(subjects.filter_map(|(kind, name)| Key::forgiving(kind.parse().ok()?, &name).ok()));
        let expected: Vec<_> = queued.into_iter().filter_map(read).collect();
        if expected.is_empty() && case.tick.is_none() {
            return Err(Code::Policy.because("this registry sends none of the case's messages").into());
        }
        Ok(Staged { registrar, expected, given, footprint })
    }

    /// `earlier` is the number of messages that the client meets before this case's. Gives the fault's id.
    pub(super) fn arm(
        &self,
        case: &Case,
        registrar: &ClientId,
        earlier: usize,
    ) -> Result<Option<i64>, Error> {
        let Some(fault) = case.fault.clone() else { return Ok(None) };
        let is_per_message = fault.command.as_ref().is_some_and(|command| command.starts_with("poll"));
        let skip = fault.skip + if is_per_message { u32::try_from(earlier).unwrap_or_default() } else { 0 };
        let fault = Fault { registrar: Some(registrar.clone()), skip, ..fault };
        Ok(Some(self.faults.arm(fault, self.registry.recent_time())?.id))
    }

    async fn take(&self, step: Step, registrar: &ClientId, after: i64) -> Result<(), Error> {
        let registry = self.registry;
        match step {
            Step::Run(actor, command) => registry.execute(actor, *command).await.map(drop),
            Step::Request(actor, id, command) => registry.change_request(actor, id, command).await.map(drop),
            Step::Approve(actor, id) => registry.decide(actor, None, id, true).await.map(drop),
            Step::Notice(text) => {
                registry.announce(registrar.clone(), text.to_string(), Content::Notice, None).await.map(drop)
            }
            Step::Tell(name, make) => {
                let info = registry.view(&Key::Domain(name.clone())).await?.info;
                let (text, content) = make(name, info, registry.recent_time());
                registry.announce(registrar.clone(), text.into(), content, None).await.map(drop)
            }
            Step::RequireNotice => {
                let queued = registry.queue(registrar, after, usize::MAX).await?.items;
                let is_caused =
                    queued.iter().any(|(_, message)| matches!(message.content, Content::RegistryNotice(_)));
                Ok(is_caused
                    .then_some(())
                    .ok_or_else(|| Code::Policy.because("the notice's condition does not hold here"))?)
            }
            Step::Forget => {
                for (number, _) in registry.queue(registrar, after, usize::MAX).await?.items {
                    registry.ack(registrar, number).await?;
                }
                Ok(())
            }
        }
    }
}
