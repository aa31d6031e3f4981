//! What the registry would publish for a zone, as a master file (RFC 1035 §5).

use std::{fmt::Arguments, net::IpAddr};

use tokio::{
    fs::File,
    io::{AsyncSeekExt, AsyncWriteExt},
};

use crate::{
    model::{
        actor::Actor,
        object::{domain::DomainData, host::HostData, kinds::Domain},
        value::{
            name::{DomainName, Zone},
            status::Status,
        },
    },
    registry::{error::Result, handle::Registry, idempotency::Idempotency},
    store::{Conn, Filter},
};

const DOMAINS_AT_ONCE: usize = 1000;
/// No one serves the zone, so its own name server is one that cannot exist.
const PRIMARY: &str = "ns.epp-sandbox.invalid.";
const UNPUBLISHED: [Status; 4] =
    [Status::ClientHold, Status::ServerHold, Status::PendingCreate, Status::PendingDelete];

impl Registry {
    /// It is of one moment, and passes through a scratch file so that a slow client holds no transaction.
    pub async fn zone_file(&self, zone: &Zone) -> Result<File> {
        self.rules_of(zone).await?;
        let (serial, policy) = (self.serial().await?, self.policy());
        let mut text = format!(
            "$ORIGIN {zone}.\n$TTL 3600\n\
            {zone}. IN SOA {PRIMARY} hostmaster.epp-sandbox.invalid. {serial} 1800 900 604800 3600\n\
            {zone}. IN NS {PRIMARY}\n"
        );
        let (mut file, mut conn, mut next) =
            (self.scratch_file()?, self.store.read().await?, Some(String::new()));
        conn.begin_repeatable_read().await?;
        while let Some(after) = next {
            let page = conn.objects::<DomainData>(Filter::new(None, &after, DOMAINS_AT_ONCE)).await?;
            for domain in &page.items {
                if policy.zone_of_domain(&domain.data.name).is_some_and(|(own, _)| own == zone)
                    && is_published(domain)
                {
                    text += &delegation(&mut conn, domain).await?;
                }
            }
            file.write_all(std::mem::take(&mut text).as_bytes()).await?;
            next = page.next;
        }
        conn.end_repeatable_read().await?;
        file.rewind().await?;
        Ok(file)
    }

    /// It is read while no writer runs, so a change that it counts is one that the file then shows.
    async fn serial(&self) -> Result<i64> {
        let changes = self.transact(Actor::clock(), None::<Idempotency>, |flow| {
            Box::pin(async move { Ok(flow.tx.current().changes()) })
        });
        Ok(changes.await? % (1 << 32))
    }
}

fn is_published(domain: &Domain) -> bool {
    !domain.data.ns.is_empty() && !domain.info().statuses.iter().any(|status| UNPUBLISHED.contains(status))
}

/// A host's addresses are published with the domain that it lies under, if any domain uses it.
async fn delegation(conn: &mut Conn, domain: &Domain) -> Result<String> {
    let (DomainData { name, ns, dnssec, .. }, mut text) = (&domain.data, String::new());
    let mut record = |owner: &DomainName, data: Arguments| text += &format!("{owner}. IN {data}\n");
    ns.iter().for_each(|server| record(name, format_args!("NS {server}.")));
    for ds in dnssec.ds.iter().cloned().chain(dnssec.keys.iter().filter_map(|key| key.ds(name))) {
        record(name, format_args!("DS {ds}"));
    }
    let attributes = ns.iter().filter(|server| server.name.is_within(name));
    let mut glue: Vec<_> = attributes.map(|it| (it.name.clone(), it.addresses.clone())).collect();
    for host in &domain.related.subordinate_hosts {
        let used = conn.object::<HostData>(host).await?.filter(|it| it.related.linked);
        glue.extend(used.map(|it| (it.data.name, it.data.addresses)));
    }
    for (host, addresses) in &glue {
        for address in addresses {
            let kind = if matches!(address, IpAddr::V4(_)) { "A" } else { "AAAA" };
            record(host, format_args!("{kind} {address}"));
        }
    }
    Ok(text)
}
