//! Receives webhooks, and prints those that the server really signed. See `docs/webhooks.md`.
//!
//! ```sh
//! key=$(curl -s http://127.0.0.1:5001/query/api-meta.json | jq -r '."webhook-pubkey"')
//! cargo run --example webhook_receiver -- "$key"
//! ```

use std::error::Error;
use std::net::SocketAddr;

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::post;
use clap::Parser;
use data_encoding::BASE64;
use ed25519_dalek::{Signature, VerifyingKey};
use tokio::net::TcpListener;

/// Prints each webhook whose signature holds.
#[derive(Parser)]
struct Arguments {
    /// The server's public key, in base64
    #[arg(value_parser = parse_key)]
    key: VerifyingKey,
    /// Where to listen
    #[arg(long, default_value = "127.0.0.1:8080")]
    listen: SocketAddr,
}

fn parse_key(text: &str) -> Result<VerifyingKey, Box<dyn Error + Send + Sync>> {
    let bytes = BASE64.decode(text.as_bytes())?;
    Ok(VerifyingKey::from_bytes(bytes.as_slice().try_into()?)?)
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let Arguments { key, listen } = Arguments::parse();
    let listener = TcpListener::bind(listen).await?;
    println!("Listening on http://{}/", listener.local_addr()?);
    axum::serve(listener, Router::new().route("/", post(receive)).with_state(key)).await
}

async fn receive(
    State(key): State<VerifyingKey>,
    headers: HeaderMap,
    body: Bytes,
) -> (StatusCode, &'static str) {
    if verify(&key, &headers, &body).is_none() {
        return (StatusCode::UNAUTHORIZED, "The signature does not hold.\n");
    }
    println!("{}", String::from_utf8_lossy(&body));
    // A synchronous hook's reply is shown to whoever pushed.
    (StatusCode::OK, "Received.\n")
}

/// The signature covers the body's exact bytes and then the nonce, so check it before parsing.
fn verify(key: &VerifyingKey, headers: &HeaderMap, body: &[u8]) -> Option<()> {
    // With a nonce of any length, the body's end could pass for the nonce's start.
    let nonce = headers.get("x-payload-nonce").filter(|nonce| nonce.len() == 16)?;
    let signature = BASE64.decode(headers.get("x-payload-signature")?.as_bytes()).ok()?;
    let signature = Signature::from_slice(&signature).ok()?;
    key.verify_strict(&[body, nonce.as_bytes()].concat(), &signature).ok()
}
