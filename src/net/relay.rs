//! A short-lived proxy on loopback. git resolves names and follows redirects by itself, so it
//! reaches the network only through one of these, where the guard sees every address.

use std::{
    future, io,
    net::{Ipv4Addr, Ipv6Addr, SocketAddr},
    sync::{Arc, OnceLock},
};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy},
    net::{TcpListener, TcpStream},
    task::JoinSet,
};
use tokio_util::task::AbortOnDropHandle;

use super::Guard;

/// SOCKS 5 (RFC 1928), as far as curl needs it.
const VERSION: u8 = 5;
const NO_AUTHENTICATION: [u8; 2] = [VERSION, 0];
const CONNECT: u8 = 1;
const CONNECTED: [u8; 10] = [VERSION, 0, 0, IPV4, 0, 0, 0, 0, 0, 0];
const IPV4: u8 = 1;
const NAME: u8 = 3;
const IPV6: u8 = 4;

/// Where a relay's connections go.
pub enum Route {
    /// Wherever each client asks, by SOCKS 5.
    Socks,
    To {
        host: String,
        port: u16,
    },
}

/// Dropping it cuts every connection.
pub struct Relay {
    pub address: SocketAddr,
    policy: Arc<Policy>,
    _task: AbortOnDropHandle<()>,
}

struct Policy {
    guard: Guard,
    route: Route,
    max_download: u64,
    failure: OnceLock<String>,
}

impl Relay {
    /// A connection is cut once it has brought in `max_download` bytes.
    pub async fn start(guard: Guard, route: Route, max_download: u64) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let address = listener.local_addr()?;
        let policy = Arc::new(Policy { guard, route, max_download, failure: OnceLock::new() });
        let task = AbortOnDropHandle::new(tokio::spawn(accept(listener, policy.clone())));
        Ok(Self { address, policy, _task: task })
    }

    /// Why a connection was first refused or cut. The client learns only that it closed.
    pub fn failure(&self) -> Option<&str> {
        self.policy.failure.get().map(String::as_str)
    }
}

async fn accept(listener: TcpListener, policy: Arc<Policy>) {
    let mut connections = JoinSet::new();
    while let Ok((mut client, _)) = listener.accept().await {
        while connections.try_join_next().is_some() {}
        let policy = policy.clone();
        connections.spawn(async move {
            if let Err(error) = policy.serve(&mut client).await {
                policy.failure.get_or_init(|| error.to_string());
            }
        });
    }
}

impl Policy {
    async fn serve(&self, client: &mut TcpStream) -> io::Result<()> {
        let mut remote = match &self.route {
            Route::To { host, port } => self.guard.dial(host, *port).await?,
            Route::Socks => {
                let (host, port) = socks_request(client).await?;
                let remote = self.guard.dial(&host, port).await?;
                client.write_all(&CONNECTED).await?;
                remote
            }
        };
        client.set_nodelay(true)?;
        remote.set_nodelay(true)?;
        let ((mut from_client, mut to_client), (from_remote, mut to_remote)) =
            (client.split(), remote.split());
        let mut from_remote = from_remote.take(self.max_download);
        let upload = async {
            copy(&mut from_client, &mut to_remote).await.ok();
            to_remote.shutdown().await.ok();
            future::pending().await
        };
        // A broken connection is for the client to report.
        tokio::select! {
            _ = copy(&mut from_remote, &mut to_client) => {}
            () = upload => {}
        }
        if from_remote.limit() == 0 {
            return Err(io::Error::other("it is too large (limit: max-push)"));
        }
        Ok(())
    }
}

/// Greets a client, and reads the host and the port that it wants.
async fn socks_request(client: &mut TcpStream) -> io::Result<(String, u16)> {
    let unsupported = || io::Error::other("unsupported SOCKS request");
    let VERSION = client.read_u8().await? else { return Err(unsupported()) };
    let _methods = counted(client).await?;
    client.write_all(&NO_AUTHENTICATION).await?;
    let host = match client.read_u32().await?.to_be_bytes() {
        [VERSION, CONNECT, _, IPV4] => Ipv4Addr::from(client.read_u32().await?).to_string(),
        [VERSION, CONNECT, _, IPV6] => Ipv6Addr::from(client.read_u128().await?).to_string(),
        [VERSION, CONNECT, _, NAME] => counted(client).await?.escape_ascii().to_string(),
        _ => return Err(unsupported()),
    };
    Ok((host, client.read_u16().await?))
}

/// A length byte, and that many bytes.
async fn counted(client: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; client.read_u8().await?.into()];
    client.read_exact(&mut bytes).await?;
    Ok(bytes)
}
