//! `spinney serve`

use std::{net::IpAddr, time::Duration};

use clap::Args;
use ipnet::IpNet;
use tokio::net::TcpListener;

use super::{
    settings::{DEFAULT_LISTEN, Settings},
    ssh::SshSettings,
};
use crate::{
    forge::Forge,
    model::{Error, Result},
    server,
};

#[derive(Args)]
pub struct Serve {
    /// Where to serve HTTP
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_LISTEN)]
    listen: String,
    /// How long requests under way may take to finish when the server is told to stop
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = humantime::parse_duration)]
    drain_time: Duration,
    /// The addresses or networks of reverse proxies whose X-Forwarded-For is believed
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_network)]
    trusted_proxies: Vec<IpNet>,
    #[command(flatten)]
    ssh: SshSettings,
}

impl Serve {
    pub async fn run(self, settings: Settings) -> Result<()> {
        let listener = TcpListener::bind(&self.listen).await.map_err(|error| {
            let problem = format!(
                "cannot listen on {}: {error}; choose another address with --listen",
                self.listen
            );
            Error::invalid("listen", problem)
        })?;
        let mut config = settings.into_config(Some(listener.local_addr()?))?;
        let ssh = self.ssh.bind(&mut config.urls).await?;
        let forge = Forge::open(config).await?;
        server::serve(forge, listener, ssh, self.drain_time, self.trusted_proxies).await
    }
}

fn parse_network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network.map_err(|_| "expected an address or a network, such as 127.0.0.1 or 10.0.0.0/8")
}
