//! Argon2 hashing, kept off the threads that answer commands.

use std::sync::LazyLock;

use argon2::{
    Argon2, Params,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use tokio::sync::{OnceCell, Semaphore};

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

/// The process hashes on at most half of the cores, so a flood of logins leaves the rest to other clients.
static CORES: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(half_of_the_cores()));

/// The published passwords are no secret, so the process hashes each only once.
static PUBLISHED: LazyLock<Vec<(NewRegistrar, OnceCell<String>)>> =
    LazyLock::new(|| NewRegistrar::defaults().into_iter().map(|it| (it, OnceCell::new())).collect());

fn half_of_the_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).div_ceil(2)
}

/// Its own line keeps a flood of logins from filling the line for `CORES`.
pub struct Passwords(Semaphore);

impl Passwords {
    pub fn new() -> Self {
        Self(Semaphore::new(half_of_the_cores()))
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Option<T> + Send + 'static,
    ) -> Result<T, Refusal> {
        let _turns = (self.0.acquire().await, CORES.acquire().await);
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
        let hash = match PUBLISHED.iter().find(|(it, _)| it.id == new.id && it.password == new.password) {
            Some((_, kept)) => kept.get_or_try_init(|| self.hash(&new.password)).await?.clone(),
            None => self.hash(&new.password).await?,
        };
        Ok(new.with_hash(hash, &policy.profile))
    }

    pub async fn verify(&self, password: &Password, hash: &str) -> Result<bool, Refusal> {
        let (password, hash) = (password.clone(), PasswordHash::new(hash));
        self.run(move || {
            Some(Argon2::default().verify_password(password.reveal().as_bytes(), &hash.ok()?).is_ok())
        })
        .await
    }
}
