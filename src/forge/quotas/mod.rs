//! Disk usage and quotas. [`room`] has the check that other use cases call. It uses only `access`.

pub mod room;
