//! Argon2 hashing, kept off the threads that answer commands.

use argon2::{
    Argon2, Params,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use tokio::sync::Semaphore;

use crate::model::{
    policy::Policy,
    registrar::{Declared, NewRegistrar},
    value::{
        auth::Password,
        refusal::{Code, Refusal},
    },
};

/// OWASP's argon2id setting that needs the least memory: 7 MiB and five passes.
const MEMORY_KIB: u32 = 7168;
const PASSES: u32 = 5;

/// Hashes on at most half of the cores, so a flood of logins leaves the rest to other clients.
pub struct Passwords(Semaphore);

impl Passwords {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self(Semaphore::new(cores.div_ceil(2)))
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Option<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let _turn = self.0.acquire().await;
        let done = tokio::task::spawn_blocking(work).await;
        done.ok().flatten().ok_or_else(|| Code::Failed.because("a password could not be hashed"))
    }

    pub async fn hash(&self, password: &Password) -> Result<String, Refusal> {
        let password = password.clone();
        self.run(move || {
            let argon2 = Argon2::from(Params::new(MEMORY_KIB, PASSES, 1, None).ok()?);
            Some(argon2.hash_password(password.reveal().as_bytes()).ok()?.to_string())
        })
        .await
    }

    pub async fn hashed(&self, new: &NewRegistrar, policy: &Policy) -> Result<Declared, Refusal> {
        policy.permit_password(&new.password)?;
        Ok(new.with_hash(self.hash(&new.password).await?, &policy.profile))
    }

    pub async fn verify(&self, password: &Password, hash: &str) -> Result<bool, Refusal> {
        let (password, hash) = (password.clone(), PasswordHash::new(hash));
        self.run(move || {
            Some(Argon2::default().verify_password(password.reveal().as_bytes(), &hash.ok()?).is_ok())
        })
        .await
    }
}
