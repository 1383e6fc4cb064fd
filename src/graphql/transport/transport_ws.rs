//! The rules of `graphql-transport-ws` that async-graphql's WebSocket does not keep.
//!
//! The library takes one message from the client and sends its answer before it takes the next, so
//! this sees both in the order in which they happen.

use std::collections::HashSet;

use async_graphql::http::ClientMessage;
use axum::extract::ws::Utf8Bytes;
use serde::{Deserialize, de::IgnoredAny};
use serde_json::{Value, json};

const BAD_REQUEST: u16 = 4400;
const UNAUTHORIZED: u16 = 4401;
pub const FORBIDDEN: u16 = 4403;
pub const INIT_TIMEOUT: u16 = 4408;
const DUPLICATE_ID: u16 = 4409;

#[derive(Default)]
pub struct ProtocolState {
    is_initialized: bool,
    /// The operations that neither side has ended.
    running: HashSet<String>,
}

#[derive(Deserialize)]
struct ServerMessage {
    r#type: String,
    id: String,
    #[serde(default)]
    payload: Payload,
}

#[derive(Deserialize, Default)]
struct Payload {
    data: Option<IgnoredAny>,
    #[serde(default)]
    errors: Vec<Value>,
}

impl ProtocolState {
    /// Fails with the code and the reason for closing the connection.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), (u16, String)> {
        match ClientMessage::from_bytes(message)
            .map_err(|error| (BAD_REQUEST, error.to_string()))?
        {
            ClientMessage::ConnectionInit { .. } => self.is_initialized = true,
            ClientMessage::Start { .. } if !self.is_initialized => {
                return Err((UNAUTHORIZED, "Unauthorized: send connection_init first".into()));
            }
            ClientMessage::Start { id, .. } => {
                if let Some(id) = self.running.replace(id) {
                    return Err((DUPLICATE_ID, format!("Subscriber for {id} already exists")));
                }
            }
            ClientMessage::Stop { id } => _ = self.running.remove(&id),
            _ => {}
        }
        Ok(())
    }

    /// What to send in place of the library's `message`, if anything.
    pub fn correct(&mut self, message: Utf8Bytes) -> Option<Utf8Bytes> {
        let Ok(ServerMessage { r#type, id, payload }) = serde_json::from_str(&message) else {
            return Some(message);
        };
        if r#type == "complete" {
            return self.running.remove(&id).then_some(message);
        }
        let is_request_error =
            |error: &Value| error["extensions"]["code"] == "INVALID" && error.get("path").is_none();
        if payload.data.is_some() || !payload.errors.iter().any(is_request_error) {
            return Some(message);
        }
        self.running.remove(&id);
        Some(json!({ "type": "error", "id": id, "payload": payload.errors }).to_string().into())
    }
}
