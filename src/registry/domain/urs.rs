//! URS suspension, and putting back what it set aside.

use crate::{
    model::{
        command::{Origin, Suspension},
        object::{
            domain::{DomainData, NAME_SERVERS, NameServer, SavedHost, Suspended},
            host::HostData,
            kinds::Domain,
            record::Object,
        },
        outcome::Outcome,
        poll::change::Alteration,
        value::{
            dnssec::Dnssec,
            key::Key,
            name::DomainName,
            status::{Lock, Status, Statuses},
        },
        zone_policy::NsForm,
    },
    registry::{error::Result, flow::Flow},
};

impl Flow<'_> {
    pub async fn suspend(&mut self, key: &Key, suspension: Suspension) -> Result<Outcome> {
        let policy = self.policy.clone();
        let (before, mut domain) = self.begin_lock::<DomainData>(key, Lock::Urs).await?;
        let zone = policy.for_domain(&before.data.name);
        let provider = policy.registry.urs_name_servers.iter().cloned().map(NameServer::named);
        let servers = suspension.ns.unwrap_or_else(|| provider.collect());
        if zone.name_servers == NsForm::Objects {
            self.create_provider_hosts(&servers).await?;
        }
        let servers = self.name_servers(&before.data.name, servers, false).await?;
        let client_hold = domain.statuses.take(Status::ClientHold);
        if domain.data.suspended.is_none() {
            let (ns, dnssec) = (before.data.ns.clone(), before.data.dnssec.clone());
            domain.data.suspended =
                Some(Suspended { ns, hosts: self.save_hosts(&before).await?, dnssec, client_hold });
        }
        domain.data.ns.clear();
        NAME_SERVERS.add(&mut domain.data.ns, &servers)?;
        domain.data.dnssec = Dnssec::new(&suspension.ds, &[], None, zone.max_dnssec_records)?;
        self.alter(&before, domain, Alteration::Update).await?;
        Ok(Outcome::Done)
    }

    /// The configured name servers become hosts of the registry's own when they are first used.
    async fn create_provider_hosts(&mut self, used: &[NameServer]) -> Result<()> {
        let policy = self.policy.clone();
        let registry = &policy.registry;
        for name in &registry.urs_name_servers {
            if used.iter().any(|server| server.name == *name)
                && self.tx.object::<HostData>(name).await?.is_none()
            {
                // External even where a root zone is served, under which no name would be.
                let data = HostData { name: name.clone(), addresses: Vec::new(), superordinate: None };
                let host = self.new_object(Origin::from(&registry.id), data).await?;
                self.insert(&host).await?;
            }
        }
        Ok(())
    }

    async fn save_hosts(&mut self, domain: &Domain) -> Result<Vec<SavedHost>> {
        let mut saved = Vec::new();
        for server in domain.data.ns.iter().filter(|server| server.is_object()) {
            if let Some(Object { sponsor, data, .. }) = self.tx.object::<HostData>(&server.name).await? {
                saved.push(SavedHost {
                    sponsor,
                    name: data.name,
                    addresses: data.addresses,
                    superordinate: data.superordinate,
                });
            }
        }
        Ok(saved)
    }

    /// Undoes a suspension, if there is one, and says whether there was.
    pub async fn lift_suspension(
        &mut self,
        domain: &mut DomainData,
        statuses: &mut Statuses,
    ) -> Result<bool> {
        let Some(suspended) = domain.suspended.take() else { return Ok(false) };
        domain.ns.clear();
        for server in suspended.ns {
            match suspended.hosts.iter().find(|host| host.name == server.name) {
                Some(saved) if !self.bring_back(saved, &domain.name).await? => {}
                _ => domain.ns.push(server),
            }
        }
        domain.dnssec = suspended.dnssec;
        if let Some(hold) = suspended.client_hold {
            statuses.put_back(Status::ClientHold, hold);
        }
        Ok(true)
    }

    /// Says whether the host is there now. It is not if its own domain has gone or changed hands.
    async fn bring_back(&mut self, saved: &SavedHost, domain: &DomainName) -> Result<bool> {
        if let Some(before) = self.tx.object::<HostData>(&saved.name).await? {
            // Glue under another domain is that domain's business.
            let own_glue = before.data.superordinate.as_ref() == Some(domain) && !saved.addresses.is_empty();
            if own_glue && before.data.addresses != saved.addresses {
                let mut host = before.clone();
                host.data.addresses.clone_from(&saved.addresses);
                self.alter(&before, host, Alteration::Update).await?;
            }
            return Ok(true);
        }
        let (mut sponsor, mut in_transfer) = (saved.sponsor.clone(), false);
        if let Some(name) = &saved.superordinate {
            let may_have_it =
                |parent: &Domain| name == domain || parent.deletion.is_none() && parent.sponsor == sponsor;
            let Some(parent) = self.tx.object::<DomainData>(name).await?.filter(may_have_it) else {
                return Ok(false);
            };
            (in_transfer, sponsor) = (parent.pending_transfer().is_some(), parent.sponsor);
        }
        let SavedHost { name, addresses, superordinate, .. } = saved.clone();
        let mut host =
            self.new_object(Origin::from(&sponsor), HostData { name, addresses, superordinate }).await?;
        host.related.superordinate_in_transfer = in_transfer;
        self.insert(&host).await?;
        Ok(true)
    }
}
