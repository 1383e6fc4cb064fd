//! A self-hosted git host whose product is its API.
//!
//! `docs/architecture.md` has the layers, and follows a request through them.

#![recursion_limit = "256"]

mod blobs;
mod cli;
mod concurrency;
mod forge;
mod git;
mod graphql;
mod http;
mod model;
mod net;
mod oauth;
#[cfg(test)]
mod properties;
mod render;
mod rest;
mod server;
mod store;
mod transport;
mod web;

/// Boxes an async function's future, which hides the types inside it from the compiler's proofs of
/// `Send`: see [`concurrency::Shared`]. Every query in `store` has it.
use async_recursion::async_recursion as boxed;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
