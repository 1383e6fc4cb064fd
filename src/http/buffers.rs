//! Large bodies in memory: writing one within its limit, and holding it only within the client's share.

use std::io;

use axum::{
    body::{Body, Bytes, HttpBody, to_bytes},
    http::header::CONTENT_LENGTH,
    response::{IntoResponse, Response},
};
use futures_util::stream;
use serde::Serialize;
use tokio::sync::mpsc;

use super::PlainError;
use crate::{
    concurrency::{Lane, Reservation},
    model::{Client, Error, Result},
};

const CHUNK: usize = 64 << 10;

/// `value` as JSON of at most `max` bytes. `expected` saves a long one from being copied as it grows.
pub fn to_json(value: &impl Serialize, expected: usize, max: u64) -> Result<Vec<u8>> {
    let mut json = Bounded { bytes: Vec::with_capacity(expected), remaining: max };
    match serde_json::to_writer(&mut json, value) {
        Ok(()) => Ok(json.bytes),
        Err(error) if error.is_io() => Err(Error::too_much_output(max)),
        Err(error) => Err(Error::internal(error)),
    }
}

struct Bounded {
    bytes: Vec<u8>,
    remaining: u64,
}

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.remaining =
            self.remaining.checked_sub(bytes.len() as u64).ok_or(io::ErrorKind::FileTooLarge)?;
        self.bytes.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Counts a body that is whole in memory against `buffers`, for as long as the client takes to read it.
pub fn send_within(buffers: &Lane, client: Client, response: Response) -> Response {
    let length = response.body().size_hint().exact();
    let Some(length) = length.filter(|length| Reservation::is_needed_for(*length)) else {
        return response;
    };
    let reservation = Reservation::new(buffers, client);
    if let Err(error) = reservation.ensure(length) {
        return PlainError(error).into_response();
    }
    let (mut head, body) = response.into_parts();
    head.headers.insert(CONTENT_LENGTH, length.into());
    let (sender, mut chunks) = mpsc::channel(1);
    // A task of its own, since nothing polls the body of a client that does not read.
    tokio::spawn(async move {
        let Ok(bytes) = to_bytes(body, usize::MAX).await else { return };
        for chunk in bytes.chunks(CHUNK) {
            // A slice would keep the whole body alive.
            let chunk = Ok::<_, Error>(Bytes::copy_from_slice(chunk));
            match reservation.unless_revoked(sender.send(chunk)).await {
                Ok(Ok(())) => {}
                Ok(Err(_client_left)) => return,
                Err(error) => return tracing::warn!("a reply was cut short: {error}"),
            }
        }
    });
    Response::from_parts(head, Body::from_stream(stream::poll_fn(move |cx| chunks.poll_recv(cx))))
}
