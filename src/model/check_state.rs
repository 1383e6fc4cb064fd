//! How a check of a commit, such as a build, stands.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{Error, access::role::vocabulary};

vocabulary! {
    /// How a check stands, from best to worst.
    #[derive(Serialize, Deserialize)]
    CheckState as "state" {
        Success = "success",
        Pending = "pending",
        Failure = "failure",
        Error = "error",
    }
}

impl CheckState {
    /// The worst of `states`, where an error counts as a failure. `None` if there are none.
    pub fn combined(states: impl IntoIterator<Item = Self>) -> Option<Self> {
        states.into_iter().max().map(|worst| worst.min(Self::Failure))
    }
}
