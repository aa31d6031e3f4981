//! Setting and checking an object's authInfo, plainly or as RFC 9154 asks.

use crate::{
    model::{
        command::Command,
        object::{
            contact::ContactData,
            record::{Data, Object},
        },
        value::{
            auth::{AuthInfo, Credential},
            key::Key,
            refusal::{Code, Refusal},
        },
    },
    registry::{error::Result, flow::Flow},
    store::Conn,
};

fn random() -> Result<[u8; 16], Refusal> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|_| Code::Failed.because("the system has no random numbers"))?;
    Ok(bytes)
}

impl Flow<'_> {
    /// The form in which a given value is stored.
    pub fn accept_auth_info(&self, key: &Key, given: Option<AuthInfo>) -> Result<Option<AuthInfo>, Refusal> {
        if let (Key::Domain(name), Some(AuthInfo::Plain(plain)), true) = (key, &given, self.by_registrar()) {
            self.policy.for_domain(name).auth_info.permit(plain)?;
        }
        match given {
            Some(given) if self.policy.registry.secure_auth_info => {
                if given.is_weak() {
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
        if let Some(auth_info) = command.auth_info_mut()
            && let Some(stored) = self.accept_auth_info(&key, Some(auth_info.clone()))?
        {
            *auth_info = stored;
        }
        Ok(())
    }

    /// A new object's authInfo. An operator who gives none gets one made up.
    pub fn first_auth_info(&self, key: &Key, given: Option<AuthInfo>) -> Result<Option<AuthInfo>, Refusal> {
        if given.is_none() && !self.by_registrar() {
            self.fresh_auth_info(key)
        } else {
            self.accept_auth_info(key, given)
        }
    }

    /// A value that no one knows yet; under RFC 9154, none at all.
    pub fn fresh_auth_info(&self, key: &Key) -> Result<Option<AuthInfo>, Refusal> {
        let rules = &self.policy.for_object(key).auth_info;
        let made = AuthInfo::generate(random()?, rules.min_length.into(), rules.max_length.into());
        Ok(Some(made).filter(|_| !self.policy.registry.secure_auth_info))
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
