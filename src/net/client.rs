//! The HTTP client behind every request that the server makes itself.

use std::time::Duration;

use reqwest::{Client, ClientBuilder, Response, redirect::Policy};

/// Why a request brought no usable reply.
#[derive(Debug, thiserror::Error)]
pub enum FetchError {
    #[error(transparent)]
    Http(#[from] reqwest::Error),
    #[error("the reply is longer than {0} bytes")]
    TooLong(usize),
}

/// Must come before any HTTP client is built.
pub fn install_tls_provider() {
    #[expect(deprecated, reason = "the alternative, aws-lc, needs a larger C toolchain")]
    let provider = rustls::crypto::ring::default_provider();
    // This fails only if an earlier call has installed it.
    provider.install_default().ok();
}

/// A client that gives up after `timeout`, body included. It follows no redirect and uses no
/// proxy, so a request goes where it is addressed and nowhere else. It does not apply the guard.
pub fn client(timeout: Duration) -> ClientBuilder {
    install_tls_provider();
    Client::builder()
        .user_agent(concat!("spinney/", env!("CARGO_PKG_VERSION")))
        .redirect(Policy::none())
        .http1_only()
        .no_proxy()
        .timeout(timeout)
}

pub async fn body_of(mut response: Response, max: usize) -> Result<Vec<u8>, FetchError> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        if body.len() + chunk.len() > max {
            return Err(FetchError::TooLong(max));
        }
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}
