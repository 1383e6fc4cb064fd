//! The pipes of a git process that serves a client. They time how long git waits for that client.

use std::{
    io,
    pin::Pin,
    task::{Context, Poll, ready},
};

use tokio::{
    io::{AsyncRead, AsyncWriteExt, ReadBuf},
    process::{ChildStdin, ChildStdout},
};
use tokio_util::sync::CancellationToken;

use crate::concurrency::StallTimer;

const FLUSH_PACKET: &[u8] = b"0000";

/// git's standard input. Dropping it closes it.
pub struct PackInput {
    pub(in crate::git) pipe: ChildStdin,
    pub(in crate::git) stall: StallTimer,
    pub(in crate::git) revoked: CancellationToken,
}

impl PackInput {
    /// Waits for `read` to bring more from the client. `None` if git has lost its slot meanwhile.
    pub async fn wait_for<T>(&self, read: impl Future<Output = T>) -> Option<T> {
        self.stall.start();
        self.revoked.run_until_cancelled(read).await
    }

    pub async fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stall.stop(bytes.len());
        self.pipe.write_all(bytes).await
    }
}

impl Drop for PackInput {
    fn drop(&mut self) {
        self.stall.stop(0);
    }
}

/// git's standard output. It waits for the client from the end of one read to the start of the next.
pub struct Output {
    pipe: ChildStdout,
    stall: StallTimer,
    unsent: usize,
    /// The input's timer, where the two sides take turns: git's turn ends with a flush packet.
    turns: Option<StallTimer>,
}

impl Output {
    pub fn new(pipe: ChildStdout, stall: StallTimer, turns: Option<StallTimer>) -> Self {
        Self { pipe, stall, unsent: 0, turns }
    }
}

impl AsyncRead for Output {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { pipe, stall, unsent, turns } = self.get_mut();
        stall.stop(std::mem::take(unsent));
        let before = buffer.filled().len();
        ready!(Pin::new(pipe).poll_read(cx, buffer))?;
        let read = &buffer.filled()[before..];
        *unsent = read.len();
        stall.start();
        match turns {
            Some(input) if read.ends_with(FLUSH_PACKET) => input.start(),
            Some(input) => input.stop(0),
            None => {}
        }
        Poll::Ready(Ok(()))
    }
}
