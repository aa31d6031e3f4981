//! URS, UDRP and registry locks. They overlap, and lifting one leaves the others.

use crate::{
    model::{
        object::record::{Data, Object},
        outcome::Outcome,
        poll::change::Alteration,
        value::{
            case::Case,
            key::Key,
            refusal::Code,
            status::{Lock, Status},
            text::CaseId,
        },
    },
    registry::{error::Result, flow::Flow},
};

impl Flow<'_> {
    /// A URS lock on a suspended domain is the step back from suspension to lock.
    pub async fn lock<T: Data>(&mut self, key: &Key, lock: Lock) -> Result<Outcome> {
        let (before, object) = self.begin_lock::<T>(key, lock).await?;
        self.end_lock_change(&before, object, lock).await
    }

    pub async fn unlock<T: Data>(&mut self, key: &Key, lock: Lock) -> Result<Outcome> {
        let before: Object<T> = self.load_own(key).await?;
        let mut object = before.clone();
        let Some(case) = take_lock(&mut object, lock) else {
            return Err(Code::StatusProhibits.because(format!("{key} has no {lock}")).into());
        };
        self.actor.case = self.actor.case.take().or(case);
        object.statuses.unlock(lock);
        self.end_lock_change(&before, object, lock).await
    }

    /// Gives the object as it is and as it will be when locked.
    pub async fn begin_lock<T: Data>(&mut self, key: &Key, lock: Lock) -> Result<(Object<T>, Object<T>)> {
        let mut object: Object<T> = self.load_own(key).await?;
        let standing = take_lock(&mut object, lock).flatten();
        self.actor.case = self.actor.case.take().or(standing).or_else(|| match lock {
            Lock::Urs => Some(Case::urs(CaseId::numbered("urs", object.id))),
            Lock::Udrp => Some(Case::udrp(CaseId::numbered("udrp", object.id))),
            Lock::Registry => None,
        });
        // RFC 5731 §2.3 forbids a lock's statuses beside pendingUpdate and pendingTransfer.
        if object.pending() == Some(Status::PendingUpdate) {
            object = Box::pin(self.cancel_review(object)).await?;
        }
        let before = self.cancel_pending_transfer(object).await?;
        let mut locked = before.clone();
        locked.locks.insert(lock, self.actor.case.clone());
        locked.statuses.lock(lock, T::KIND);
        Ok((before, locked))
    }

    async fn end_lock_change<T: Data>(
        &mut self,
        before: &Object<T>,
        mut object: Object<T>,
        lock: Lock,
    ) -> Result<Outcome> {
        if lock == Lock::Urs
            && let Some(domain) = object.data.as_domain()
            && self.lift_suspension(domain, &mut object.statuses).await?
        {
            // Subordinate hosts may have come back.
            object.related = self.load_own::<T>(&before.key()).await?.related;
        }
        self.alter(before, object, Alteration::Update).await?;
        Ok(Outcome::Done)
    }
}

/// The case of a lock that stands. A URS suspension can be undone even if its statuses have gone.
fn take_lock<T: Data>(object: &mut Object<T>, lock: Lock) -> Option<Option<Case>> {
    let is_suspended =
        lock == Lock::Urs && object.data.as_domain().is_some_and(|domain| domain.suspended.is_some());
    object.locks.remove(&lock).filter(|_| is_suspended || object.statuses.is_held_by(lock))
}
