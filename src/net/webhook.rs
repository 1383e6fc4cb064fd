//! Posting to addresses that users chose.

use std::{error::Error, io, sync::Arc, time::Duration};

use reqwest::{
    Client,
    dns::{Addrs, Name, Resolve, Resolving},
};
use tokio::sync::OnceCell;
use url::Url;

use super::{Guard, client::client};
use crate::concurrency::Shared;

/// How much of a response's body is read.
const MAX_BODY: usize = 64 * 1024;

pub struct WebhookClient {
    guard: Guard,
    /// Made on first use, since it reads the system's certificates.
    client: OnceCell<Shared<Client>>,
}

/// What a receiver answered, as text.
pub struct WebhookResponse {
    pub status: u16,
    /// A line for each.
    pub headers: String,
    pub body: String,
}

/// The client dials the very addresses that the guard has checked.
impl Resolve for Guard {
    fn resolve(&self, name: Name) -> Resolving {
        let guard = *self;
        Box::pin(async move {
            Ok(Box::new(Guard::resolve(guard, name.as_str(), 0).await?.into_iter()) as Addrs)
        })
    }
}

impl WebhookClient {
    pub fn new(guard: Guard) -> Self {
        Self { guard, client: OnceCell::new() }
    }

    /// Refuses what is no web address, or plainly one that the guard bars.
    pub fn check(&self, address: &str) -> io::Result<Url> {
        let url = Url::parse(address).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or_else(|| io::Error::other("expected an http:// or https:// address"))?;
        self.guard.check_host(url.host_str().unwrap_or_default())?;
        Ok(url)
    }

    /// Its errors are fit to show to whoever chose the address.
    #[crate::boxed]
    pub async fn post(
        &self,
        address: &str,
        headers: &[(&'static str, String)],
        body: String,
        timeout: Duration,
    ) -> io::Result<WebhookResponse> {
        // An address that is a number never reaches the resolver.
        let url = self.check(address)?;
        let exchange = async {
            let build = async || {
                client(timeout).dns_resolver(Arc::new(self.guard)).build().map(Shared::new)
            };
            let request = self.client.get_or_try_init(build).await?.post(url).timeout(timeout);
            let request =
                headers.iter().fold(request, |all, (name, value)| all.header(*name, value));
            receive(request.body(body).send().await?).await
        };
        exchange.await.map_err(|error: reqwest::Error| {
            if error.is_timeout() {
                return io::Error::other(format!("no answer within {timeout:?}"));
            }
            let error = error.without_url();
            let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
            io::Error::other(causes.last().map(ToString::to_string).unwrap_or_default())
        })
    }
}

async fn receive(mut response: reqwest::Response) -> reqwest::Result<WebhookResponse> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).replace('\0', "\u{fffd}");
    let lines = response.headers().iter();
    let headers =
        lines.map(|(name, value)| format!("{name}: {}\n", text(value.as_bytes()))).collect();
    let mut body = Vec::new();
    while body.len() < MAX_BODY
        && let Some(chunk) = response.chunk().await?
    {
        body.extend_from_slice(&chunk);
    }
    body.truncate(MAX_BODY);
    Ok(WebhookResponse { status: response.status().as_u16(), headers, body: text(&body) })
}
