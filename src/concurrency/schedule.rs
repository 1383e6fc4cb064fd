//! Who gets a lane's next slot, and who loses one.
//!
//! - Anybody may take a free slot outside the reserve, so one client can use nearly all of an idle lane.
//! - The reserve is for a client's first slot and for its first push. Its last slots are for pushes alone.
//! - Anonymous clients together hold at most three quarters of the slots.
//! - Of those who wait, the client that holds the fewest slots goes first.
//! - While somebody waits, a holder that is stalled by its own client loses its slot.

use std::{
    collections::{BTreeMap, HashMap},
    time::Duration,
};

use super::StallTimer;
use crate::model::Client;

#[derive(Clone, Copy)]
pub struct Policy {
    pub capacity: usize,
    pub reserve: usize,
    /// The part of the reserve that only pushes may use.
    pub for_pushes: usize,
    /// How long a holder may stall. `Duration::MAX` is for ever.
    pub grace: Duration,
    /// Likewise, if its client holds at least two slots more than one that waits.
    pub grace_over_share: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Claim {
    client: Client,
    is_push: bool,
}

impl Claim {
    pub fn push(client: Client) -> Self {
        Self { client, is_push: true }
    }
}

impl From<Client> for Claim {
    fn from(client: Client) -> Self {
        Self { client, is_push: false }
    }
}

/// Names one request for a slot. Tickets are given out in order, from 1.
pub type Ticket = u64;

/// `W` is what wakes a waiter, and `H` what tells a holder that it has lost its slot.
pub struct Schedule<W, H> {
    policy: Policy,
    next_ticket: Ticket,
    /// Each with the number of slots that it holds.
    holders: HashMap<Ticket, (Holder<H>, usize)>,
    /// No count is zero, and no queue is empty.
    held: HashMap<Claim, usize>,
    held_in_all: usize,
    held_anonymously: usize,
    queues: HashMap<Claim, BTreeMap<Ticket, (W, Holder<H>)>>,
}

pub struct Holder<H> {
    pub claim: Claim,
    /// One for what the client sends, and one for what it reads.
    pub stalls: [StallTimer; 2],
    pub revoke: H,
}

impl<W, H> Schedule<W, H> {
    pub fn new(policy: Policy) -> Self {
        let (holders, held, queues) = Default::default();
        Self { policy, next_ticket: 0, holders, held, held_in_all: 0, held_anonymously: 0, queues }
    }

    pub fn held(&self) -> usize {
        self.held_in_all
    }

    pub fn waiting(&self) -> usize {
        self.queues.values().map(BTreeMap::len).sum()
    }

    pub fn is_waiting(&self, claim: Claim, ticket: Ticket) -> bool {
        self.queues.get(&claim).is_some_and(|queue| queue.contains_key(&ticket))
    }

    /// Whether `claim` may have a slot now. No waiting claim may, so granting it skips nobody.
    pub fn admits(&self, claim: Claim) -> bool {
        let Policy { capacity, reserve, for_pushes, .. } = self.policy;
        let max = match claim {
            Claim { is_push: true, .. } if !self.held.contains_key(&claim) => capacity,
            Claim { client, .. } if self.held_by(client) == 0 => capacity - for_pushes,
            _ => capacity - reserve,
        };
        self.held() < max && !self.is_past_anonymous_share(claim)
    }

    pub fn hold(&mut self, holder: Holder<H>) -> Ticket {
        let ticket = self.ticket();
        self.insert(ticket, holder);
        ticket
    }

    /// Adds a slot to those of `ticket`. False if it has lost them.
    pub fn grow(&mut self, ticket: Ticket) -> bool {
        let Some((Holder { claim, .. }, slots)) = self.holders.get_mut(&ticket) else {
            return false;
        };
        *slots += 1;
        *self.held.entry(*claim).or_default() += 1;
        self.held_in_all += 1;
        self.held_anonymously += usize::from(claim.client.is_anonymous());
        true
    }

    pub fn enqueue(&mut self, waiter: W, holder: Holder<H>) -> Ticket {
        let ticket = self.ticket();
        self.queues.entry(holder.claim).or_default().insert(ticket, (waiter, holder));
        ticket
    }

    /// Gives up a slot or a place in the queue.
    pub fn remove(&mut self, claim: Claim, ticket: Ticket) -> Option<H> {
        let Some((holder, slots)) = self.holders.remove(&ticket) else {
            return self.dequeue(claim, ticket).map(|(_, holder)| holder.revoke);
        };
        self.held_in_all -= slots;
        self.held_anonymously -= if claim.client.is_anonymous() { slots } else { 0 };
        match self.held.get_mut(&claim) {
            Some(count) if *count > slots => *count -= slots,
            _ => _ = self.held.remove(&claim),
        }
        Some(holder.revoke)
    }

    /// Gives a free slot to the waiter whose turn it is.
    pub fn admit_next(&mut self) -> Option<W> {
        let admitted = self.queues.iter().filter(|(claim, _)| self.admits(**claim));
        let firsts = admitted.filter_map(|(claim, queue)| Some((*claim, *queue.keys().next()?)));
        let (claim, ticket) =
            firsts.min_by_key(|(claim, ticket)| (self.held_by(claim.client), *ticket))?;
        let (waiter, holder) = self.dequeue(claim, ticket)?;
        self.insert(ticket, holder);
        Some(waiter)
    }

