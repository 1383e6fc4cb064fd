//! How requests reach the engine: over HTTP, with files, and over a WebSocket.

mod explorer;
mod handshake;
mod http;
mod json;
mod multipart;
mod operations;
mod reply;
mod transport_ws;
mod websocket;

pub use self::http::routes;
