//! The whole registry as one JSON document: exports, imports and named snapshots.
//!
//! The document passes through a scratch file, so that neither its size nor a slow client can hold
//! memory or a transaction.

mod format;
mod import;
mod read;
mod write;

use tokio::{
    fs::File,
    io::{AsyncBufReadExt, AsyncSeekExt, AsyncWriteExt, BufReader},
};

use self::{format::PART_BYTES, read::Document};
use super::{error::Result, handle::Registry, idempotency::Idempotency};
use crate::model::{
    actor::Actor,
    value::{
        page::Page,
        refusal::{Code, Refusal},
        text::Identifier,
    },
};

fn no_snapshot(name: &str) -> Refusal {
    Code::NotFound.because(format!("there is no snapshot named {name}"))
}

impl Registry {
    /// A file with no name in the data directory, which is gone once it is closed.
    pub fn scratch_file(&self) -> Result<File> {
        Ok(tempfile::tempfile_in(&*self.scratch)?.into())
    }

    /// It is of one moment, and holds password hashes and authInfo.
    pub async fn export(&self) -> Result<File> {
        let mut conn = self.store.read().await?;
        conn.begin_repeatable_read().await?;
        let mut file =
            write::export(&mut conn, self.scratch_file()?, self.real_time(), &self.progress).await?;
        conn.end_repeatable_read().await?;
        file.rewind().await?;
        Ok(file)
    }

    /// Replaces everything but the snapshots.
    pub async fn import(&self, file: File, key: Option<Idempotency>) -> Result<()> {
        self.replace_all(Document::open(file).await, key).await
    }

    /// A repeated request gets its first answer even if the document can no longer be had.
    async fn replace_all(&self, document: Result<Document>, key: Option<Idempotency>) -> Result<()> {
        let progress = self.progress.clone();
        self.transact(Actor::clock(), key, |flow| {
            Box::pin(async move { flow.import(document?, &progress).await })
        })
        .await
    }

    pub async fn snapshots(&self, after: &str, limit: usize) -> Result<Page<String>> {
        Ok(self.store.read().await?.snapshot_names(after, limit).await?)
    }

    pub async fn has_snapshot(&self, name: &str) -> Result<bool> {
        Ok(self.store.read().await?.snapshot_part(name, 0).await?.is_some())
    }

    /// Replaces a snapshot of the same name.
    pub async fn save_snapshot(&self, name: Identifier, key: Option<Idempotency>) -> Result<()> {
        let mut export = BufReader::with_capacity(PART_BYTES, self.export().await?);
        self.transact(Actor::clock(), key, |flow| {
            Box::pin(async move {
                flow.tx.start_snapshot(&name).await?;
                for number in 1.. {
                    let mut part = String::new();
                    while part.len() < PART_BYTES && export.read_line(&mut part).await? > 0 {}
                    if part.is_empty() {
                        break;
                    }
                    flow.tx.put_snapshot_part(&name, number, &part).await?;
                }
                Ok(())
            })
        })
        .await
    }

    pub async fn restore_snapshot(&self, name: Identifier, key: Option<Idempotency>) -> Result<()> {
        let (mut conn, mut file, mut number) = (self.store.read().await?, self.scratch_file()?, 0);
        conn.begin_repeatable_read().await?;
        while let Some(part) = conn.snapshot_part(&name, number).await? {
            file.write_all(part.as_bytes()).await?;
            number += 1;
        }
        conn.end_repeatable_read().await?;
        let document = if number == 0 { Err(no_snapshot(&name).into()) } else { Document::open(file).await };
        self.replace_all(document, key).await
    }

    pub async fn delete_snapshot(&self, name: Identifier, key: Option<Idempotency>) -> Result<()> {
        self.transact(Actor::clock(), key, |flow| {
            Box::pin(async move {
                if flow.tx.remove_snapshot(&name).await? { Ok(()) } else { Err(no_snapshot(&name).into()) }
            })
        })
        .await
    }
}
