//! Making another registrar's domain that can be transferred in at once.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    model::{
        actor::{Actor, OPERATOR},
        auth_info_rules::AuthInfoSource,
        command::Command,
        draft::{DomainDraft, Draft},
        object::domain::{DomainContact, NameServer},
        value::{
            key::Key,
            moment::Moment,
            name::DomainName,
            refusal::Code,
            text::{ClientId, ContactId, Literal, Who},
            time::Time,
        },
        zone_policy::{Presence, ZonePolicy},
    },
    registry::{
        domain::delegation::lacking,
        error::Result,
        flow::{Audience, Flow},
        handle::Registry,
        idempotency::Idempotency,
    },
};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Offer {
    name: DomainName,
    registrar: ClientId,
    expires_at: Time,
    auth_info: String,
}

impl Registry {
    /// As with a fixture, no one is told and no one pays.
    pub async fn offer(
        &self,
        name: DomainName,
        sponsor: ClientId,
        key: Option<Idempotency>,
    ) -> Result<Offer> {
        let actor = Actor::operator(Who::literal(OPERATOR));
        self.transact(actor, key, |flow| Box::pin(flow.offer(name, sponsor))).await
    }
}

/// Past the transfer lock, with room for another year, and with all that the zone asks of a registrar's domain.
fn draft(name: &DomainName, sponsor: &ClientId, zone: &ZonePolicy, now: Time) -> DomainDraft {
    let contact = ContactId::placeholder_of(sponsor);
    let servers = (1..=zone.min_name_servers.max(2).min(zone.max_name_servers))
        .filter_map(|number| format!("ns{number}.other-registrar.invalid").parse().ok());
    DomainDraft {
        created_at: Some(Moment::At(now.minus_months(18).min(now.minus(zone.transfer_lock)))),
        expires_at: Some(Moment::At(now.plus_months(6))),
        registrant: (zone.registrant == Presence::Required).then(|| contact.clone()),
        contacts: lacking(zone, &[]).map(|role| DomainContact { role, id: contact.clone() }).collect(),
        ns: servers.map(NameServer::named).collect(),
        ..DomainDraft::established(name.clone(), sponsor.clone())
    }
}

impl Flow<'_> {
    async fn offer(&mut self, name: DomainName, sponsor: ClientId) -> Result<Offer> {
        let policy = self.policy.clone();
        let zone = policy.registrable(&name)?;
        if zone.auth_info.source == AuthInfoSource::Ignored {
            let why = "a domain here has no authInfo, so no registrar can ask for its transfer";
            return Err(Code::Policy
                .because(format!("{why}; use the transfer action with `to`"))
                .conflict()
                .into());
        }
        self.require_registrar(&sponsor, "registrar").await?;
        self.audience = Audience::Nobody;
        let command = draft(&name, &sponsor, zone, self.now).command(self.now);
        if let Command::CreateDomain(_, new) = &command {
            self.create_missing(&sponsor, new, &HashMap::new(), &mut Default::default()).await?;
        }
        self.execute(command).await?;
        let mut domain = self.load_own(&Key::Domain(name.clone())).await?;
        let auth_info = self.renew_auth_info(&mut domain)?;
        self.save(&domain).await?;
        Ok(Offer { name, registrar: sponsor, expires_at: domain.data.expires_at, auth_info })
    }
}
