//! The least that a store can be asked to do, which the benchmark compares commands with.

use crate::store::{conn::Conn, error::Result};

impl Conn {
    pub async fn bare_select(&mut self) -> Result<()> {
        self.row("SELECT revision FROM registry", Vec::new()).await.map(drop)
    }

    pub async fn bare_commit(&mut self) -> Result<()> {
        self.row("UPDATE registry SET revision = revision + 1", Vec::new()).await.map(drop)
    }
}
