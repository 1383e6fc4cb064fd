//! Accepting HTTP connections, a bounded number for a bounded time. `axum::serve` bounds neither.

use std::{io::Write, net::SocketAddr, pin::pin, sync::Arc, time::Duration};

use axum::{Router, extract::ConnectInfo, serve::Listener};
use hyper::{Request, body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use ipnet::IpNet;
use tokio::{
    net::{TcpListener, TcpStream},
    sync::Semaphore,
};
use tokio_util::{sync::CancellationToken, task::TaskTracker};
use tower_service::Service;

use super::timeouts::{TimeoutBody, TimeoutSocket};
use crate::{
    concurrency::KeyedSemaphore,
    http::Authenticator,
    model::{Error, Limit, network_of},
};

pub struct HttpServer {
    pub listener: TcpListener,
    pub max_connections: usize,
    /// For a request's headers, for the next request, and for a body that stalls either way.
    pub idle_time: Duration,
    pub trusted_proxies: Vec<IpNet>,
}

impl HttpServer {
    /// Serves until `stop`, and then until the requests under way are done.
    pub(super) async fn serve(
        mut self,
        router: Router,
        authenticator: &Authenticator,
        stop: &CancellationToken,
    ) {
        let connections = TaskTracker::new();
        let in_all = Arc::new(Semaphore::new(self.max_connections));
        let by_network = KeyedSemaphore::new(self.max_connections.div_ceil(4));
        // axum's `accept` waits out errors such as a lack of file descriptors.
        while let Some((socket, peer)) =
            stop.run_until_cancelled(Listener::accept(&mut self.listener)).await
        {
            let mut permits = vec![in_all.clone().try_acquire_owned().ok()];
            // A proxy's connections are everybody's.
            if !peer.ip().is_loopback() && !authenticator.trusts(peer.ip()) {
                permits.push(by_network.try_acquire(network_of(peer.ip())));
            }
            let Some(permits) = permits.into_iter().collect() else {
                reject(socket, peer);
                continue;
            };
            socket.set_nodelay(true).ok();
            let socket = TimeoutSocket::new(socket, self.idle_time, permits);
            let (router, stop) = (router.clone(), stop.child_token());
            connections.spawn(serve_connection(socket, peer, router, self.idle_time, stop));
        }
        drop(self.listener);
        connections.close();
        connections.wait().await;
    }
}

async fn serve_connection(
    socket: TimeoutSocket,
    peer: SocketAddr,
    router: Router,
    idle_time: Duration,
    stop: CancellationToken,
) {
    let service = service_fn(|mut request: Request<Incoming>| {
        request.extensions_mut().insert(ConnectInfo(peer));
        router.clone().call(request.map(|body| TimeoutBody::new(body, idle_time)))
    });
    let mut connection = pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(idle_time)
            .serve_connection(TokioIo::new(socket), service)
            .with_upgrades()
    );
    let outcome = match stop.run_until_cancelled(&mut connection).await {
        Some(outcome) => outcome,
        None => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = outcome {
        tracing::debug!(%peer, %error, "a connection broke off");
    }
}

/// Says why in one write, which a new socket always has room for.
fn reject(socket: TcpStream, peer: SocketAddr) {
    let error = Error::limit(Limit::Connections, "too many connections are open");
    tracing::warn!(%peer, "{error}");
    let (text, head) = (format!("{error}\n"), "503 Service Unavailable\r\nConnection: close");
    let reply = format!("HTTP/1.1 {head}\r\nContent-Length: {}\r\n\r\n{text}", text.len());
    socket.into_std().and_then(|mut socket| socket.write_all(reply.as_bytes())).ok();
}
