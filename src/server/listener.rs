//! Accepting EPP connections.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use tokio::{
    net::{TcpListener, TcpStream},
    sync::Semaphore,
    time::timeout,
};
use tokio_rustls::TlsAcceptor;
use tokio_util::task::TaskTracker;
use tracing::Instrument;

use super::{
    connection::{self, OUTAGE_NOTE},
    session::Session,
    shared::Shared,
};
use crate::{lab::faults::FaultKind, model::registrar::Fingerprint};

/// Connections past the limit that may stay long enough to be told 2502. The rest are closed.
const OVERFLOW: usize = 64;

/// Without `tls`, the frames go over bare TCP.
pub async fn listen(
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    shared: Arc<Shared>,
    tasks: TaskTracker,
) {
    let overflow = Arc::new(Semaphore::new(OVERFLOW));
    loop {
        let (socket, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) => {
                // Out of file descriptors, most likely. Trying again at once would spin.
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let number = shared.connections.fetch_add(1, Ordering::Relaxed) + 1;
        if shared.engine.registry.is_in_outage() {
            refuse(socket, &shared, number, OUTAGE_NOTE.into());
            continue;
        }
        let fault = shared.engine.faults.strike_connection(shared.engine.registry.recent_time());
        if let Some(fault) = fault.as_ref().filter(|it| it.kind == FaultKind::Refuse) {
            refuse(socket, &shared, number, fault.note());
            continue;
        }
        let place = shared.connection_permits.clone().try_acquire_owned();
        let is_admitted = place.is_ok();
        let Ok(place) = place.or_else(|_| overflow.clone().try_acquire_owned()) else { continue };
        let (tls, shared) = (tls.clone(), shared.clone());
        let serve = async move {
            let _place = place;
            // A socket that takes no option has been closed, which its first read will show.
            let _ = socket.set_nodelay(true);
            let Some(tls) = tls else {
                return connection::serve(socket, Session::new(&shared, number, None, is_admitted), fault)
                    .await;
            };
            let handshake = timeout(shared.limits.handshake_timeout.duration(), tls.accept(socket));
            match shared.stopping.run_until_cancelled(handshake).await {
                Some(Ok(Ok(stream))) => {
                    let certificate = stream
                        .get_ref()
                        .1
                        .peer_certificates()
                        .and_then(<[_]>::first)
                        .map(|der| Fingerprint::of(der));
                    connection::serve(stream, Session::new(&shared, number, certificate, is_admitted), fault)
                        .await;
                }
                Some(Ok(Err(error))) => tracing::info!(%peer, %error, "TLS handshake failed"),
                Some(Err(_)) => tracing::info!(%peer, "TLS handshake timed out"),
                None => {}
            }
        };
        tasks.spawn(serve.in_current_span());
    }
}

/// The port stays bound, so that no other program takes it. The client sees a reset, before TLS.
fn refuse(socket: TcpStream, shared: &Shared, number: u64, note: String) {
    Session::new(shared, number, None, false).note_silence(note);
    // Without this, the connection is closed in the usual way, which is a refusal too.
    let _ = socket.set_zero_linger();
}
