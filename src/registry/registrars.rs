//! Registrars: making, changing and deleting them, and logging in.

use super::{
    error::{Error, Result, unknown_registrar},
    flow::Flow,
    handle::Registry,
    idempotency::Idempotency,
    money::accounts::account,
};
use crate::{
    model::{
        actor::{Actor, OPERATOR},
        extension::security::{EventKind, SecurityEvent},
        object::{kinds::for_kind, record::Data},
        registrar::{Declared, Fingerprint, NewRegistrar, Registrar, RegistrarPatch, RegistrarView},
        value::{
            auth::Password,
            key::Kind,
            page::Page,
            refusal::Code,
            text::{ClientId, Literal, Who},
        },
    },
    store::Filter,
};

impl Registry {
    pub async fn registrar(&self, id: &ClientId) -> Result<RegistrarView> {
        let mut conn = self.store.read().await?;
        let (registrar, queued) = conn.registrar(id).await?.ok_or_else(|| unknown_registrar(id))?;
        Ok(RegistrarView::new(registrar, queued, account(&mut conn, id).await?.shown()))
    }

    /// Changes whenever a registrar does. Another server's change shows within one tick.
    pub fn revision(&self) -> i64 {
        self.seen.borrow().revision
    }

    pub async fn registrars(&self, after: &str, limit: usize) -> Result<Page<RegistrarView>> {
        let (mut conn, mut items) = (self.store.read().await?, Vec::new());
        let page = conn.registrars(after, limit).await?;
        for (registrar, queued) in page.items {
            let funds = account(&mut conn, &registrar.id).await?.shown();
            items.push(RegistrarView::new(registrar, queued, funds));
        }
        Ok(Page { items, next: page.next })
    }

    pub async fn create_registrar(
        &self,
        new: &NewRegistrar,
        key: Option<Idempotency>,
    ) -> Result<RegistrarView> {
        let declared = self.passwords.hashed(new, &self.configured).await?;
        self.transact(Actor::clock(), key, |flow| {
            Box::pin(async move {
                let id = &declared.registrar.id;
                if flow.tx.registrar(id).await?.is_some() {
                    return Err(Code::Exists
                        .because(format!("registrar {id} already exists"))
                        .field("id")
                        .into());
                }
                flow.declare(&declared).await?;
                let funds = account(flow.tx, id).await?.shown();
                Ok(RegistrarView::new(declared.registrar, 0, funds))
            })
        })
        .await
    }

    pub async fn patch_registrar(
        &self,
        id: &ClientId,
        patch: RegistrarPatch,
        key: Option<Idempotency>,
    ) -> Result<RegistrarView> {
        patch.password.iter().try_for_each(|password| self.configured.permit_password(password))?;
        patch.security_events.iter().flatten().try_for_each(SecurityEvent::check)?;
        let hash = match &patch.password {
            Some(password) => Some(self.passwords.hash(password).await?),
            None => None,
        };
        let id = id.clone();
        self.transact(Actor::clock(), key, |flow| {
            Box::pin(async move {
                let (held, queued) = flow.tx.registrar(&id).await?.ok_or_else(|| unknown_registrar(&id))?;
                let mut kept = held.security_events;
                kept.retain(|event| hash.is_none() || event.kind != EventKind::Password);
                let registrar = Registrar {
                    id,
                    security_events: patch.security_events.unwrap_or(kept),
                    password_hash: hash.unwrap_or(held.password_hash),
                    client_cert_sha256: patch.client_cert_sha256.unwrap_or(held.client_cert_sha256),
                    profile: held.profile.patched(&patch.profile),
                };
                flow.store_registrar(&registrar).await?;
                let funds = match patch.account {
                    Some(asked) => flow.set_account(&registrar.id, asked.as_ref()).await?,
                    None => account(flow.tx, &registrar.id).await?.shown(),
                };
                Ok(RegistrarView::new(registrar, queued + i64::from(!flow.queued.is_empty()), funds))
            })
        })
        .await
    }

    /// Its queue, account and applications go with it, and the transfers that it asked for are cancelled.
    pub async fn delete_registrar(&self, id: ClientId, key: Option<Idempotency>) -> Result<RegistrarView> {
        self.transact(Actor::operator(Who::literal(OPERATOR)), key, |flow| {
            Box::pin(async move {
                let (held, queued) = flow.tx.registrar(&id).await?.ok_or_else(|| unknown_registrar(&id))?;
                for kind in Kind::ALL {
                    for_kind!(kind, T => {
                        flow.require_none_sponsored::<T>(&id).await?;
                        flow.cancel_transfers_to::<T>(&id).await?;
                    });
                }
                flow.on_registrar_reset(&id).await?;
                let funds = account(flow.tx, &id).await?.shown();
                flow.tx.remove_registrar(&id).await?;
                Ok(RegistrarView::new(held, queued, funds))
            })
        })
        .await
    }

    /// Checks a login. Only someone who has the password learns that the certificate is wrong.
    pub async fn authenticate(
        &self,
        id: &ClientId,
        password: &Password,
        certificate: Option<&Fingerprint>,
    ) -> Result<Registrar> {
        let found = self.store.read().await?.registrar(id).await?;
        let why = match found {
            Some((registrar, _)) if self.passwords.verify(password, &registrar.password_hash).await? => {
                match (&registrar.client_cert_sha256, certificate) {
                    (Some(_), None) => "this registrar must present its client certificate",
                    (Some(bound), Some(shown)) if bound != shown => {
                        "the client certificate is not this registrar's"
                    }
                    _ => return Ok(registrar),
                }
            }
            _ => "the client identifier or the password is wrong",
        };
        Err(Code::Authentication.because(why).into())
    }

    /// A registrar that anyone who has read the README can log in as.
    pub async fn with_default_password(&self) -> Result<Option<ClientId>> {
        for NewRegistrar { id, password, .. } in NewRegistrar::defaults() {
            match self.authenticate(&id, &password, None).await {
                Ok(_) => return Ok(Some(id)),
                Err(Error::Refused(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        Ok(None)
    }
}

impl Flow<'_> {
    pub async fn registrar_ids(&mut self) -> Result<Vec<ClientId>> {
        Ok(self.tx.registrars("", usize::MAX).await?.map(|(registrar, _)| registrar.id).items)
    }

    async fn require_none_sponsored<T: Data>(&mut self, id: &ClientId) -> Result<()> {
        let Some(object) = self.tx.objects::<T>(Filter::new(Some(id), "", 1)).await?.items.pop() else {
            return Ok(());
        };
        let why = format!("{id} still sponsors {}; transfer or purge its objects first", object.key());
        Err(Code::AssociationProhibits.because(why).into())
    }

    pub async fn cancel_transfers_to<T: Data>(&mut self, gaining: &ClientId) -> Result<()> {
        for object in self.tx.in_transfer::<T>().await? {
            if object.pending_transfer().is_some_and(|transfer| transfer.gaining == *gaining) {
                self.cancel_pending_transfer(object).await?;
            }
        }
        Ok(())
    }

    pub async fn declare(&mut self, Declared { registrar, account }: &Declared) -> Result<()> {
        self.put_registrar(registrar).await?;
        if account.is_some() {
            self.set_account(&registrar.id, account.as_ref()).await?;
        }
        Ok(())
    }

    pub async fn put_registrar(&mut self, registrar: &Registrar) -> Result<()> {
        let id = &registrar.id;
        if *id == self.policy.registry.id {
            return Err(Code::Exists
                .because(format!("{id} is the registry's own identifier"))
                .field("id")
                .into());
        }
        self.store_registrar(registrar).await
    }
}
