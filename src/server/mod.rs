//! The running server: connections, the router and its middleware, logs, metrics and shutdown.
//!
//! It joins the interfaces (`graphql`, `rest`, `oauth`, `transport`, `web`), which may not use each
//! other. Only `cli` uses it.

mod connections;
mod cors;
mod first_run;
mod metrics;
mod payloads;
mod request_log;
mod router;
mod timeouts;

use std::{sync::Arc, time::Duration};

use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

pub use self::connections::HttpServer;
use crate::{
    forge::Forge,
    graphql,
    http::{App, Authenticator},
    model::Result,
    transport,
};

/// Serves until SIGTERM or SIGINT, then gives requests under way `drain` to finish.
pub async fn serve(
    forge: Forge,
    http: HttpServer,
    ssh: Option<transport::SshServer>,
    drain: Duration,
) -> Result<()> {
    let stop = stop_on_signal()?;
    let authenticator = Arc::new(Authenticator::new(forge.clone(), http.trusted_proxies.clone()));
    let executor = Arc::new(graphql::Executor::new()?);
    let renderer = payloads::PayloadRenderer { forge: forge.clone(), executor: executor.clone() };
    forge.webhooks.render_payloads_with(renderer);
    let router =
        router::router(App { forge: forge.clone(), stop: stop.clone() }, &authenticator, executor);
    if let Some(token) = forge.accounts.create_first_admin().await? {
        print!("{}", first_run::welcome(forge.urls(), &token));
    }
    forge.jobs.start_workers(&stop);
    if let Some(ssh) = &ssh {
        ssh.announce(&forge)?;
    }
    tracing::info!("listening on http://{}", http.listener.local_addr()?);

    let ssh =
        ssh.map(|ssh| tokio::spawn(ssh.serve(forge.clone(), authenticator.clone(), stop.clone())));
    let serving = async {
        http.serve(router, &authenticator, &stop).await;
        if let Some(ssh) = ssh {
            ssh.await?;
        }
        forge.close().await
    };
    let drain_timeout = async {
        stop.cancelled().await;
        tracing::info!("stopping once the requests under way are done");
        tokio::time::sleep(drain).await;
        tracing::warn!("stopping with requests still under way");
    };
    tokio::select! {
        outcome = serving => outcome,
        () = drain_timeout => Ok(()),
    }
}

fn stop_on_signal() -> Result<CancellationToken> {
    let stop = CancellationToken::new();
    for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
        let (mut signals, stop) = (signal(kind)?, stop.clone());
        tokio::spawn(async move {
            signals.recv().await;
            stop.cancel();
        });
    }
    Ok(stop)
}
