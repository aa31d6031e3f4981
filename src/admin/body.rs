//! Taking in a request's body, within the limits on its size and its time.

use std::time::Duration;

use axum::{
    body::{Body, BodyDataStream, HttpBody},
    http::StatusCode,
};
use bytes::Bytes;
use futures_util::StreamExt;
use ring::digest::Context;
use tokio::{fs::File, io::AsyncWriteExt, time::timeout};

use super::{
    problem::{Problem, Result},
    route::Intake,
};
use crate::{model::limits::Limits, registry::Error};

/// A file that is read in memory is held to this, unless `upload_bytes` is set.
const FILE_BYTES: u64 = 256 << 20;

pub struct Incoming {
    chunks: BodyDataStream,
    intake: Intake,
    limit: u64,
    received: u64,
    patience: Duration,
}

fn late() -> Problem {
    Problem::new(StatusCode::REQUEST_TIMEOUT, "the body did not arrive in time")
}

impl Incoming {
    pub fn new(body: Body, intake: Intake, limits: &Limits) -> Result<Self> {
        let limit = match intake {
            Intake::Fields => limits.http_body_bytes,
            Intake::File => limits.upload_bytes.unwrap_or(FILE_BYTES),
            Intake::Export => limits.upload_bytes.unwrap_or(u64::MAX),
        };
        let (declared, patience) = (body.size_hint().lower(), limits.read_timeout.duration());
        let incoming = Self { chunks: body.into_data_stream(), intake, limit, received: 0, patience };
        incoming.permit(declared).map(|()| incoming)
    }

    fn permit(&self, length: u64) -> Result<()> {
        if length <= self.limit {
            return Ok(());
        }
        let key = if self.intake == Intake::Fields { "http_body_bytes" } else { "upload_bytes" };
        let why = format!(
            "the body is over the limit of {} bytes; raise {key} under [limits] in the server's configuration file, and restart it",
            self.limit
        );
        Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, why))
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        let chunk = timeout(self.patience, self.chunks.next()).await.map_err(|_| late())?.transpose();
        let chunk = chunk.map_err(|_| Problem::new(StatusCode::BAD_REQUEST, "the body broke off"))?;
        self.received += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
        self.permit(self.received).map(|()| chunk)
    }

    /// Fields must arrive whole within the time limit. A file must only keep arriving.
    pub async fn into_bytes(mut self) -> Result<Bytes> {
        let (limit, mut body) =
            (if self.intake == Intake::Fields { self.patience } else { Duration::MAX }, Vec::new());
        let read = async {
            while let Some(chunk) = self.next().await? {
                body.extend(chunk);
            }
            Ok(body.into())
        };
        timeout(limit, read).await.map_err(|_| late())?
    }

    pub async fn into_file(mut self, mut file: File, digest: &mut Context) -> Result<File> {
        while let Some(chunk) = self.next().await? {
            digest.update(&chunk);
            file.write_all(&chunk).await.map_err(Error::from)?;
        }
        Ok(file)
    }
}
