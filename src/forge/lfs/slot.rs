//! A transfer's place among those that run at a time, which clients share fairly.

use std::{
    mem,
    task::{Poll, ready},
    time::Duration,
};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use tokio::time::timeout;

use crate::{
    concurrency::{Lane, Slot},
    model::{Client, Error, Limit, Result},
};

/// git-lfs gives up on a silent connection after 30 seconds, and would not show why.
const WAIT: Duration = Duration::from_secs(25);

/// Held for one upload or download. A client that stalls while others wait loses it.
pub struct TransferSlot(Slot);

impl TransferSlot {
    pub(super) async fn acquire(lane: &Lane, client: Client) -> Result<Self> {
        let busy = "the server is busy with other LFS transfers; try again later";
        let slot = timeout(WAIT, lane.acquire(client)).await;
        slot.map(Self).map_err(|_| Error::limit(Limit::LfsTransfers, busy))
    }

    /// An upload's `body`, which fails once the slot is lost.
    pub(super) fn receive(
        &self,
        mut body: impl Stream<Item = Result<Bytes>> + Unpin,
    ) -> impl Stream<Item = Result<Bytes>> {
        let input = self.0.input.clone();
        let mut revoked = Box::pin(self.0.revoked.clone().cancelled_owned());
        stream::poll_fn(move |cx| {
            if revoked.as_mut().poll(cx).is_ready() {
                return Poll::Ready(Some(Err(stalled())));
            }
            input.start();
            let next = ready!(body.poll_next_unpin(cx));
            input.stop(next.iter().flatten().map(Bytes::len).sum());
            Poll::Ready(next)
        })
    }

    /// A download's `body`, which holds the slot. The time between two polls is the client's.
    pub fn send(
        self,
        mut body: impl Stream<Item = Result<Bytes>> + Unpin,
    ) -> impl Stream<Item = Result<Bytes>> {
        let (Self(slot), mut unsent) = (self, 0);
        stream::poll_fn(move |cx| {
            let Slot { output, revoked, .. } = &slot;
            output.stop(mem::take(&mut unsent));
            if revoked.is_cancelled() {
                return Poll::Ready(Some(Err(stalled())));
            }
            let next = body.poll_next_unpin(cx);
            if let Poll::Ready(Some(Ok(chunk))) = &next {
                unsent = chunk.len();
                output.start();
            }
            next
        })
    }
}

fn stalled() -> Error {
    Error::limit(Limit::LfsTransfers, "the transfer stalled while others waited; try again")
}
