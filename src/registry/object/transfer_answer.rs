//! Answering a transfer request as the losing registrar, where its profile asks for that.

use crate::{
    model::{
        actor::Actor,
        command::{Command, TransferCommand},
        object::{
            contact::ContactData,
            domain::DomainData,
            record::{Data, Object},
            transfer::TransferOp,
        },
        registrar::{OnTransfer, Registrar},
        value::text::TrId,
    },
    registry::{error::Result, flow::Flow},
};

impl Flow<'_> {
    /// It is that registrar's own command. If the registry refuses it, the transfer stays pending.
    pub(super) async fn answer_transfer<T: Data>(&mut self, mut object: Object<T>) -> Result<()> {
        let losing = self.tx.registrar(&object.sponsor).await?;
        let op = match losing.map(|(losing, _)| losing.profile.on_transfer) {
            Some(OnTransfer::Approve) => Some(TransferOp::Approve),
            Some(OnTransfer::Reject) => Some(TransferOp::Reject),
            Some(OnTransfer::Ignore) | None => None,
        };
        if op.is_some() {
            self.actor = Actor::registrar(&object.sponsor, TrId::new(None));
            let command = Command::Transfer(object.key(), TransferCommand { op, ..Default::default() });
            let savepoint = self.savepoint();
            let outcome = self.execute(command).await;
            self.described = Default::default();
            match self.end_savepoint_by(savepoint, outcome)? {
                Ok(_) => return Ok(()),
                Err(refusal) => tracing::warn!(
                    object = %object.key(), reason = ?refusal.reason, "the answer of on_transfer was refused"
                ),
            }
        }
        object.transfer.iter_mut().for_each(|transfer| transfer.answer_at = None);
        self.save(&object).await
    }

    /// Stores a registrar. A new `on_transfer` or `answer_after` also holds for the requests that are pending.
    pub async fn store_registrar(&mut self, registrar: &Registrar) -> Result<()> {
        let before = self.tx.registrar(&registrar.id).await?;
        self.tx.put_registrar(registrar).await?;
        let answer = |it: &Registrar| it.profile.answer_time(self.now);
        if before.is_some_and(|(before, _)| answer(&before) != answer(registrar)) {
            self.plan_answers::<DomainData>(registrar).await?;
            self.plan_answers::<ContactData>(registrar).await?;
        }
        Ok(())
    }

    async fn plan_answers<T: Data>(&mut self, losing: &Registrar) -> Result<()> {
        for mut object in self.tx.in_transfer::<T>().await? {
            if let Some(transfer) = object.transfer.as_mut().filter(|it| it.losing == losing.id) {
                transfer.answer_at = losing.profile.answer_time(transfer.requested_at);
                self.save(&object).await?;
            }
        }
        Ok(())
    }
}