    /// Takes a slot from a stalled holder that is in the way of `claim`: from the client that holds
    /// the most, and of those the one that has stalled longest.
    pub fn revoke_for(&mut self, claim: Claim) -> Option<H> {
        let (own, only_anonymous) =
            (self.held_by(claim.client), self.is_past_anonymous_share(claim));
        let stalled = self.holders.iter().filter_map(|(ticket, (holder, _))| {
            let (client, Policy { grace, grace_over_share, .. }) =
                (holder.claim.client, self.policy);
            let (held, stall) =
                (self.held_by(client), holder.stalls.iter().filter_map(StallTimer::elapsed).max()?);
            let is_due = stall >= if held >= own + 2 { grace_over_share } else { grace };
            (is_due && (client.is_anonymous() || !only_anonymous)).then_some((
                held,
                stall,
                *ticket,
                holder.claim,
            ))
        });
        let (.., ticket, claim) = stalled.max_by_key(|(held, stall, ..)| (*held, *stall))?;
        self.remove(claim, ticket)
    }

    fn is_past_anonymous_share(&self, claim: Claim) -> bool {
        claim.client.is_anonymous()
            && self.held_anonymously
                >= (self.policy.capacity - self.policy.capacity.div_ceil(4)).max(1)
    }

    fn held_by(&self, client: Client) -> usize {
        [client.into(), Claim::push(client)].iter().filter_map(|claim| self.held.get(claim)).sum()
    }

    fn ticket(&mut self) -> Ticket {
        self.next_ticket += 1;
        self.next_ticket
    }

    fn insert(&mut self, ticket: Ticket, holder: Holder<H>) {
        self.holders.insert(ticket, (holder, 0));
        self.grow(ticket);
    }

    fn dequeue(&mut self, claim: Claim, ticket: Ticket) -> Option<(W, Holder<H>)> {
        let queue = self.queues.get_mut(&claim)?;
        let waiter = queue.remove(&ticket);
        if queue.is_empty() {
            self.queues.remove(&claim);
        }
        waiter
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::AccountId;

    type Named = Schedule<&'static str, Claim>;

    fn schedule(capacity: usize, reserve: usize, for_pushes: usize) -> Named {
        let (grace, grace_over_share) = (Duration::MAX, Duration::ZERO);
        Schedule::new(Policy { capacity, reserve, for_pushes, grace, grace_over_share })
    }

    fn user(id: i64) -> Claim {
        Client::User(AccountId(id)).into()
    }

    fn anonymous(host: u8) -> Claim {
        Client::at([192, 0, 2, host].into()).into()
    }

    fn holder(claim: Claim) -> Holder<Claim> {
        Holder { claim, stalls: Default::default(), revoke: claim }
    }

    fn take_all(schedule: &mut Named, claim: Claim) -> Vec<Ticket> {
        std::iter::from_fn(|| schedule.admits(claim).then(|| schedule.hold(holder(claim))))
            .collect()
    }

    #[test]
    fn one_user_gets_all_but_the_reserve_which_is_for_newcomers_and_pushes() {
        let mut lane = schedule(32, 4, 1);
        let taken = [1, 2, 3, 4, 5].map(|id| take_all(&mut lane, user(id)).len());
        assert_eq!(taken, [28, 1, 1, 1, 0]);
        assert_eq!(take_all(&mut lane, Claim::push(user(1).client)).len(), 1);
    }

    #[test]
    fn one_users_pushes_do_not_take_the_reserve() {
        let mut lane = schedule(32, 4, 1);
        assert_eq!(take_all(&mut lane, Claim::push(user(1).client)).len(), 28);
    }

    #[test]
    fn anonymous_clients_together_leave_a_quarter() {
        let mut lane = schedule(32, 4, 1);
        let taken = [anonymous(1), anonymous(2), user(1)].map(|it| take_all(&mut lane, it).len());
        assert_eq!(taken, [24, 0, 4]);
    }

    #[test]
    fn a_freed_slot_goes_to_the_client_that_holds_the_fewest() {
        let mut lane = schedule(4, 0, 0);
        let tickets = take_all(&mut lane, user(1));
        for (name, id) in [("1a", 1), ("1b", 1), ("2a", 2), ("2b", 2), ("left", 3), ("3", 3)] {
            let ticket = lane.enqueue(name, holder(user(id)));
            if name == "left" {
                lane.remove(user(id), ticket);
            }
        }
        assert_eq!(lane.admit_next(), None);
        let order =
            tickets.into_iter().map(|ticket| lane.remove(user(1), ticket).and(lane.admit_next()));
        assert_eq!(Vec::from_iter(order.flatten()), ["2a", "3", "1a", "1b"]);
        assert_eq!((lane.held(), lane.waiting()), (4, 1));
    }

    #[test]
    fn only_a_stalled_holder_over_its_share_loses_its_slot() {
        let mut lane = schedule(4, 0, 0);
        for (id, is_stalled) in [(1, false), (1, true), (1, true), (2, true)] {
            let holder = holder(user(id));
            if is_stalled {
                holder.stalls[0].start();
            }
            lane.hold(holder);
        }
        assert!(lane.revoke_for(user(1)).is_none());
        assert!(lane.revoke_for(user(2)) == Some(user(1)));
        assert!(lane.revoke_for(user(2)).is_none());
        assert!(lane.revoke_for(user(3)) == Some(user(1)));
        assert!(lane.revoke_for(user(3)).is_none());
    }
}
