//! The server's lanes, and their sizes.

use std::time::Duration;

use super::{Lane, memory::UNIT, schedule::Policy};
use crate::model::Limits;

const QUICK_READS: usize = 12;
/// How long a transfer may wait for its client while others wait for its slot.
const GRACE: Duration = Duration::from_secs(5);
const GRACE_OVER_SHARE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub struct Lanes {
    /// The git processes that clients keep alive. Short commands of our own take no slot, because a
    /// push that holds one may be waiting for them.
    pub git_processes: Lane,
    pub lfs_transfers: Lane,
    /// Walks, diffs, searches and rendering.
    pub heavy_reads: Lane,
    /// All other reads of git data.
    pub quick_reads: Lane,
    pub websockets: Lane,
    /// Memory for large bodies of requests and replies.
    pub buffers: Lane,
}

impl Lanes {
    pub fn new(limits: &Limits) -> Self {
        let plain = |capacity: usize, reserve: usize| Policy {
            capacity,
            reserve: reserve.min(capacity.saturating_sub(1)),
            for_pushes: 0,
            grace: Duration::MAX,
            grace_over_share: Duration::MAX,
        };
        // A client over its share loses a slot at once, and any other never does.
        let revocable =
            |capacity| Policy { grace_over_share: Duration::ZERO, ..plain(capacity, 0) };
        let transfers = |capacity: usize| Policy {
            grace: GRACE,
            grace_over_share: GRACE_OVER_SHARE,
            ..plain(capacity, capacity.div_ceil(8))
        };
        let git = transfers(limits.git_processes);
        let buffers = usize::try_from(limits.buffers.div_ceil(UNIT)).unwrap_or(usize::MAX);
        Self {
            git_processes: Lane::new(Policy { for_pushes: git.reserve.min(1), ..git }),
            lfs_transfers: Lane::new(transfers(limits.lfs_transfers)),
            heavy_reads: Lane::new(plain(limits.heavy_reads, limits.heavy_reads / 2)),
            quick_reads: Lane::new(plain(QUICK_READS, QUICK_READS / 3)),
            websockets: Lane::new(revocable(limits.websockets as usize)),
            buffers: Lane::new(revocable(buffers)),
        }
    }

    /// Each lane under its name in the metrics.
    pub fn by_name(&self) -> [(&'static str, &Lane); 6] {
        let Self { git_processes, lfs_transfers, heavy_reads, quick_reads, websockets, buffers } =
            self;
        [
            ("git_processes", git_processes),
            ("lfs_transfers", lfs_transfers),
            ("heavy_reads", heavy_reads),
            ("quick_reads", quick_reads),
            ("websockets", websockets),
            ("buffers", buffers),
        ]
    }
}
