//! GraphQL over a WebSocket, in both `graphql-transport-ws` and the older `graphql-ws`.

use std::{
    future::ready,
    sync::{
        Arc, Mutex, OnceLock, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use async_graphql::{Data, Request, Response, http::WebSocketProtocols};
use async_graphql_axum::{GraphQLProtocol, GraphQLWebSocket};
use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use futures_util::{
    SinkExt, StreamExt, sink,
    stream::{self, BoxStream, SplitSink},
};
use serde_json::Value;
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};

use super::{
    handshake::Handshake,
    operations::Operations,
    transport_ws::{self, ProtocolState},
};
use crate::{
    concurrency::{Lane, Slot},
    forge::Caller,
    graphql::engine::{Executor, Refusal},
    http::{App, RemoteClient},
    model::{Client, Error, Limit, Result},
};

/// For `connection_init` to come, and for a slow client to take a message.
const TIMEOUT: Duration = Duration::from_secs(10);
/// A client that answers no ping within as long again is gone.
const PING_EVERY: Duration = Duration::from_secs(30);
/// Room beside the query's text for its variables.
const ENVELOPE: u64 = 256 << 10;

/// `caller` is who the upgrade came from. `connection_init` may name a token in their place, since a
/// browser cannot set a WebSocket's headers.
pub fn accept(
    handshake: Handshake,
    app: App,
    executor: Arc<Executor>,
    remote: RemoteClient,
    caller: Caller,
) -> Result<axum::response::Response> {
    let lane = &app.forge.lanes().websockets;
    let slot = take_slot(lane, caller.client());
    // Anonymous callers have had their share, but this one may yet sign in with `connection_init`.
    let may_sign_in = caller.client().is_anonymous() && lane.held() < lane.capacity();
    let slot = if may_sign_in { slot.ok() } else { Some(slot?) };
    let (upgrade, protocol, kind) = handshake.negotiate()?;
    let max = usize::try_from(app.forge.limits().query_text.saturating_add(ENVELOPE));
    let max = max.unwrap_or(usize::MAX);
    Ok(upgrade.max_message_size(max).max_frame_size(max).on_upgrade(async move |socket| {
        let (sink, source) = socket.split();
        let connection = Connection(Arc::new(Shared {
            app,
            executor,
            remote,
            sink: sink.into(),
            // The library calls `graphql-transport-ws` by the name of its npm package.
            state: (kind == WebSocketProtocols::GraphQLWS).then(Mutex::default),
            caller: OnceLock::new(),
            slot: watch::Sender::new(slot),
            close: OnceLock::new(),
            is_alive: AtomicBool::new(true),
        }));
        connection.serve(source.boxed(), protocol, caller).await;
    }))
}

fn take_slot(lane: &Lane, client: Client) -> Result<Slot> {
    lane.try_acquire(client).inspect(|slot| slot.input.start()).ok_or_else(too_many)
}

fn too_many() -> Error {
    Error::limit(Limit::WebSockets, "too many WebSockets are open")
}

#[derive(Clone)]
struct Connection(Arc<Shared>);

struct Shared {
    app: App,
    executor: Arc<Executor>,
    remote: RemoteClient,
    sink: tokio::sync::Mutex<SplitSink<WebSocket, Message>>,
    /// `None` for the older protocol.
    state: Option<Mutex<ProtocolState>>,
    /// Known once `connection_init` has come.
    caller: OnceLock<(Caller, Arc<Operations>)>,
    /// The slot of `caller`, or before that of whoever upgraded, if there was one for them.
    slot: watch::Sender<Option<Slot>>,
    /// The first reason to close that came up.
    close: OnceLock<(u16, String)>,
    /// Whether the client has sent anything since the last ping.
    is_alive: AtomicBool,
}

struct Closed;

impl Connection {
    async fn serve(
        self,
        source: BoxStream<'static, Result<Message, axum::Error>>,
        protocol: GraphQLProtocol,
        caller: Caller,
    ) {
        let (reader, initialized) = (self.0.clone(), self.0.clone());
        let source = source.take_while(move |message| ready(reader.admits(message)));
        let sink = sink::unfold(self.0.clone(), |shared: Arc<Shared>, message| async move {
            shared.forward(message).await.map(|()| shared)
        });
        let socket = GraphQLWebSocket::new_with_pair(sink, source, self.clone(), protocol)
            .on_connection_init(move |payload| initialized.initialize(caller, payload));
        let (code, reason) = tokio::select! {
            () = socket.serve() => self.0.close.get().cloned().unwrap_or((close_code::NORMAL, String::new())),
            (code, reason) = self.0.keep_alive() => (code, reason.into()),
            () = self.0.slot_revoked() => (close_code::AGAIN, too_many().to_string()),
            () = self.0.app.stop.cancelled() => (close_code::RESTART, "the server is stopping".into()),
        };
        // A close frame has room for 123 bytes.
        let reason = reason[..reason.floor_char_boundary(123)].into();
        _ = self.0.send(Message::Close(Some(CloseFrame { code, reason }))).await;
    }
}

impl Shared {
    fn with_state<T>(&self, apply: impl FnOnce(&mut ProtocolState) -> T) -> Option<T> {
        let state = self.state.as_ref()?;
        Some(apply(&mut state.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Whether the connection goes on after this message from the client.
    fn admits(&self, message: &Result<Message, axum::Error>) -> bool {
        self.is_alive.store(true, Ordering::Relaxed);
        let bytes = match message {
            Ok(Message::Text(text)) => text.as_bytes(),
            Ok(Message::Binary(bytes)) => bytes,
            other => return other.is_ok(),
        };
        let violation = self.with_state(|state| state.receive(bytes).err()).flatten();
        violation.map(|close| self.close.set(close)).is_none()
    }

    /// Passes on what the library sends.
    async fn forward(&self, message: Message) -> Result<(), Closed> {
        match message {
            Message::Close(frame) => {
                _ = frame.map(|frame| self.close.set((frame.code, frame.reason.to_string())));
                Err(Closed)
            }
            Message::Text(text) => {
                match self.with_state(|state| state.correct(text.clone())).unwrap_or(Some(text)) {
                    Some(text) => self.send(Message::Text(text)).await,
                    None => Ok(()),
                }
            }
            other => self.send(other).await,
        }
    }

    async fn send(&self, message: Message) -> Result<(), Closed> {
        let sent = timeout(TIMEOUT, async { self.sink.lock().await.send(message).await }).await;
        sent.ok().and_then(Result::ok).ok_or(Closed)
    }

    async fn slot_revoked(&self) {
        let mut slots = self.slot.subscribe();
        loop {
            let revoked = slots.borrow_and_update().as_ref().map(|slot| slot.revoked.clone());
            if revoked.unwrap_or_default().run_until_cancelled(slots.changed()).await.is_none() {
                return;
            }
        }
    }

    /// Returns when the client has been silent for too long, or has lost its share of the buffers.
    async fn keep_alive(&self) -> (u16, &'static str) {
        sleep(TIMEOUT).await;
        let Some((_, operations)) = self.caller.get() else {
            return (transport_ws::INIT_TIMEOUT, "connection_init did not come");
        };
        loop {
            if operations.room.unless_revoked(sleep(PING_EVERY)).await.is_err() {
                return (
                    close_code::AGAIN,
                    "its operations hold too much memory (limit: max-buffers)",
                );
            }
            let is_alive = self.is_alive.swap(false, Ordering::Relaxed);
            if !is_alive || self.send(Message::Ping(Default::default())).await.is_err() {
                return (close_code::AWAY, "no answer to a ping");
            }
        }
    }

    async fn initialize(
        self: Arc<Self>,
        caller: Caller,
        payload: Value,
    ) -> async_graphql::Result<Data> {
        let fields = [&payload, &payload["headers"]].into_iter().filter_map(Value::as_object);
        let named =
            fields.flatten().find_map(|(key, value)| match key.to_ascii_lowercase().as_str() {
                "authorization" => value.as_str().map(str::to_owned),
                "token" => value.as_str().map(|token| format!("Bearer {token}")),
                _ => None,
            });
        let caller = match named {
            Some(authorization) => self.remote.identify(&authorization).await,
            None => Ok(caller),
        };
        let caller = caller.and_then(|caller| {
            drop(self.slot.send_replace(None));
            let slot = take_slot(&self.app.forge.lanes().websockets, caller.client())?;
            self.slot.send_replace(Some(slot));
            Ok(caller)
        });
        let caller = caller.inspect_err(|error| {
            let is_bad_token = matches!(error, Error::Unauthenticated(_));
            let code = if is_bad_token { transport_ws::FORBIDDEN } else { close_code::AGAIN };
            _ = self.close.set((code, error.to_string()));
        })?;
        let operations = Operations::new(&self.app.forge.lanes().buffers, caller.client());
        self.caller.get_or_init(|| (caller, operations));
        Ok(Data::default())
    }

    /// Each operation is authenticated and charged like a request of its own. It is prepared at
    /// once, so that no request waits in memory without being counted.
    fn start(self: Arc<Self>, request: Request) -> Result<BoxStream<'static, Response>, Refusal> {
        let (caller, operations) = self.caller.get().ok_or_else(Error::sign_in_required)?.clone();
        self.remote.charge(&caller)?;
        let operation = self.executor.prepare(self.app.forge.limits(), request)?;
        let running = operations.admit(operation.bytes())?;
        let responses = stream::once(async move {
            match self.app.forge.auth.reauthenticate(&caller).await {
                Ok(caller) => {
                    self.executor.clone().stream(self.app.forge.clone(), caller, operation).await
                }
                Err(error) => refused(error.into()),
            }
        });
        Ok(responses
            .flatten()
            .inspect(move |_| {
                let _held_until_it_ends = &running;
            })
            .boxed())
    }
}

fn refused(refusal: Refusal) -> BoxStream<'static, Response> {
    stream::iter([refusal.into()]).boxed()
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
        self.0.clone().start(request).unwrap_or_else(refused)
    }
}
