//! Registrars: making and changing them, and logging in.

use super::{
    error::{Error, Result, unknown_registrar},
    flow::Flow,
    handle::Registry,
    idempotency::Idempotency,
};
use crate::model::{
    actor::Actor,
    registrar::{Fingerprint, NewRegistrar, Profile, Registrar, RegistrarPatch, RegistrarView},
    value::{auth::Password, page::Page, refusal::Code, text::ClientId},
};

impl Registry {
    pub async fn registrar(&self, id: &ClientId) -> Result<RegistrarView> {
        let (registrar, queued) =
            self.store.read().await?.registrar(id).await?.ok_or_else(|| unknown_registrar(id))?;
        Ok(RegistrarView::new(registrar, queued))
    }

    /// Changes whenever a registrar does. Another server's change shows within one tick.
    pub fn revision(&self) -> i64 {
        self.seen.borrow().revision
    }

    pub async fn registrars(&self, after: &str, limit: usize) -> Result<Page<RegistrarView>> {
        let page = self.store.read().await?.registrars(after, limit).await?;
        Ok(page.map(|(registrar, queued)| RegistrarView::new(registrar, queued)))
    }

    pub async fn create_registrar(
        &self,
        new: &NewRegistrar,
        key: Option<Idempotency>,
    ) -> Result<RegistrarView> {
        let registrar = self.passwords.hashed(new, &self.configured.profile).await?;
        self.transact_once(Actor::clock(), key, |flow| {
            Box::pin(async move {
                flow.add_registrar(&registrar).await?;
                Ok(RegistrarView::new(registrar, 0))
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
        let hash = match &patch.password {
            Some(password) => Some(self.passwords.hash(password).await?),
            None => None,
        };
        let id = id.clone();
        self.transact_once(Actor::clock(), key, |flow| {
            Box::pin(async move {
                let (held, queued) = flow.tx.registrar(&id).await?.ok_or_else(|| unknown_registrar(&id))?;
                let registrar = Registrar {
                    id,
                    password_hash: hash.unwrap_or(held.password_hash),
                    client_cert_sha256: patch.client_cert_sha256.unwrap_or(held.client_cert_sha256),
                    profile: held.profile.patched(&patch.profile),
                };
                flow.tx.put_registrar(&registrar).await?;
                Ok(RegistrarView::new(registrar, queued))
            })
        })
        .await
    }

    /// Checks a login. Only someone who has the password learns that the certificate is at fault.
    pub async fn authenticate(
        &self,
        id: &ClientId,
        password: &Password,
        certificate: Option<&Fingerprint>,
    ) -> Result<Profile> {
        let found = self.store.read().await?.registrar(id).await?;
        let why = match found {
            Some((registrar, _)) if self.passwords.verify(password, &registrar.password_hash).await? => {
                match (&registrar.client_cert_sha256, certificate) {
                    (Some(_), None) => "this registrar must present its client certificate",
                    (Some(bound), Some(shown)) if bound != shown => {
                        "the client certificate is not this registrar's"
                    }
                    _ => return Ok(registrar.profile),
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

    async fn add_registrar(&mut self, registrar: &Registrar) -> Result<()> {
        let id = &registrar.id;
        if self.tx.registrar(id).await?.is_some() {
            return Err(Code::Exists.because(format!("registrar {id} already exists")).field("id").into());
        }
        self.put_registrar(registrar).await
    }

    pub async fn put_registrar(&mut self, registrar: &Registrar) -> Result<()> {
        let id = &registrar.id;
        if *id == self.policy.registry.id {
            return Err(Code::Exists
                .because(format!("{id} is the registry's own identifier"))
                .field("id")
                .into());
        }
        Ok(self.tx.put_registrar(registrar).await?)
    }
}
