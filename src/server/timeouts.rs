//! Timeouts for clients that send or receive too slowly.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use axum::{BoxError, body::Bytes};
use hyper::body::{Body, Frame, Incoming, SizeHint};
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
    time::{Instant, Sleep, sleep},
};

use crate::{
    concurrency::Permit,
    model::{Error, Limit, Result},
};

/// The time that each byte adds to the budget. So a client must average about 1 KB a second, and a trickle does not keep
/// a connection alive.
const PER_BYTE: Duration = Duration::from_millis(1);

/// Time that waiting for the client uses up, and that each byte adds to.
struct TimeBudget {
    left: Duration,
    max: Duration,
    waiting: Option<Pin<Box<Sleep>>>,
}

impl TimeBudget {
    fn new(max: Duration) -> Self {
        Self { left: max, max, waiting: None }
    }

    fn track<T>(
        &mut self,
        cx: &mut Context<'_>,
        poll: Poll<T>,
        bytes_in: impl FnOnce(&T) -> usize,
    ) -> Poll<Result<T>> {
        let Poll::Ready(moved) = poll else {
            ready!(
                self.waiting.get_or_insert_with(|| Box::pin(sleep(self.left))).as_mut().poll(cx)
            );
            return Poll::Ready(Err(Error::limit(Limit::IdleTime, "the client is too slow")));
        };
        if let Some(waiting) = self.waiting.take() {
            self.left = waiting.deadline().saturating_duration_since(Instant::now());
        }
        let earned = PER_BYTE * u32::try_from(bytes_in(&moved)).unwrap_or(u32::MAX);
        self.left = self.left.saturating_add(earned).min(self.max);
        Poll::Ready(Ok(moved))
    }
}

/// A request's body, which fails if it comes too slowly.
pub struct TimeoutBody(Incoming, TimeBudget);

impl TimeoutBody {
    pub fn new(body: Incoming, idle_time: Duration) -> Self {
        Self(body, TimeBudget::new(idle_time))
    }
}

impl Body for TimeoutBody {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let Self(body, budget) = self.get_mut();
        let poll = Pin::new(body).poll_frame(cx);
        let frame = ready!(budget.track(cx, poll, |frame| {
            frame.iter().flatten().filter_map(Frame::data_ref).map(Bytes::len).sum()
        }))?;
        Poll::Ready(frame.map(|frame| Ok(frame?)))
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.size_hint()
    }
}

/// A connection, whose writes fail if the client takes them too slowly.
pub struct TimeoutSocket {
    socket: TcpStream,
    budget: TimeBudget,
    /// Held here, since a WebSocket takes the socket along.
    _permits: Vec<Permit>,
}

impl TimeoutSocket {
    pub fn new(socket: TcpStream, idle_time: Duration, permits: Vec<Permit>) -> Self {
        Self { socket, budget: TimeBudget::new(idle_time), _permits: permits }
    }
}

impl AsyncRead for TimeoutSocket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_read(cx, buffer)
    }
}

impl AsyncWrite for TimeoutSocket {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let poll = Pin::new(&mut self.socket).poll_write_vectored(cx, slices);
        let poll = self.budget.track(cx, poll, |written| *written.as_ref().unwrap_or(&0));
        poll.map(|written| written.map_err(io::Error::other)?)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(cx)
    }
}
