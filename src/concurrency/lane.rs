//! A number of slots that clients share fairly. [`schedule`](super::schedule) has the rules.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::{sync::oneshot, time::timeout};
use tokio_util::sync::CancellationToken;

use super::{
    StallTimer,
    schedule::{Claim, Holder, Policy, Schedule, Ticket},
};

/// How often a waiter looks whether a holder has stalled.
const LOOK_FOR_STALLS: Duration = Duration::from_millis(100);

type State = Schedule<oneshot::Sender<()>, CancellationToken>;

/// Shared by its clones.
#[derive(Clone)]
pub struct Lane {
    state: Arc<Mutex<State>>,
    policy: Policy,
}

/// Held until it is dropped or revoked.
pub struct Slot {
    lane: Lane,
    claim: Claim,
    ticket: Ticket,
    /// Cancelled when the slot has gone to somebody else. The holder must then end its work.
    pub revoked: CancellationToken,
    /// Runs while the holder waits for its client to send.
    pub input: StallTimer,
    /// Runs while the holder waits for its client to read.
    pub output: StallTimer,
}

impl Lane {
    pub(super) fn new(policy: Policy) -> Self {
        Self { state: Arc::new(Mutex::new(Schedule::new(policy))), policy }
    }

    /// Waits for a slot. Cancel-safe.
    pub async fn acquire(&self, claim: impl Into<Claim>) -> Slot {
        let (mut slot, holder) = self.unassigned(claim.into());
        let mut admitted = {
            let mut state = self.state();
            if state.admits(slot.claim) {
                slot.ticket = state.hold(holder);
                return slot;
            }
            let (waiter, admitted) = oneshot::channel();
            slot.ticket = state.enqueue(waiter, holder);
            admitted
        };
        if self.policy.grace_over_share == Duration::MAX {
            _ = admitted.await;
            return slot;
        }
        loop {
            slot.make_room();
            if timeout(LOOK_FOR_STALLS, &mut admitted).await.is_ok() {
                return slot;
            }
        }
    }

    /// A slot that is free, or that a stalled holder gives up.
    pub fn try_acquire(&self, claim: impl Into<Claim>) -> Option<Slot> {
        let (mut slot, holder) = self.unassigned(claim.into());
        let mut state = self.state();
        let ticket = free_a_slot(&mut state, slot.claim).then(|| state.hold(holder));
        drop(state);
        slot.ticket = ticket?;
        Some(slot)
    }

    pub fn capacity(&self) -> usize {
        self.policy.capacity
    }

    pub fn held(&self) -> usize {
        self.state().held()
    }

    pub fn waiting(&self) -> usize {
        self.state().waiting()
    }

    fn unassigned(&self, claim: Claim) -> (Slot, Holder<CancellationToken>) {
        let (revoked, [input, output]) = (CancellationToken::new(), <[StallTimer; 2]>::default());
        let holder =
            Holder { claim, stalls: [input.clone(), output.clone()], revoke: revoked.clone() };
        (Slot { lane: self.clone(), claim, ticket: 0, revoked, input, output }, holder)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Slot {
    /// Takes one more slot, on the terms of [`Lane::try_acquire`]. All are given up together.
    pub(super) fn try_grow(&self) -> bool {
        let mut state = self.lane.state();
        !self.revoked.is_cancelled()
            && free_a_slot(&mut state, self.claim)
            && state.grow(self.ticket)
    }

    /// Revokes slots of stalled holders for as long as this one waits.
    fn make_room(&self) {
        let mut state = self.lane.state();
        while state.is_waiting(self.claim, self.ticket)
            && let Some(revoked) = state.revoke_for(self.claim)
        {
            revoked.cancel();
            admit_waiters(&mut state);
        }
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        let mut state = self.lane.state();
        state.remove(self.claim, self.ticket);
        admit_waiters(&mut state);
    }
}

fn free_a_slot(state: &mut State, claim: Claim) -> bool {
    while !state.admits(claim) {
        let Some(revoked) = state.revoke_for(claim) else { return false };
        revoked.cancel();
    }
    true
}

/// A waiter that has left meanwhile frees the slot when its own [`Slot`] is dropped.
fn admit_waiters(state: &mut State) {
    while let Some(waiter) = state.admit_next() {
        _ = waiter.send(());
    }
}
