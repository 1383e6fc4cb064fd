//! A client of `graphql-transport-ws`.

use std::{net::TcpStream, time::Duration};

use tungstenite::{Message, WebSocket, client::IntoClientRequest, protocol::CloseFrame};

use super::{Caller, Repo, Server, Value, eventually, json};

const SELECTION: &str = "event ... on RepositoryEvent { repository { description } }
    ... on GitEvent { updates { name new { id } } }";

fn subscription(repo: &Repo) -> String {
    format!("subscription {{ events(repoId: {}) {{ {SELECTION} }} }}", repo.id)
}

pub struct Socket(WebSocket<TcpStream>);

impl Socket {
    /// A socket on which nothing has been sent.
    pub fn connect(server: &Server) -> Self {
        let mut request = format!("ws://{}/query", server.address()).into_client_request().unwrap();
        request
            .headers_mut()
            .insert("sec-websocket-protocol", "graphql-transport-ws".parse().unwrap());
        let stream = TcpStream::connect(server.address()).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Self(tungstenite::client(request, stream).unwrap().0)
    }

    /// `init` is the payload of `connection_init`.
    pub fn open(server: &Server, init: Value) -> Self {
        let mut socket = Self::connect(server);
        socket.send(json!({ "type": "connection_init", "payload": init }));
        socket
    }

    pub fn of(server: &Server, caller: &Caller) -> Self {
        let authorization = format!("Bearer {}", caller.token());
        let mut socket = Self::open(server, json!({ "Authorization": authorization }));
        assert_eq!(socket.next()["type"], "connection_ack");
        socket
    }

    /// Returns once the server follows `repo`.
    pub fn following(server: &Server, caller: &Caller, repo: &Repo) -> Self {
        Self::subscribed(server, caller, &subscription(repo))
    }

    /// Returns once the subscription in `document` is open.
    pub fn subscribed(server: &Server, caller: &Caller, document: &str) -> Self {
        let mut socket = Self::of(server, caller);
        let looks = || server.log().matches("a feed is open").count();
        let before = looks();
        socket.run(document);
        eventually("the feed is open", || looks() > before);
        socket
    }

    pub fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).unwrap();
    }

    pub fn run(&mut self, query: &str) {
        self.send(json!({ "type": "subscribe", "id": "1", "payload": { "query": query } }));
    }

    pub fn subscribe(&mut self, repo: &Repo) {
        self.run(&subscription(repo));
    }

    pub fn next(&mut self) -> Value {
        loop {
            match self.0.read().unwrap() {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                Message::Close(Some(CloseFrame { code, reason })) => {
                    return json!({ "closed": reason.as_str(), "code": u16::from(code) });
                }
                _ => {}
            }
        }
    }

    pub fn event(&mut self) -> Value {
        self.next()["payload"]["data"]["events"].clone()
    }

    /// The code of the error that the subscription ends with.
    pub fn end(&mut self) -> Value {
        let code = self.next()["payload"]["errors"][0]["extensions"]["code"].clone();
        assert_eq!(self.next()["type"], "complete");
        code
    }
}
