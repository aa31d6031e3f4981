//! Setting and checking an object's authInfo, plainly or as RFC 9154 asks.

use crate::{
    model::{
        auth_info_rules::AuthInfoSource,
        command::Command,
        object::{
            contact::ContactData,
            kinds::Domain,
            record::{Data, Object},
        },
        outcome::Outcome,
        poll::change::Alteration,
        value::{
            auth::{AuthInfo, Credential},
            key::{Key, Kind},
            refusal::{Code, Refusal},
        },
    },
    registry::{error::Result, flow::Flow},
    store::Conn,
};

fn random<const N: usize>() -> Result<[u8; N], Refusal> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|_| Code::Failed.because("the system has no random numbers"))?;
    Ok(bytes)
}

impl Flow<'_> {
    /// The form in which a given value is stored.
    fn accept_auth_info(&self, key: &Key, given: Option<AuthInfo>) -> Result<Option<AuthInfo>, Refusal> {
        if let (Key::Domain(name), Some(AuthInfo::Plain(plain)), true) = (key, &given, self.by_registrar()) {
            self.policy.for_domain(name).auth_info.permit(plain)?;
        }
        match given {
            Some(given) if self.policy.registry.secure_auth_info => {
                if given.is_weak() && self.policy.for_object(key).auth_info.refuse_weak {
                    let reason = "the authInfo is too weak: RFC 9154 asks for 128 random bits, such as 20 printable characters";
                    return Err(Code::InvalidAuthInfo.because(reason).field("auth_info"));
                }
                Ok(Some(given.hashed(random()?)))
            }
            given => Ok(given),
        }
    }

    /// Under RFC 9154, the authInfo of a command that waits is no more readable than one in force.
    pub fn seal(&self, command: &mut Command) -> Result<(), Refusal> {
        let key = command.object();
        if let Some(auth_info) = command.auth_info_mut().filter(|_| !self.ignores_auth_info(&key))
            && let Some(stored) = self.accept_auth_info(&key, Some(auth_info.clone()))?
        {
            *auth_info = stored;
        }
        Ok(())
    }

    /// Gives a new object its authInfo. An operator who gives none gets one made up.
    pub fn set_first_auth_info<T: Data>(
        &self,
        object: &mut Object<T>,
        given: Option<AuthInfo>,
    ) -> Result<(), Refusal> {
        let key = &object.key();
        if self.ignores_auth_info(key) || given.is_none() && !self.by_registrar() {
            return self.reset_auth_info(object);
        } else if self.by_registrar() {
            self.policy.for_object(key).auth_info.permit_on_create(given.is_none())?;
        }
        self.change_auth_info(object, given)
    }

    pub fn change_auth_info<T: Data>(
        &self,
        object: &mut Object<T>,
        given: Option<AuthInfo>,
    ) -> Result<(), Refusal> {
        if !self.ignores_auth_info(&object.key()) {
            self.store_auth_info(object, self.accept_auth_info(&object.key(), given)?);
        }
        Ok(())
    }

    /// Sets a value that no one knows yet, or none at all where one is set only when it is needed.
    pub fn reset_auth_info<T: Data>(&self, object: &mut Object<T>) -> Result<(), Refusal> {
        let rules = &self.policy.for_object(&object.key()).auth_info;
        let is_kept = match rules.source {
            AuthInfoSource::Client => !self.policy.registry.secure_auth_info,
            AuthInfoSource::Issued => T::KIND == Kind::Domain,
            AuthInfoSource::Ignored | AuthInfoSource::OnRequest => false,
        };
        let made = is_kept.then(|| random().map(|random| rules.generate(random))).transpose()?;
        self.store_auth_info(object, made);
        Ok(())
    }

    /// Gives a domain an authInfo of the server's making, unless it has one, or with `false` takes it away.
    pub async fn issue_auth_info(&mut self, key: &Key, is_wanted: bool) -> Result<Outcome> {
        let before: Domain = self.load_own(key).await?;
        let rules = &self.policy.for_object(key).auth_info;
        // One that was loaded, and not issued, has not begun its lifetime.
        let lacks_end = is_wanted && !rules.lifetime.is_zero() && before.data.auth_info_until.is_none();
        if lacks_end || before.auth_info.as_ref().map(|it| it.plain().is_some()) != is_wanted.then_some(true)
        {
            let held = before.auth_info.clone().filter(|it| it.plain().is_some());
            let made = held.unwrap_or(rules.generate(random()?));
            let mut domain = before.clone();
            self.store_auth_info(&mut domain, is_wanted.then_some(made));
            self.replace(&before, &domain, Alteration::Update).await?;
        }
        Ok(Outcome::Done)
    }

    /// Sets a new one of the server's making, and gives it, since it may be kept only as a hash.
    pub fn renew_auth_info(&self, domain: &mut Domain) -> Result<String, Refusal> {
        let made = self.policy.for_domain(&domain.data.name).auth_info.generate(random()?);
        let plain = made.plain().unwrap_or_default().to_owned();
        let stored = if self.policy.registry.secure_auth_info { made.hashed(random()?) } else { made };
        self.store_auth_info(domain, Some(stored));
        Ok(plain)
    }

    fn ignores_auth_info(&self, key: &Key) -> bool {
        self.by_registrar() && self.policy.for_object(key).auth_info.source != AuthInfoSource::Client
    }

    fn store_auth_info<T: Data>(&self, object: &mut Object<T>, value: Option<AuthInfo>) {
        if let Some(domain) = object.data.as_domain() {
            let lifetime = self.policy.for_domain(&domain.name).auth_info.lifetime;
            domain.auth_info_until =
                (value.is_some() && !lifetime.is_zero()).then(|| self.now.plus(lifetime));
        }
        object.auth_info = value;
    }
}

/// Checks an authInfo that a command need not have, and says whether there was one. An empty one
/// counts as absent, since some clients always write the element.
pub async fn verify_optional<T: Data>(
    conn: &mut Conn,
    object: &Object<T>,
    credential: Option<&Credential>,
) -> Result<bool> {
    match credential.filter(|credential| !credential.password.is_empty()) {
        Some(credential) => verify(conn, object, credential).await.map(|()| true),
        None => Ok(false),
    }
}

/// Checks a credential against the object, or against the contact of it whose ROID it names.
/// While the object has no authInfo, nothing matches (RFC 9154 §5.3).
pub async fn verify<T: Data>(conn: &mut Conn, object: &Object<T>, credential: &Credential) -> Result<()> {
    let mut expected = object.auth_info.clone();
    if let Some(roid) = credential.roid.as_ref().filter(|roid| **roid != *object.roid && expected.is_some()) {
        expected = None;
        for key in object.data.links() {
            if let Key::Contact(id) = key
                && let Some(contact) = conn.object::<ContactData>(&id).await?
                && *contact.roid == *roid
            {
                expected = contact.auth_info;
            }
        }
    }
    match expected.is_some_and(|expected| expected.matches(&credential.password)) {
        true => Ok(()),
        false => Err(Code::InvalidAuthInfo
            .because(format!("the authInfo is not that of {}", object.key()))
            .part("auth_info")
            .into()),
    }
}
