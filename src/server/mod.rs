//! Putting the edges together, and running them until told to stop.

mod connections;
mod cors;
mod first_run;
mod metrics;
mod pace;
mod payloads;
mod request_log;

use std::{sync::Arc, time::Duration};

use axum::{Router, middleware, routing::get};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

pub use self::connections::HttpServer;
use crate::{
    forge::Forge,
    graphql,
    http::{App, Gate, PlainError},
    model::{Error, Result},
    oauth, rest, transport, web,
};

/// Serves until SIGTERM or SIGINT, then gives requests under way `drain` to finish.
pub async fn serve(
    forge: Forge,
    http: HttpServer,
    ssh: Option<transport::SshServer>,
    drain: Duration,
) -> Result<()> {
    let stop = stop_on_signal()?;
    let gate = Arc::new(Gate::new(forge.clone(), http.trusted_proxies.clone()));
    let router = router(App { forge: forge.clone(), stop: stop.clone() }, gate.clone())?;
    if let Some(token) = forge.accounts.create_first_admin().await? {
        print!("{}", first_run::welcome(forge.urls(), &token));
    }
    forge.jobs.start_workers(&stop);
    if let Some(ssh) = &ssh {
        ssh.announce(&forge)?;
    }
    tracing::info!("listening on http://{}", http.listener.local_addr()?);

    let ssh = ssh.map(|ssh| tokio::spawn(ssh.serve(forge.clone(), gate.clone(), stop.clone())));
    let serving = async {
        http.serve(router, &gate, &stop).await;
        if let Some(ssh) = ssh {
            ssh.await?;
        }
        forge.close().await
    };
    let out_of_patience = async {
        stop.cancelled().await;
        tracing::info!("stopping once the requests under way are done");
        tokio::time::sleep(drain).await;
        tracing::warn!("stopping with requests still under way");
    };
    tokio::select! {
        outcome = serving => outcome,
        () = out_of_patience => Ok(()),
    }
}

fn router(app: App, gate: Arc<Gate>) -> Result<Router> {
    let executor = Arc::new(graphql::Executor::new()?);
    app.forge.webhooks.render_payloads_with(payloads::Edges {
        forge: app.forge.clone(),
        executor: executor.clone(),
    });
    let router = Router::new()
        .merge(graphql::routes(executor))
        .merge(rest::routes()?)
        .merge(oauth::routes())
        .merge(transport::routes())
        .merge(web::routes())
        .fallback(|| async { PlainError(Error::not_found("page")) })
        .layer(middleware::from_fn_with_state(app.clone(), web::answer_go_get))
        .layer(middleware::from_fn_with_state(gate, Gate::pass))
        .layer(cors::layer())
        .merge(web::asset_routes())
        // Outside the gate, so that a probe is never refused.
        .route("/healthz", get(|| async { "ok\n" }))
        .route("/metrics", get(metrics::serve))
        .layer(middleware::from_fn(request_log::trace));
    Ok(router.with_state(app))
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
