//! Tools for sharing scarce things between requests. They know nothing of what is shared.

mod keyed;
mod lane;
mod lanes;
mod memory;
mod schedule;
mod stall;

pub use self::{
    keyed::{KeyedSemaphore, Permit},
    lane::{Lane, Slot},
    lanes::Lanes,
    memory::Reservation,
    schedule::Claim,
    stall::StallTimer,
};
