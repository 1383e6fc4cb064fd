//! A self-hosted git host whose product is its API.
//!
//! Each module imports only from the rows below its own; `docs/architecture.md` has the tour.
//!
//! | Layer     | Modules                |
//! |-----------|------------------------|
//! | Wiring    | `cli`, `server`        |
//! | Edges     | `graphql`, `rest`, `oauth`, `transport` |
//! | Shared    | `http`                 |
//! | Use cases | `forge`                |
//! | Storage   | `store`, `git`, `net`  |
//! | Values    | `model`                |

#![recursion_limit = "256"]

mod cli;
mod forge;
mod git;
mod graphql;
mod http;
mod model;
mod net;
mod oauth;
mod rest;
mod server;
mod store;
mod transport;
mod web;

fn main() -> std::process::ExitCode {
    cli::run()
}
