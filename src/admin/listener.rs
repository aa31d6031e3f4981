//! Accepting HTTP connections. `axum::serve` would wait for ever for a client to write or to read.

use std::pin::pin;

use axum::{
    Router,
    http::{HeaderValue, header},
    response::Response,
    serve::Listener,
};
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::net::TcpListener;
use tokio_io_timeout::TimeoutStream;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::model::limits::Limits;

/// The token travels only in a header that a script must set, and no response allows another
/// origin, so another site can neither send nor read a request through the user's browser.
async fn harden(mut response: Response) -> Response {
    const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    let headers = response.headers_mut();
    headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(HeaderValue::from_static(POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}

pub async fn listen(
    mut listener: TcpListener,
    router: Router,
    limits: Limits,
    stopping: CancellationToken,
    tasks: TaskTracker,
) {
    let router = router.layer(axum::middleware::map_response(harden));
    let (head_limit, write_limit) = (limits.read_timeout.duration(), limits.write_timeout.duration());
    // This `accept` waits out errors such as having no file descriptor left.
    while let Some((socket, _)) = stopping.run_until_cancelled(Listener::accept(&mut listener)).await {
        let (service, stopping) = (TowerToHyperService::new(router.clone()), stopping.clone());
        tasks.spawn(async move {
            // An error here is the client's own, and ends only its connection.
            let _ = socket.set_nodelay(true);
            let mut socket = Box::pin(TimeoutStream::new(socket));
            socket.as_mut().set_write_timeout_pinned(Some(write_limit));
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(head_limit);
            let mut connection = pin!(http.serve_connection(TokioIo::new(socket), service));
            if stopping.run_until_cancelled(connection.as_mut()).await.is_none() {
                connection.as_mut().graceful_shutdown();
                let _ = connection.await;
            }
        });
    }
}
