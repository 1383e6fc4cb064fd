//! `spinney serve`

use std::{net::IpAddr, time::Duration};

use clap::Args;
use ipnet::IpNet;
use tokio::net::TcpListener;

use crate::{
    cli::settings::{DEFAULT_LISTEN, Settings, a_count, parse_interval, ssh::SshSettings},
    forge::Forge,
    model::{Error, Result},
    server::{self, HttpServer},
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
    /// HTTP connections at a time
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = a_count())]
    max_connections: usize,
    /// How long an HTTP client may keep the server waiting
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_interval)]
    max_idle_time: Duration,
    #[command(flatten)]
    ssh: SshSettings,
}

impl Serve {
    pub async fn run(self, settings: Settings) -> Result<()> {
        crate::cli::process::allow_more_open_files();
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
        forge.blobs.check_settings().await?;
        let http = HttpServer {
            listener,
            max_connections: self.max_connections,
            idle_time: self.max_idle_time,
            trusted_proxies: self.trusted_proxies,
        };
        server::serve(forge, http, ssh, self.drain_time).await
    }
}

fn parse_network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network.map_err(|_| "expected an address or a network, such as 127.0.0.1 or 10.0.0.0/8")
}
