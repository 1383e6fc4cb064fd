//! Black-box tests of the `spinney` binary, a module per topic. `support` is the harness.

mod access;
mod accounts;
mod cli;
mod collaborators;
mod efficiency;
mod errors;
mod examples;
mod first_commits;
mod follows;
mod forks;
mod history;
mod imports;
mod mirrors;
mod objects;
mod oddities;
mod provider;
mod rates;
mod repositories;
mod rest;
mod schema;
mod scopes;
mod serving;
mod sessions;
mod support;
mod transfers;
mod transport;
