//! A minimal keep-alive HTTP/1.1 client, which costs little beside the cheapest handler.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpStream,
    time::Duration,
};

use serde_json::{Value, json};

use crate::{Result, timing::seconds};

/// A server, and who calls it: nobody, if `authorization` is empty.
#[derive(Clone, Default)]
pub struct Api {
    pub address: String,
    pub authorization: String,
}

pub struct Request {
    pub address: String,
    pub bytes: Vec<u8>,
}

impl Api {
    pub fn anonymous(&self) -> Self {
        Self { address: self.address.clone(), authorization: String::new() }
    }

    pub fn get(&self, path: &str) -> Request {
        self.request("GET", path, "", "")
    }

    pub fn post(&self, path: &str, body: &Value) -> Request {
        let body = body.to_string();
        let headers =
            format!("Content-Type: application/json\r\nContent-Length: {}\r\n", body.len());
        self.request("POST", path, &headers, &body)
    }

    pub fn graphql(&self, query: &str) -> Request {
        self.post("/query", &json!({ "query": query }))
    }

    /// A GraphQL request for some fields of a repository.
    pub fn repository(&self, owner: &str, name: &str, fields: &str) -> Request {
        self.graphql(&format!(
            r#"{{ repository(owner: "{owner}", name: "{name}") {{ {fields} }} }}"#
        ))
    }

    pub fn request(&self, method: &str, path: &str, headers: &str, body: &str) -> Request {
        let address = self.address.clone();
        let mut text = format!("{method} {path} HTTP/1.1\r\nHost: {address}\r\n");
        if !self.authorization.is_empty() {
            text += &format!("Authorization: {}\r\n", self.authorization);
        }
        text += &format!("{headers}\r\n{body}");
        Request { address, bytes: text.into_bytes() }
    }
}

impl Request {
    pub fn connect(&self) -> Result<Connection> {
        let stream = TcpStream::connect(&self.address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_secs(300)))?;
        Ok(Connection(BufReader::with_capacity(1 << 16, stream)))
    }

    /// Sends the request, and leaves the answer unread. A read waits for at most `timeout`.
    pub fn start(&self, timeout: Duration) -> io::Result<BufReader<TcpStream>> {
        let mut stream = TcpStream::connect(&self.address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(timeout))?;
        stream.write_all(&self.bytes)?;
        Ok(BufReader::new(stream))
    }

    pub fn body(&self) -> Result<Vec<u8>> {
        self.connect()?.send(self)
    }

    pub fn json(&self) -> Result<Value> {
        Ok(serde_json::from_slice(&self.body()?)?)
    }

    /// The seconds from sending to the answer's last byte.
    pub fn time(&self) -> Result<f64> {
        let mut connection = self.connect()?;
        let mut body = Vec::new();
        let time = seconds(|| connection.send_into(self, &mut body))?;
        refuse_errors(&body)?;
        Ok(time)
    }
}

pub struct Connection(BufReader<TcpStream>);

impl Connection {
    pub fn send(&mut self, request: &Request) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        self.send_into(request, &mut body)?;
        refuse_errors(&body)?;
        Ok(body)
    }

    pub fn send_into(&mut self, request: &Request, body: &mut impl Write) -> Result {
        self.0.get_mut().write_all(&request.bytes)?;
        let status = read_response(&mut self.0, body)?;
        if !matches!(status, 200 | 201) {
            let line = request.bytes.lines().next().transpose()?.unwrap_or_default();
            return Err(format!("status {status} for {line}").into());
        }
        Ok(())
    }
}

/// GraphQL reports a failure with status 200.
pub fn refuse_errors(body: &[u8]) -> Result {
    match serde_json::from_slice::<Value>(body).unwrap_or_default().get("errors") {
        Some(errors) => Err(errors.to_string().into()),
        None => Ok(()),
    }
}

/// Copies one response's body and gives its status. Half a response is `UnexpectedEof`.
pub fn read_response(from: &mut impl BufRead, body: &mut impl Write) -> io::Result<u16> {
    let mut line = String::with_capacity(128);
    let status = read_line(from, &mut line)?.split(' ').nth(1).unwrap_or_default();
    let status = status.parse().map_err(io::Error::other)?;
    let mut length = None;
    while let Some((name, value)) = read_line(from, &mut line)?.split_once(':') {
        if name.eq_ignore_ascii_case("content-length") {
            length = Some(value.trim().parse().map_err(io::Error::other)?);
        }
    }
    if let Some(length) = length {
        return copy(from, length, body).map(|()| status);
    }
    loop {
        let size = u64::from_str_radix(read_line(from, &mut line)?, 16);
        let size = size.map_err(io::Error::other)?;
        copy(from, size, body)?;
        read_line(from, &mut line)?;
        if size == 0 {
            return Ok(status);
        }
    }
}

fn read_line<'a>(from: &mut impl BufRead, line: &'a mut String) -> io::Result<&'a str> {
    line.clear();
    from.read_line(line)?;
    line.strip_suffix("\r\n").ok_or(io::ErrorKind::UnexpectedEof.into())
}

fn copy(from: &mut impl BufRead, length: u64, to: &mut impl Write) -> io::Result<()> {
    let copied = io::copy(&mut from.take(length), to)?;
    if copied == length { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

/// The items of a JSON list; none if it is something else.
pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// One text field of every item.
pub fn column<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    items(list).iter().filter_map(|item| item[field].as_str()).collect()
}
