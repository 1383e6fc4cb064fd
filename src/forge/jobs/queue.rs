//! The queues that jobs run in, and how users share one.

use std::collections::HashMap;

use crate::model::AccountId;

/// Jobs wait only for others in their queue.
#[derive(Debug, Clone, Copy)]
pub(in crate::forge) struct Queue {
    pub name: &'static str,
    /// How many one server runs at a time.
    max_running: usize,
}

impl Queue {
    pub const DISK: Self = Self { name: "disk", max_running: 2 };
    /// Apart from `DISK`, so that a store which is down holds up no fork.
    pub const BLOBS: Self = Self { name: "blobs", max_running: 8 };
    pub const IMPORT: Self = Self { name: "import", max_running: 8 };
    pub const MIRROR: Self = Self { name: "mirror", max_running: 8 };
    /// Wide, since its jobs mostly wait for receivers.
    pub const WEBHOOK: Self = Self { name: "webhook", max_running: 256 };
    pub const MAINTENANCE: Self = Self { name: "maintenance", max_running: 1 };
    /// Apart from `MAINTENANCE`, which should follow a push soon.
    pub const PRUNE: Self = Self { name: "prune", max_running: 1 };
    pub const ALL: [Self; 7] = [
        Self::MAINTENANCE,
        Self::PRUNE,
        Self::DISK,
        Self::BLOBS,
        Self::IMPORT,
        Self::MIRROR,
        Self::WEBHOOK,
    ];
}

/// Who holds a queue's slots.
///
/// A running job cannot be made to give way, so room is kept in advance: a user gets another slot
/// only while they hold fewer than are free. One user gets half, the next a quarter, and so on.
pub(super) struct Slots {
    free: usize,
    held: HashMap<AccountId, usize>,
}

impl Slots {
    /// `running` has the user of each job that is under way.
    pub fn new(queue: Queue, running: impl Iterator<Item = Option<AccountId>>) -> Self {
        let mut slots = Self { free: queue.max_running, held: HashMap::new() };
        running.for_each(|user| slots.take(user));
        slots
    }

    pub fn free(&self) -> usize {
        self.free
    }

    /// Those who may start no further job.
    pub fn users_at_limit(&self) -> Vec<AccountId> {
        self.held.iter().filter(|(_, held)| **held >= self.free).map(|(user, _)| *user).collect()
    }

    /// The server's own jobs have no user, and may take any free slot.
    pub fn try_take(&mut self, user: Option<AccountId>) -> bool {
        let held = user.and_then(|user| self.held.get(&user)).copied().unwrap_or_default();
        let is_allowed = held < self.free;
        if is_allowed {
            self.take(user);
        }
        is_allowed
    }

    fn take(&mut self, user: Option<AccountId>) {
        self.free = self.free.saturating_sub(1);
        if let Some(user) = user {
            *self.held.entry(user).or_default() += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_user_leaves_half_of_what_they_find() {
        let mut slots = Slots::new(Queue::IMPORT, std::iter::empty());
        let taken = [1, 2, 3, 4, 5]
            .map(|user| (0..100).filter(|_| slots.try_take(Some(AccountId(user)))).count());
        assert_eq!(taken, [4, 2, 1, 1, 0]);
    }
}
