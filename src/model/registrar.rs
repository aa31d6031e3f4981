//! Registrars, and the profile that says how the server treats each.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    extension::security::SecurityEvent,
    money::account::{AccountPatch, Funds},
    poll::change::States,
    value::{
        auth::Password,
        shape::nullable,
        text::{ClientId, Invalid, checked_text},
        time::{Span, Time},
    },
    wire::{Quirks, Styles},
};

checked_text!(
    /// The SHA-256 digest of a certificate in lower-case hexadecimal. Colons are dropped, as is
    /// the `sha256 Fingerprint=` that openssl prints.
    Fingerprint,
    |text| match hex::decode(text.rsplit('=').next().unwrap_or(text).trim().replace(':', "")) {
        Ok(digest) if digest.len() == 32 => Ok(hex::encode(digest)),
        _ => Err(Invalid::new("must be a SHA-256 fingerprint of 64 hexadecimal digits")),
    }
);

impl Fingerprint {
    pub fn of(der: &[u8]) -> Self {
        Self(hex::encode(ring::digest::digest(&ring::digest::SHA256, der)).into())
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Registrar {
    pub id: ClientId,
    /// An argon2 hash in PHC format.
    pub password_hash: String,
    /// The only client certificate that this registrar can log in with.
    pub client_cert_sha256: Option<Fingerprint>,
    pub profile: Profile,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub security_events: Vec<SecurityEvent>,
}

/// A registrar as a configuration, a fixture or a request makes it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Declared {
    #[serde(flatten)]
    pub registrar: Registrar,
    pub account: Option<AccountPatch>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Profile {
    pub input: Input,
    pub unknown_services: UnknownServices,
    pub states: States,
    /// The ack that empties the queue still gets a `<msgQ>`, against RFC 5730 §2.6.
    pub last_ack_msgq: bool,
    pub wire: Styles,
    pub quirks: Quirks,
    /// What the sandbox does, in this registrar's name, with a request to transfer one of its objects away.
    pub on_transfer: OnTransfer,
    /// How long after the request it does so, on the sandbox clock.
    pub answer_after: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum OnTransfer {
    #[default]
    Ignore,
    Approve,
    Reject,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    #[default]
    Strict,
    Lenient,
}

/// What becomes of a login's URI, or a command's extension, that the greeting does not offer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum UnknownServices {
    #[default]
    Refuse,
    Ignore,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ProfilePatch {
    pub input: Option<Input>,
    pub unknown_services: Option<UnknownServices>,
    pub states: Option<States>,
    pub last_ack_msgq: Option<bool>,
    pub wire: Option<Styles>,
    pub quirks: Option<Quirks>,
    pub on_transfer: Option<OnTransfer>,
    pub answer_after: Option<Span>,
}

impl Profile {
    pub fn patched(self, patch: &ProfilePatch) -> Self {
        Self {
            input: patch.input.unwrap_or(self.input),
            unknown_services: patch.unknown_services.unwrap_or(self.unknown_services),
            states: patch.states.unwrap_or(self.states),
            last_ack_msgq: patch.last_ack_msgq.unwrap_or(self.last_ack_msgq),
            wire: patch.wire.clone().unwrap_or(self.wire),
            quirks: patch.quirks.clone().unwrap_or(self.quirks),
            on_transfer: patch.on_transfer.unwrap_or(self.on_transfer),
            answer_after: patch.answer_after.unwrap_or(self.answer_after),
        }
    }

    /// When a transfer request of this time is answered, if it is.
    pub fn answer_time(&self, requested_at: Time) -> Option<Time> {
        (self.on_transfer != OnTransfer::Ignore).then(|| requested_at.plus(self.answer_after))
    }
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewRegistrar {
    pub id: ClientId,
    pub password: Password,
    pub client_cert_sha256: Option<Fingerprint>,
    #[serde(default)]
    pub profile: ProfilePatch,
    pub account: Option<AccountPatch>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RegistrarPatch {
    pub password: Option<Password>,
    #[serde(default, deserialize_with = "nullable")]
    pub client_cert_sha256: Option<Option<Fingerprint>>,
    #[serde(default)]
    pub profile: ProfilePatch,
    /// With `null`, nothing is refused for money any more.
    #[serde(default, deserialize_with = "nullable")]
    pub account: Option<Option<AccountPatch>>,
    /// What each login is told (RFC 8807). A new password ends the events of type `password`.
    pub security_events: Option<Vec<SecurityEvent>>,
}

/// A registrar as the admin API shows it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Account")]
pub struct RegistrarView {
    pub id: ClientId,
    pub client_cert_sha256: Option<Fingerprint>,
    pub profile: Profile,
    /// The length of its queue.
    pub queued: i64,
    pub account: Option<Funds>,
    #[serde(default)]
    pub security_events: Vec<SecurityEvent>,
}

impl RegistrarView {
    pub fn new(registrar: Registrar, queued: i64, account: Option<Funds>) -> Self {
        let Registrar { id, client_cert_sha256, profile, security_events, .. } = registrar;
        Self { id, client_cert_sha256, profile, queued, account, security_events }
    }
}

impl NewRegistrar {
    pub fn new(id: &str, password: &str) -> Result<Self, Invalid> {
        Ok(Self {
            id: id.parse()?,
            password: password.parse()?,
            client_cert_sha256: None,
            profile: ProfilePatch::default(),
            account: None,
        })
    }

    pub fn with_hash(&self, password_hash: String, base: &Profile) -> Declared {
        let (id, client_cert_sha256) = (self.id.clone(), self.client_cert_sha256.clone());
        let registrar = Registrar {
            id,
            password_hash,
            client_cert_sha256,
            profile: base.clone().patched(&self.profile),
            security_events: Vec::new(),
        };
        Declared { registrar, account: self.account.clone() }
    }

    /// The registrars that exist unless the configuration lists others. Their passwords are public.
    pub fn defaults() -> Vec<Self> {
        [Self::new("ClientX", "foo-BAR2"), Self::new("ClientY", "bar-FOO2")].into_iter().flatten().collect()
    }
}
