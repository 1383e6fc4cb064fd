//! One client, from its handshake to its last command.

use std::{pin::pin, sync::Arc, time::Duration};

use russh::{
    Channel, ChannelId, ChannelOpenFailure, Pty,
    keys::PublicKey,
    server::{
        Auth, ChannelOpenHandle, Config, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey,
        start_stream,
    },
};
use tokio::{
    net::TcpStream,
    sync::{OwnedSemaphorePermit, mpsc, oneshot},
    task::JoinSet,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use super::channel;
use crate::{forge::Forge, http::RemoteClient, model::SshKey};

const MAX_CHANNELS: usize = 10;
/// When the server stops, a client has this long to read the end of its last answer.
const LINGER: Duration = Duration::from_secs(5);

type Outcome<T = ()> = Result<T, russh::Error>;

pub struct Connection {
    pub forge: Forge,
    pub remote: RemoteClient,
    pub config: Arc<Config>,
    pub handshake_time: Duration,
    pub idle_time: Duration,
    pub stop: CancellationToken,
}

impl Connection {
    /// `permit` is released once the client has signed in.
    pub async fn serve(self, socket: TcpStream, permit: OwnedSemaphorePermit) {
        if let Err(error) = self.run(socket, permit).await {
            tracing::debug!(%error, "an SSH connection broke off");
        }
    }

    /// Returning closes the socket and ends the connection's commands.
    async fn run(&self, socket: TcpStream, permit: OwnedSemaphorePermit) -> Outcome {
        socket.set_nodelay(true)?;
        let (signed_in, fingerprint) = oneshot::channel();
        let (opened, mut channels) = mpsc::channel(MAX_CHANNELS);
        let client = Client { forge: self.forge.clone(), signed_in: Some(signed_in), opened };
        let mut session =
            pin!(async { start_stream(self.config.clone(), socket, client).await?.1.await });
        let fingerprint: String = tokio::select! {
            outcome = &mut session => return outcome,
            Ok(fingerprint) = fingerprint => fingerprint,
            () = sleep(self.handshake_time) => return Err(russh::Error::ConnectionTimeout),
            () = self.stop.cancelled() => return Ok(()),
        };
        drop(permit);

        let mut commands = JoinSet::new();
        loop {
            tokio::select! {
                outcome = &mut session => return outcome,
                Some((channel, reply)) = channels.recv() => {
                    if commands.len() >= MAX_CHANNELS || self.stop.is_cancelled() {
                        reply.reject(ChannelOpenFailure::ResourceShortage).await;
                        continue;
                    }
                    reply.accept().await;
                    let (forge, key) = (self.forge.clone(), fingerprint.clone());
                    let command = channel::serve(forge, self.remote.clone(), key, channel, self.idle_time);
                    commands.spawn(command.in_current_span());
                }
                Some(_) = commands.join_next() => {}
                () = sleep(self.idle_time), if commands.is_empty() => return Ok(()),
                () = self.stop.cancelled(), if commands.is_empty() => break,
            }
        }
        drop(channels);
        timeout(LINGER, session).await?
    }
}

/// Answers what russh needs answered at once. It refuses by itself what is not named here:
/// passwords, certificates and every kind of forwarding.
struct Client {
    forge: Forge,
    /// Takes the fingerprint of the key that the client has proved to hold.
    signed_in: Option<oneshot::Sender<String>>,
    opened: mpsc::Sender<(Channel<Msg>, ChannelOpenHandle)>,
}

impl Client {
    async fn check_key(&self, key: &PublicKey) -> Auth {
        match self.forge.auth.knows_key(&SshKey::fingerprint_of(key)).await {
            Ok(true) => Auth::Accept,
            Ok(false) => Auth::reject(),
            Err(error) => {
                tracing::error!(cause = error.detail(), "cannot look up an SSH key");
                Auth::reject()
            }
        }
    }
}

impl Handler for Client {
    type Error = russh::Error;

    async fn auth_publickey_offered(&mut self, _: &str, key: PublicKeyOffer<'_>) -> Outcome<Auth> {
        Ok(self.check_key(key.public_key).await)
    }

    /// The key alone says who it is, whatever the user name.
    async fn auth_publickey(&mut self, _: &str, key: VerifiedPublicKey<'_>) -> Outcome<Auth> {
        let verdict = self.check_key(key.public_key).await;
        if let Some(signed_in) = self.signed_in.take_if(|_| verdict == Auth::Accept) {
            let fingerprint = SshKey::fingerprint_of(key.public_key);
            signed_in.send(fingerprint).map_err(|_| russh::Error::Disconnect)?;
        }
        Ok(verdict)
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Outcome {
        // A reply that is dropped refuses.
        self.opened.try_send((channel, reply)).ok();
        Ok(())
    }

    async fn exec_request(&mut self, id: ChannelId, _: &[u8], session: &mut Session) -> Outcome {
        session.channel_success(id)
    }

    /// Granted only so that the channel can say why there is none.
    async fn shell_request(&mut self, id: ChannelId, session: &mut Session) -> Outcome {
        session.channel_success(id)
    }

    async fn env_request(
        &mut self,
        id: ChannelId,
        _: &str,
        _: &str,
        session: &mut Session,
    ) -> Outcome {
        session.channel_success(id)
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> Outcome {
        session.channel_failure(id)
    }

    async fn pty_request(
        &mut self,
        id: ChannelId,
        _: &str,
        _: u32,
        _: u32,
        _: u32,
        _: u32,
        _: &[(Pty, u32)],
        session: &mut Session,
    ) -> Outcome {
        session.channel_failure(id)
    }
}
