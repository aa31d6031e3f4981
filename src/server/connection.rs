//! One connection's frames in and out (RFC 5734), each step within its time limit.

use std::{io, pin::pin, time::Duration};

use bytes::{Bytes, BytesMut};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt},
    net::TcpStream,
    time::{Instant, timeout, timeout_at},
};
use tokio_rustls::server::TlsStream;
use tokio_util::codec::Decoder;

use super::{reply::Reply, session::Session};
use crate::{
    epp::{
        frame::{FrameCodec, FrameError},
        style,
    },
    lab::faults::Fault,
};

pub const OUTAGE_NOTE: &str = "outage: a maintenance event has taken EPP down";
const READ_SIZE: usize = 4096;
/// Closing with input unread resets the connection, which can cost the client our last answer.
const LINGER: Duration = Duration::from_secs(1);

/// TCP, with or without TLS.
pub trait Stream: AsyncRead + AsyncWrite + Unpin {
    fn socket(&mut self) -> &mut TcpStream;
}

impl Stream for TcpStream {
    fn socket(&mut self) -> &mut TcpStream {
        self
    }
}

impl Stream for TlsStream<TcpStream> {
    fn socket(&mut self) -> &mut TcpStream {
        self.get_mut().0
    }
}

struct Connection<S> {
    stream: S,
    buffer: BytesMut,
}

/// With a `silencing` fault, the client is sent nothing, and what it sends is dropped.
pub async fn serve(stream: impl Stream, mut session: Session<'_>, silencing: Option<Fault>) {
    let shared = session.shared;
    let _open = shared.engine.metrics.connection();
    let mut connection = Connection { stream, buffer: BytesMut::new() };
    let registry = &shared.engine.registry;
    let mut outage = pin!(registry.next_outage());
    if let Some(fault) = silencing {
        session.note_silence(fault.note());
        let mut sink = tokio::io::sink();
        let unanswered = timeout(session.idle_limit(), tokio::io::copy(&mut connection.stream, &mut sink));
        return tokio::select! {
            () = outage => {},
            _ = shared.stopping.run_until_cancelled(unanswered) => {},
        };
    }
    let mut reply = session.greet();
    loop {
        if reply.close {
            // Before the answer goes out, so that a client that logs in again at once finds room.
            session.leave();
        }
        let written = timeout(shared.limits.write_timeout.duration(), connection.write(&reply)).await;
        if !matches!(written, Ok(Ok(()))) {
            return;
        } else if reply.close {
            break;
        }
        let read = tokio::select! {
            biased;
            () = &mut outage => None,
            read = shared.stopping.run_until_cancelled(connection.read(&session)) => read,
        };
        reply = match read {
            _ if registry.is_in_outage() => {
                session.note_silence(OUTAGE_NOTE.into());
                break;
            }
            Some(Ok(Some(frame))) => session.answer(&frame).await,
            Some(Err(FrameError::Io(_)) | Ok(None)) | None => break,
            Some(Err(error)) => session.refuse_framing(&error.to_string()),
        };
    }
    session.leave();
    let _ = timeout(LINGER, connection.close(!shared.stopping.is_cancelled())).await;
}

impl<S: Stream> Connection<S> {
    /// `None` when the client has closed the connection or left it idle.
    async fn read(&mut self, session: &Session<'_>) -> Result<Option<Bytes>, FrameError> {
        let limits = &session.shared.limits;
        let mut codec = FrameCodec { max_bytes: limits.frame_bytes };
        let mut frame_deadline = None;
        loop {
            if let Some(frame) = codec.decode(&mut self.buffer)? {
                if frame.len() > READ_SIZE {
                    // Lets go of the room that a large frame needed.
                    self.buffer = BytesMut::from(&self.buffer[..]);
                }
                return Ok(Some(frame));
            }
            let deadline = match self.buffer.is_empty() {
                true => Instant::now() + session.idle_limit(),
                false => {
                    *frame_deadline.get_or_insert_with(|| Instant::now() + limits.read_timeout.duration())
                }
            };
            self.buffer.reserve(READ_SIZE);
            match timeout_at(deadline, self.stream.read_buf(&mut self.buffer)).await {
                Err(_) if frame_deadline.is_some() => return Err(FrameError::Incomplete),
                Err(_) | Ok(Ok(0)) => return Ok(None),
                Ok(read) => read.map(drop)?,
            }
        }
    }

    async fn write(&mut self, reply: &Reply) -> io::Result<()> {
        for record in style::records(&reply.frame, &reply.styles) {
            self.stream.write_all(record).await?;
            self.stream.flush().await?;
        }
        Ok(())
    }

    async fn close(&mut self, linger: bool) -> io::Result<()> {
        self.stream.shutdown().await?;
        if linger {
            tokio::io::copy(self.stream.socket(), &mut tokio::io::sink()).await?;
        }
        Ok(())
    }
}
