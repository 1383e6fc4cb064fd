//! The request that opens a WebSocket, and the choice of its subprotocol.

use std::convert::Infallible;

use async_graphql::http::WebSocketProtocols;
use async_graphql_axum::GraphQLProtocol;
use axum::{
    extract::{FromRequestParts, OptionalFromRequestParts, ws::WebSocketUpgrade},
    http::request::Parts,
};

use crate::model::{Error, Result};

/// A request to upgrade, and the first subprotocol of ours that it offers.
pub struct Handshake(WebSocketUpgrade, Option<GraphQLProtocol>);

impl<S: Send + Sync> OptionalFromRequestParts<S> for Handshake {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Option<Self>, Infallible> {
        let upgrade = <WebSocketUpgrade as FromRequestParts<S>>::from_request_parts(parts, state);
        let Ok(upgrade) = upgrade.await else { return Ok(None) };
        Ok(Some(Self(upgrade, GraphQLProtocol::from_request_parts(parts, state).await.ok())))
    }
}

impl Handshake {
    /// The upgrade with its subprotocol chosen, and that one as each of the two libraries names it.
    pub fn negotiate(self) -> Result<(WebSocketUpgrade, GraphQLProtocol, WebSocketProtocols)> {
        let Self(mut upgrade, protocol) = self;
        let chosen = upgrade.requested_protocols().find_map(|name| {
            Some((name.clone(), name.to_str().ok()?.parse::<WebSocketProtocols>().ok()?))
        });
        let (protocol, (name, kind)) = protocol.zip(chosen).ok_or_else(|| {
            Error::invalid("Sec-WebSocket-Protocol", "ask for the subprotocol graphql-transport-ws")
        })?;
        upgrade.set_selected_protocol(name);
        Ok((upgrade, protocol, kind))
    }
}
