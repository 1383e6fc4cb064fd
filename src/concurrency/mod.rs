//! Tools for sharing scarce things between requests. They know nothing of what is shared.

mod cancel;
mod deadline;
mod keyed;
mod lane;
mod lanes;
mod memory;
mod schedule;
mod shared;
mod stall;

pub use self::{
    cancel::{CHECK_INTERVAL, Cancel},
    deadline::in_request_time,
    keyed::{KeyedSemaphore, Permit},
    lane::{Lane, Slot},
    lanes::Lanes,
    memory::Reservation,
    schedule::Claim,
    shared::Shared,
    stall::StallTimer,
};
