//! The data directory: one server's lock, its secrets, and the file that says where it listens.

use std::{
    fs::{self, File, TryLockError},
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const READY: &str = "ready.json";

/// The contents of `ready.json`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Ready {
    pub epp: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub epp_plain: Option<String>,
    pub admin: String,
    /// The base URL for all registries that serve RDAP.
    pub rdap: Option<String>,
    pub ca_file: PathBuf,
    pub admin_token: String,
    /// Those of the configuration. `epp` and `epp_plain` above are the first one's.
    #[serde(default)]
    pub registries: IndexMap<String, Addresses>,
}

/// Where one registry is reached.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Addresses {
    /// The host and port of EPP over TLS.
    pub epp: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub epp_plain: Option<String>,
    /// What stands before `/api/v1` in a call for this registry.
    pub admin: String,
    /// The base URL of its RDAP service, if that is on.
    pub rdap: Option<String>,
}

impl Ready {
    pub fn read(data_dir: &Path) -> Result<Self> {
        let path = data_dir.join(READY);
        match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                bail!(
                    "no server is running here: {} is missing; start one with `epp-sandbox serve`, or pass --data-dir",
                    path.display()
                )
            }
            read => {
                Ok(serde_json::from_slice(&read?)
                    .with_context(|| format!("cannot read {}", path.display()))?)
            }
        }
    }
}

pub struct DataDir {
    path: PathBuf,
    _lock: File,
}

impl DataDir {
    pub fn lock(path: &Path) -> Result<Self> {
        let open = || -> std::io::Result<_> {
            let mut builder = fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.recursive(true).create(path)?;
            Ok((std::path::absolute(path)?, File::create(path.join("lock"))?))
        };
        let (path, lock) =
            open().with_context(|| format!("cannot use the data directory {}", path.display()))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                bail!("another server is using the data directory {}; pass --data-dir", path.display())
            }
            // Some network file systems have no locks, and a sandbox should still start on them.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let dir = Self { path, _lock: lock };
        dir.withdraw();
        Ok(dir)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Option<String>> {
        match fs::read_to_string(self.file(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => Ok(Some(read.with_context(|| format!("cannot read {}", self.file(name).display()))?)),
        }
    }

    /// The file appears whole or not at all, readable by its owner alone.
    pub fn write(&self, name: &str, contents: &str) -> Result<()> {
        let write = || -> std::io::Result<()> {
            let mut file = tempfile::NamedTempFile::new_in(&self.path)?;
            file.write_all(contents.as_bytes())?;
            file.persist(self.file(name))?;
            Ok(())
        };
        write().with_context(|| format!("cannot write {}", self.file(name).display()))
    }

    /// The configured token, or the one generated on first start. Either is kept in `admin-token`.
    pub fn admin_token(&self, configured: Option<&str>) -> Result<String> {
        let kept =
            self.read("admin-token")?.map(|token| token.trim().to_owned()).filter(|token| !token.is_empty());
        let token = match configured.map(str::to_owned).or(kept) {
            Some(token) => token,
            None => hex::encode(rand::random::<[u8; 24]>()),
        };
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            bail!("the admin token must be printable ASCII without spaces");
        }
        self.write("admin-token", &token)?;
        Ok(token)
    }

    pub fn announce(&self, ready: &Ready) -> Result<()> {
        self.write(READY, &(serde_json::to_string_pretty(ready)? + "\n"))
    }

    pub fn withdraw(&self) {
        // It is usually not there, and nothing depends on its going.
        let _ = fs::remove_file(self.file(READY));
    }
}

impl Drop for DataDir {
    fn drop(&mut self) {
        self.withdraw();
    }
}
