//! The settings of git over SSH.

use std::time::Duration;

use clap::Args;
use tokio::net::TcpListener;

use super::{a_count, parse_interval};
use crate::{
    model::{Error, Result, SshUrl, Urls},
    transport::SshServer,
};

const DEFAULT_LISTEN: &str = "127.0.0.1:5022";

#[derive(Args)]
pub struct SshSettings {
    /// Where to serve git over SSH [default: 127.0.0.1:5022, if that is free]
    #[arg(long, value_name = "ADDR|off")]
    ssh_listen: Option<String>,
    /// The address that users reach SSH at [default: the public host, and the port listened on]
    #[arg(long, value_name = "URL")]
    ssh_url: Option<SshUrl>,
    /// SSH connections at a time
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = a_count())]
    max_ssh_connections: usize,
    /// How long an SSH client may take to sign in
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_interval)]
    max_ssh_handshake_time: Duration,
    /// How long an SSH client may do nothing
    #[arg(long, value_name = "TIME", default_value = "10m", value_parser = parse_interval)]
    max_ssh_idle_time: Duration,
}

impl SshSettings {
    /// Listens unless SSH is off, and then adds its address to `urls`.
    pub async fn bind(self, urls: &mut Urls) -> Result<Option<SshServer>> {
        let address = match self.ssh_listen.as_deref() {
            Some("off") => return Ok(None),
            chosen => chosen.unwrap_or(DEFAULT_LISTEN),
        };
        let listener = match TcpListener::bind(address).await {
            Ok(listener) => listener,
            Err(error) => {
                let problem = format!(
                    "cannot listen on {address}: {error}; choose another address with --ssh-listen"
                );
                if self.ssh_listen.is_some() {
                    return Err(Error::invalid("ssh-listen", problem));
                }
                tracing::warn!("serving without SSH: {problem}");
                return Ok(None);
            }
        };
        urls.ssh = Some(match self.ssh_url {
            Some(url) => url,
            None => urls.ssh_at(listener.local_addr()?.port())?,
        });
        Ok(Some(SshServer {
            listener,
            max_connections: self.max_ssh_connections,
            handshake_time: self.max_ssh_handshake_time,
            idle_time: self.max_ssh_idle_time,
        }))
    }
}
