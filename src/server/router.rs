//! Every route of the server, inside its middleware.

use std::sync::Arc;

use axum::{Router, middleware::from_fn_with_state, routing::get};

use super::{
    cors,
    metrics::{self, RequestMetrics},
    request_log,
};
use crate::{
    graphql,
    http::{App, Authenticator, Interface, PlainError, RouteGroup},
    model::Error,
    oauth, rest, transport, web,
};

pub fn router(
    app: App,
    authenticator: &Arc<Authenticator>,
    executor: Arc<graphql::Executor>,
) -> Router {
    let requests = RequestMetrics::new();
    let log = |interface| from_fn_with_state(requests.recorder(interface), request_log::trace);

    // These skip authentication and the rate limits, so that a probe is never refused.
    let mut router = web::asset_routes()
        .route("/healthz", get(|| async { "ok\n" }))
        .route("/metrics", get(metrics::serve).with_state((app.forge.clone(), requests.clone())))
        .layer(log(Interface::Other));

    let not_found = Router::new().fallback(|| async { PlainError(Error::not_found("page")) });
    // Only these can be below a repository's address.
    let go_get = from_fn_with_state(app.clone(), web::answer_go_get);
    let with_go_get = (transport::routes().into_iter().chain(web::routes()))
        .map(|group| RouteGroup { router: group.router.layer(go_get.clone()), ..group });
    let groups = [
        graphql::routes(executor),
        rest::routes(),
        oauth::routes(),
        with_go_get.collect(),
        vec![RouteGroup::new(Interface::Other, not_found)],
    ];
    for group in groups.into_iter().flatten() {
        let authentication = (authenticator.clone(), group.extra_credentials, group.allowance);
        // A request meets the last layer first.
        let routes = group
            .router
            .layer(from_fn_with_state(authentication, Authenticator::middleware))
            .layer(cors::layer(group.allows_cors))
            .layer(log(group.interface));
        router = router.merge(routes);
    }
    router.with_state(app)
}
