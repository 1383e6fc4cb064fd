//! A client of `graphql-transport-ws`.

use std::{net::TcpStream, time::Duration};

use serde_json::{Value, json};
use tungstenite::{Message, WebSocket, client::IntoClientRequest};

use crate::{Result, check, client::Api};

pub struct Socket(WebSocket<TcpStream>);

impl Socket {
    /// Returns once the server has acknowledged it. A read waits for at most `timeout`.
    pub fn open(api: &Api, timeout: Duration) -> Result<Self> {
        let mut request = format!("ws://{}/query", api.address).into_client_request()?;
        let headers = request.headers_mut();
        headers.insert("sec-websocket-protocol", "graphql-transport-ws".parse()?);
        if !api.authorization.is_empty() {
            headers.insert("authorization", api.authorization.parse()?);
        }
        let stream = TcpStream::connect(&api.address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(timeout))?;
        let (socket, _) =
            tungstenite::client(request, stream).map_err(|error| error.to_string())?;
        let mut socket = Self(socket);
        socket.send(&json!({ "type": "connection_init" }))?;
        check("greeting", socket.receive()?["type"].as_str(), Some("connection_ack"))?;
        Ok(socket)
    }

    /// Subscribes `count` times to a repository's events.
    pub fn subscribe(&mut self, repository: i64, count: usize) -> Result {
        let query = format!("subscription {{ events(repoId: {repository}) {{ event }} }}");
        (0..count).try_for_each(|id| {
            let payload = json!({ "query": query });
            self.send(&json!({ "type": "subscribe", "id": id.to_string(), "payload": payload }))
        })
    }

    pub fn receive(&mut self) -> Result<Value> {
        loop {
            if let Message::Text(text) = self.0.read()? {
                return Ok(serde_json::from_str(&text)?);
            }
        }
    }

    fn send(&mut self, message: &Value) -> Result {
        Ok(self.0.send(Message::text(message.to_string()))?)
    }
}
