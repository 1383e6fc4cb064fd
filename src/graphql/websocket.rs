//! GraphQL over a WebSocket, in both `graphql-transport-ws` and the older `graphql-ws`.

use std::{
    future::ready,
    pin::pin,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use async_graphql::{
    Data, Request, Response,
    http::{self, ALL_WEBSOCKET_PROTOCOLS, WebSocketProtocols, WsMessage},
};
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade, close_code};
use futures_util::{
    SinkExt, StreamExt,
    stream::{self, BoxStream},
};
use serde_json::Value;
use tokio::{
    sync::Semaphore,
    time::{Instant, interval_at, sleep, timeout},
};

use super::{errors, execution::Executor};
use crate::{
    forge::Caller,
    http::{Admission, App},
    model::{Error, Limit, Result},
};

/// For `connection_init` to come, and for a slow client to take a message.
const PATIENCE: Duration = Duration::from_secs(10);
/// A client that answers no ping within as long again is gone.
const PING_EVERY: Duration = Duration::from_secs(30);
const MAX_OPERATIONS: usize = 32;
/// Room beside the query's text for its variables.
const ENVELOPE: u64 = 256 << 10;

#[derive(Clone)]
struct Connection {
    app: App,
    executor: Arc<Executor>,
    admission: Admission,
    /// Known once `connection_init` has come.
    caller: Arc<OnceLock<Caller>>,
    operations: Arc<Semaphore>,
}

/// `caller` is who the upgrade came from. `connection_init` may name a token in their place, since a
/// browser cannot set a WebSocket's headers.
pub fn accept(
    upgrade: WebSocketUpgrade,
    app: App,
    executor: Arc<Executor>,
    admission: Admission,
    caller: Caller,
) -> Result<axum::response::Response> {
    let slot = app.websockets.clone().try_acquire_owned();
    let slot = slot.map_err(|_| Error::limit(Limit::WebSockets, "too many WebSockets are open"))?;
    let max = usize::try_from(app.forge.limits().query_text.saturating_add(ENVELOPE));
    let max = max.unwrap_or(usize::MAX);
    let upgrade =
        upgrade.protocols(ALL_WEBSOCKET_PROTOCOLS).max_message_size(max).max_frame_size(max);
    let protocol = upgrade.selected_protocol().and_then(|name| name.to_str().ok()?.parse().ok());
    let protocol = protocol.ok_or_else(|| {
        Error::invalid("Sec-WebSocket-Protocol", "ask for the subprotocol graphql-transport-ws")
    })?;
    let operations = Arc::new(Semaphore::new(MAX_OPERATIONS));
    let connection = Connection { app, executor, admission, caller: Arc::default(), operations };
    Ok(upgrade.on_upgrade(async move |socket| {
        connection.serve(socket, protocol, caller).await;
        drop(slot);
    }))
}

impl Connection {
    async fn serve(self, socket: WebSocket, protocol: WebSocketProtocols, caller: Caller) {
        let (mut sink, source) = socket.split();
        let was_heard = Arc::new(AtomicBool::new(true));
        let heard = was_heard.clone();
        let texts =
            source.take_while(|message| ready(message.is_ok())).filter_map(move |message| {
                heard.store(true, Ordering::Relaxed);
                let is_data =
                    |message: &Message| matches!(message, Message::Text(_) | Message::Binary(_));
                ready(message.ok().filter(is_data).map(Message::into_data))
            });
        let greeted = self.clone();
        let replies = http::WebSocket::new(self.clone(), texts, protocol)
            .on_connection_init(move |payload| greeted.greet(caller, payload));
        let (mut replies, mut silence) = (pin!(replies), pin!(sleep(PATIENCE)));
        let mut pings = interval_at(Instant::now() + PING_EVERY, PING_EVERY);
        let close = |code, reason: &str| {
            // A close frame has room for 123 bytes.
            let reason = reason[..reason.floor_char_boundary(123)].into();
            Message::Close(Some(CloseFrame { code, reason }))
        };
        loop {
            let message = tokio::select! {
                reply = replies.next() => match reply {
                    Some(WsMessage::Text(text)) => Message::Text(text.into()),
                    Some(WsMessage::Close(code, reason)) => close(code, &reason),
                    None => close(close_code::NORMAL, ""),
                },
                () = &mut silence, if self.caller.get().is_none() => close(4408, "connection_init did not come"),
                () = self.app.stop.cancelled() => close(close_code::RESTART, "the server is stopping"),
                _ = pings.tick() => match was_heard.swap(false, Ordering::Relaxed) {
                    true => Message::Ping(Default::default()),
                    false => close(close_code::AWAY, "no answer to a ping"),
                },
            };
            let is_last = matches!(message, Message::Close(_));
            if !matches!(timeout(PATIENCE, sink.send(message)).await, Ok(Ok(()))) || is_last {
                return;
            }
        }
    }

    async fn greet(self, caller: Caller, payload: Value) -> async_graphql::Result<Data> {
        let fields = [&payload, &payload["headers"]].into_iter().filter_map(Value::as_object);
        let named =
            fields.flatten().find_map(|(key, value)| match key.to_ascii_lowercase().as_str() {
                "authorization" => value.as_str().map(str::to_owned),
                "token" => value.as_str().map(|token| format!("Bearer {token}")),
                _ => None,
            });
        let caller = match named {
            Some(authorization) => self.admission.identify(&authorization).await?,
            None => caller,
        };
        self.caller.get_or_init(|| caller);
        Ok(Data::default())
    }

    /// Each operation is authenticated and charged like a request of its own.
    async fn begin(self, request: Request) -> Result<BoxStream<'static, Response>> {
        let slot = self.operations.try_acquire_owned().map_err(|_| {
            Error::invalid(
                "query",
                format!("one WebSocket runs at most {MAX_OPERATIONS} operations"),
            )
        })?;
        let caller = self.caller.get().ok_or_else(Error::sign_in_required)?;
        let caller = self.app.forge.reauthenticate(caller).await?;
        self.admission.charge(&caller)?;
        let responses = self.executor.stream(self.app.forge, caller, request).await;
        Ok(responses
            .inspect(move |_| {
                let _held_until_it_ends = &slot;
            })
            .boxed())
    }
}

impl async_graphql::Executor for Connection {
    async fn execute(&self, request: Request) -> Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    fn execute_stream(
        &self,
        request: Request,
        _: Option<Arc<Data>>,
    ) -> BoxStream<'static, Response> {
        let refusal =
            |error| stream::iter([Response::from_errors(vec![errors::of_request(error)])]);
        let begun = stream::once(self.clone().begin(request));
        begun.flat_map(move |begun| begun.unwrap_or_else(|error| refusal(error).boxed())).boxed()
    }
}
