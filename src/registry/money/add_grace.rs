//! Counting a month's creates and add grace deletes, in a zone that caps its refunds.

use crate::{
    model::{
        money::add_grace::{AddGraceLimit, AddGraceMonth},
        value::{name::DomainName, text::ClientId},
    },
    registry::{error::Result, flow::Flow},
};

impl Flow<'_> {
    async fn capped_month(
        &mut self,
        payer: &ClientId,
        name: &DomainName,
    ) -> Result<Option<(AddGraceMonth, AddGraceLimit)>> {
        let capped =
            self.policy.zone_of_domain(name).and_then(|(zone, rules)| Some((zone, rules.add_grace_limit?)));
        let Some((zone, limit)) = capped.filter(|_| self.pays(payer)) else { return Ok(None) };
        let stored = self.tx.entity(&AddGraceMonth::key(payer, zone)).await?;
        Ok(Some((AddGraceMonth::current(stored, payer, zone, self.now), limit)))
    }

    pub(super) async fn count_create(&mut self, payer: &ClientId, name: &DomainName) -> Result<()> {
        let Some((mut month, _)) = self.capped_month(payer, name).await? else { return Ok(()) };
        month.created = month.created.saturating_add(1);
        Ok(self.tx.put_entity(&month).await?)
    }

    /// Whether the create is refunded. It always is when the delete is not the registrar's own.
    pub(super) async fn count_add_grace_delete(
        &mut self,
        payer: &ClientId,
        name: &DomainName,
    ) -> Result<bool> {
        let capped = self.capped_month(payer, name).await?.filter(|_| self.by_registrar());
        let Some((mut month, limit)) = capped else { return Ok(true) };
        let is_refunded = month.delete(limit);
        self.tx.put_entity(&month).await?;
        Ok(is_refunded)
    }
}
