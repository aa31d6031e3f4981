//! Offline review of a registrar's create, update or renew (RFC 5731 §3.3).

use std::ops::ControlFlow;

use crate::{
    model::{
        command::Command,
        money::prices::Billed,
        object::{
            kinds::Domain,
            record::{Data, Object},
            review::Review,
        },
        outcome::Outcome,
        poll::{
            change::{Alteration, Purge, Role},
            message::{Completion, Message},
        },
        value::{key::Key, name::DomainName, refusal::Code},
        zone_policy::Reviewed,
    },
    registry::{
        error::{Error, Result},
        flow::{Audience, Flow, load},
        hooks::points::{Deferral, DomainCreate, Registration},
        money::{charges::total, holds::Purpose},
    },
};

/// Holds a registrar's update or renew, if its zone reviews those.
pub async fn hold_command(flow: &mut Flow<'_>, command: Command) -> Result<ControlFlow<Outcome, Command>> {
    let review = match &command {
        Command::UpdateDomain(name, _) => flow.new_review(name, Reviewed::Update),
        Command::Renew { name, .. } => flow.new_review(name, Reviewed::Renew),
        _ => None,
    };
    Ok(match review {
        Some(review) => ControlFlow::Break(Box::pin(flow.hold(review, command)).await?),
        None => ControlFlow::Continue(command),
    })
}

pub async fn defer_create(
    flow: &mut Flow<'_>,
    create: &DomainCreate,
    domain: &mut Domain,
) -> Result<Option<Deferral>> {
    let (name, months) = (&create.new.name, create.new.period.months());
    let Some(review) = flow.new_review(name, Reviewed::Create) else { return Ok(None) };
    domain.review = Some(Review { months, ..review });
    domain.data.graces.clear();
    flow.promise(&domain.sponsor, Purpose::Review(name), (name, Billed::Create, months)).await?;
    Ok(Some(Deferral::Pending))
}

impl Flow<'_> {
    /// A change request has a review of its own, so its actions are not held again.
    fn new_review(&self, name: &DomainName, what: Reviewed) -> Option<Review> {
        let zone = self.policy.for_domain(name);
        let is_held = self.by_registrar() && self.audience == Audience::Others && zone.review.contains(&what);
        is_held.then(|| Review {
            trid: self.actor.trid.clone(),
            until: self.now.plus(zone.review_period),
            waiting: None,
            months: 0,
        })
    }

    /// Refuses now what could not run now, and otherwise keeps the command on its domain.
    async fn hold(&mut self, review: Review, mut command: Command) -> Result<Outcome> {
        let (savepoint, audience) =
            (self.savepoint(), std::mem::replace(&mut self.audience, Audience::Nobody));
        let rehearsed = self.execute(command.clone()).await;
        self.audience = audience;
        self.end_savepoint(savepoint, false)?;
        let outcome = Outcome::Reviewed(rehearsed?.into());
        self.seal(&mut command)?;
        let before: Domain = load(self.tx, &command.object()).await?;
        self.hold_funds(&before.sponsor, Purpose::Review(&before.data.name), total(&self.charges)).await?;
        let review = Some(Review { waiting: Some(command.into()), ..review });
        self.replace(&before, &Domain { review, ..before.clone() }, Alteration::Update).await?;
        Ok(outcome)
    }

    pub async fn decide(&mut self, key: &Key, approve: bool) -> Result<Outcome> {
        let before: Domain = load(self.tx, key).await?;
        let Some(review) = before.review.clone() else {
            return Err(Code::StatusProhibits.because(format!("{key} has no command under review")).into());
        };
        let mut decided = Domain { review: None, ..before.clone() };
        match (review.waiting.clone(), approve) {
            (None, true) => {
                self.end_review(&before, &review, None).await?;
                let add_grace = self.policy.for_domain(&before.data.name).add_grace;
                decided.data.begin_registration(review.months, self.now, add_grace);
                self.on_registration(
                    &mut decided,
                    Registration { months: review.months, was_requested: true },
                )
                .await?;
                self.replace(&before, &decided, Alteration::Update).await?;
            }
            (None, false) => {
                let how = if self.actor.role == Role::Clock { Purge::AutoDelete } else { Purge::Delete };
                self.purge(before, how).await?;
            }
            (Some(command), true) => {
                let savepoint = self.savepoint();
                self.end_review(&before, &review, None).await?;
                self.save(&decided).await?;
                let ran = self.run_approved(&before, *command).await;
                if let Err(refusal) = self.end_savepoint_by(savepoint, ran)? {
                    self.fail_review(before, &refusal.reason).await?;
                }
            }
            (Some(_), false) => drop(self.cancel_review(before).await?),
        }
        Ok(Outcome::Done)
    }

    /// The rules are those for the sponsor's own command, whoever lets it run.
    async fn run_approved(&mut self, before: &Domain, command: Command) -> Result<Outcome, Error> {
        let role = std::mem::replace(&mut self.actor.role, Role::Registrar(before.sponsor.clone()));
        let audience = std::mem::replace(&mut self.audience, Audience::All);
        self.last_shown = Some(before.info().into());
        let ran = self.execute(command).await;
        (self.actor.role, self.audience, self.last_shown) = (role, audience, None);
        ran
    }

    /// Rejects the command under review, if there is one. A create's status goes only with its domain.
    pub async fn cancel_review<T: Data>(&mut self, object: Object<T>) -> Result<Object<T>> {
        let why = self.actor.reason.as_deref().unwrap_or("the registry rejected it").to_owned();
        self.fail_review(object, &why).await
    }

    async fn fail_review<T: Data>(&mut self, before: Object<T>, why: &str) -> Result<Object<T>> {
        let Some(review) = before.review.clone() else { return Ok(before) };
        self.end_review(&before, &review, Some(why)).await?;
        if review.waiting.is_none() {
            return Ok(before);
        }
        let after = Object { review: None, ..before.clone() };
        self.replace(&before, &after, Alteration::Update).await?;
        Ok(after)
    }

    /// Frees the funds that were held, and tells the sponsor.
    async fn end_review<T: Data>(
        &mut self,
        object: &Object<T>,
        review: &Review,
        failure: Option<&str>,
    ) -> Result<()> {
        if let Key::Domain(name) = object.key() {
            self.release_funds(Purpose::Review(&name)).await?;
        }
        let text = match failure {
            None => "Pending action completed successfully.".to_owned(),
            Some(why) => format!("Pending action failed: {why}"),
        };
        let completion =
            Completion { command: review.trid.clone(), success: failure.is_none(), date: self.now };
        self.send(&object.sponsor, &[Message::pending_action(object.key(), completion, text)]).await
    }
}
