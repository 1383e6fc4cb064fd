//! git over SSH: the listener. `connection` signs a client in, and `channel` runs its command.

mod channel;
mod command;
mod connection;
mod lfs;

use std::{sync::Arc, time::Duration};

use axum::serve::Listener;
use russh::{
    MethodKind, Preferred, SshId, kex,
    keys::{PrivateKey, ssh_key::private::Ed25519Keypair},
    server::Config,
};
use tokio::net::TcpListener;
use tokio_util::{sync::CancellationToken, task::TaskTracker};
use tracing::Instrument;

use self::connection::Connection;
use crate::{
    concurrency::KeyedSemaphore,
    forge::Forge,
    http::{Authenticator, RemoteClient},
    model::{Result, SshKey, network_of},
};

/// Packets from a client that may wait for git, on each channel. Then the socket is not read.
const QUEUED_PACKETS: usize = 16;
/// An agent offers its keys one by one, and may hold many.
const MAX_KEYS_OFFERED: usize = 32;

pub struct SshServer {
    pub listener: TcpListener,
    pub max_connections: usize,
    /// How long a client has to sign in.
    pub handshake_time: Duration,
    /// How long a command may move no data, or a connection run no command.
    pub idle_time: Duration,
}

impl SshServer {
    pub fn announce(&self, forge: &Forge) -> Result<()> {
        let host_key = SshKey::fingerprint_of(host_key(forge).public_key());
        tracing::info!(
            "listening on ssh://{} with host key {host_key}",
            self.listener.local_addr()?
        );
        Ok(())
    }

    /// Serves until `stop`, and then until the commands under way are done.
    pub async fn serve(
        mut self,
        forge: Forge,
        authenticator: Arc<Authenticator>,
        stop: CancellationToken,
    ) {
        let config = Arc::new(config(&forge));
        let connections = TaskTracker::new();
        // Unauthenticated clients of one network must not take every connection.
        let handshakes = KeyedSemaphore::new(self.max_connections.div_ceil(4));
        // axum's `accept` waits out errors such as a lack of file descriptors.
        while let Some((socket, peer)) =
            stop.run_until_cancelled(Listener::accept(&mut self.listener)).await
        {
            let permit = handshakes.try_acquire(network_of(peer.ip()));
            let Some(permit) = permit.filter(|_| connections.len() < self.max_connections) else {
                tracing::warn!(%peer, "too many SSH connections (limit: max-ssh-connections)");
                continue;
            };
            let connection = Connection {
                forge: forge.clone(),
                remote: RemoteClient::new(authenticator.clone(), peer.ip()),
                config: config.clone(),
                handshake_time: self.handshake_time,
                idle_time: self.idle_time,
                stop: stop.clone(),
            };
            let span = tracing::info_span!("ssh", %peer);
            connections.spawn(connection.serve(socket, permit).instrument(span));
        }
        drop(self.listener);
        connections.close();
        connections.wait().await;
    }
}

fn host_key(forge: &Forge) -> PrivateKey {
    Ed25519Keypair::from_seed(forge.auth.ssh_host_seed()).into()
}

fn config(forge: &Forge) -> Config {
    // russh leaves these out by default, and some clients have no others.
    let nist = [kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384, kex::ECDH_SHA2_NISTP521];
    let kex = [&Preferred::DEFAULT.kex[..], &nist].concat().into();
    Config {
        preferred: Preferred { kex, ..Preferred::DEFAULT },
        server_id: SshId::Standard("SSH-2.0-spinney".into()),
        keys: vec![host_key(forge)],
        methods: [MethodKind::PublicKey].as_slice().into(),
        // A key cannot be guessed, so a delay would only slow those who have several.
        auth_rejection_time: Duration::ZERO,
        max_auth_attempts: MAX_KEYS_OFFERED,
        channel_buffer_size: QUEUED_PACKETS,
        // Keep-alives would defeat russh's timer, so connections and channels have their own.
        inactivity_timeout: None,
        ..Config::default()
    }
}
