//! Host create and update (RFC 5732 §3.2.1, §3.2.5).

use crate::{
    model::{
        command::{HostItems, HostValues, NewHost, Origin, Update},
        description::fields::FieldUpdate,
        object::{
            host::{ADDRESSES, HostData, MAX_ADDRESSES, check_glue},
            kinds::{Domain, Host},
        },
        outcome::Outcome,
        poll::change::Alteration,
        value::{key::Key, name::DomainName, refusal::Code, status::Status, text::ClientId},
    },
    registry::{
        error::Result,
        flow::{Flow, load, usable},
    },
};

impl Flow<'_> {
    pub async fn create_host(
        &mut self,
        origin: Origin,
        NewHost { name, addresses }: NewHost,
    ) -> Result<Outcome> {
        let data = HostData { superordinate: self.policy.superordinate(&name)?, name, addresses };
        let mut host = self.new_object(origin, data).await?;
        host.related.superordinate_in_transfer = self.check_superordinate(&host.data, &host.sponsor).await?;
        check_glue(&host.data.name, &host.data.addresses, host.data.superordinate.is_some())?;
        ADDRESSES.at_most(&host.data.addresses, self.policy.for_object(&host.key()).max_addresses)?;
        self.insert(&host).await?;
        Ok(Outcome::Created { object: host.key(), at: host.created_at, expires_at: None })
    }

    pub async fn update_host(&mut self, key: &Key, update: Update<HostItems, HostValues>) -> Result<Outcome> {
        let Update { add, remove, change, op } = update;
        let before: Host = self.load_own(key).await?;
        let mut host = before.clone();
        self.update_statuses(&mut host, &add.statuses, &remove.statuses)?;
        self.update_fields(
            &mut host,
            FieldUpdate { add: &add.fields, remove: &remove.fields, change: &change.fields },
        )?;
        ADDRESSES.at_most(&add.addresses, MAX_ADDRESSES).map_err(|refusal| refusal.within("add"))?;
        ADDRESSES.edit(&mut host.data.addresses, &add.addresses, &remove.addresses)?;

        let mut users = Vec::new();
        if let Some(name) = change.name.filter(|name| *name != before.data.name) {
            users = self.users_of(key).await?;
            self.rename(&mut host, name, &users)
                .await
                .map_err(|error| error.map_refusal(|refusal| refusal.within("change")))?;
        }
        let data = &host.data;
        if data.superordinate.is_some() && data.addresses.is_empty() && !remove.addresses.is_empty() {
            let reason = format!("{} is a subordinate host and must keep at least one address", data.name);
            return Err(Code::Policy
                .because(reason)
                .field(ADDRESSES.field)
                .item(usize::MAX)
                .within("remove")
                .into());
        }
        let kept = data.addresses.len() - add.addresses.len();
        check_glue(&data.name, &data.addresses, data.superordinate.is_some()).map_err(|refusal| {
            match refusal.place.first().and_then(|list| list.item?.checked_sub(kept)) {
                Some(added) => refusal.item(added).within("add"),
                // The addresses that it had were right for its old name.
                None => refusal.within("add").unplaced().part("name").part("change"),
            }
        })?;

        if !add.addresses.is_empty() {
            let limit = self.policy.for_object(&host.key()).max_addresses;
            ADDRESSES.at_most(&data.addresses, limit).map_err(|refusal| refusal.within("add"))?;
        }

        let name = self.alter(&before, host, Alteration::update(op)).await?.data.name;
        for user in users {
            // Loaded anew, since the host may have joined or left this domain's subordinates.
            let mut domain: Domain = load(self.tx, &user.key()).await?;
            domain.data.rename_host(&before.data.name, &name);
            self.replace(&user, &domain, Alteration::Update).await?;
        }
        if name != before.data.name {
            self.on_link_change(key, |domain| domain.rename_host(&before.data.name, &name)).await?;
        }
        Ok(Outcome::Done)
    }

    async fn rename(&mut self, host: &mut Host, name: DomainName, users: &[Domain]) -> Result<()> {
        let external = host.data.superordinate.is_none();
        let others = self.other_users_of(&host.key()).await?;
        let is_shared = users.iter().chain(&others).any(|domain| domain.sponsor != host.sponsor);
        if self.by_registrar() && external && is_shared {
            let reason = format!("{} is external, and another registrar's domain uses it", host.key());
            return Err(Code::AssociationProhibits.because(reason).part("name").into());
        }
        self.require_free(&Key::Host(name.clone())).await?;
        self.tx.move_history(&host.data.name, &name).await?;
        host.data.superordinate = self.policy.superordinate(&name)?;
        host.data.name = name;
        host.related.superordinate_in_transfer = self.check_superordinate(&host.data, &host.sponsor).await?;
        Ok(())
    }

    /// A subordinate host belongs to its domain's sponsor. Says whether that domain is in transfer.
    pub async fn check_superordinate(&mut self, host: &HostData, sponsor: &ClientId) -> Result<bool> {
        let Some(name) = &host.superordinate else { return Ok(false) };
        let domain = usable(self.tx.superordinate(name).await?, &Key::Domain(name.clone()))
            .map_err(|refusal| refusal.field("name"))?;
        if domain.sponsor != *sponsor {
            let reason = format!("{} is under {name}, which another registrar sponsors", host.name);
            return Err(Code::Authorization.because(reason).field("name").into());
        }
        if self.by_registrar() && domain.is_pending_create() {
            return Err(domain
                .prohibited_by(Status::PendingCreate, "subordinate hosts")
                .field("name")
                .into());
        }
        Ok(domain.pending_transfer().is_some())
    }

    /// Hosts that were there before their domain pass to its sponsor.
    pub async fn take_over_hosts(&mut self, domain: &Domain) -> Result<()> {
        for name in &domain.related.subordinate_hosts {
            let before: Host = load(self.tx, &Key::Host(name.clone())).await?;
            if before.sponsor != domain.sponsor {
                let host = Host { sponsor: domain.sponsor.clone(), ..before.clone() };
                self.alter(&before, host, Alteration::Update).await?;
            }
        }
        Ok(())
    }

    /// The domains that use a host or contact.
    pub async fn users_of(&mut self, key: &Key) -> Result<Vec<Domain>> {
        let mut users = Vec::new();
        for name in self.tx.users(key).await? {
            users.push(load(self.tx, &Key::Domain(name)).await?);
        }
        Ok(users)
    }
}
