//! Bounds on the work of reading a document, which fragments could make exponential in its length.

use super::refusal::{Refusal, Result};
use crate::model::{Error, Limit, Limits};

/// How deeply brackets and fragments may nest, whatever the depth limit, since every step recurses.
pub const MAX_NESTING: usize = 96;
/// A key is repeated for each item of a list, before the output's size can be known.
pub const MAX_KEY: usize = 256;

pub fn too_deep(limits: &Limits) -> Refusal {
    let problem =
        format!("the query nests more than {} levels deep; split it up", limits.query_depth);
    Error::limit(Limit::QueryDepth, problem).into()
}

/// A count that may not pass its maximum.
pub struct Budget {
    spent: u64,
    max: u64,
    unit: &'static str,
}

impl Budget {
    /// For the selections of a document, with every fragment expanded where it is spread.
    pub fn selections() -> Self {
        Self { spent: 0, max: 10_000, unit: "selections" }
    }

    /// For a step that meets a selection again for each type that it applies to.
    pub fn selections_by_type() -> Self {
        Self { spent: 0, max: 200_000, unit: "selections on object types" }
    }

    /// For arguments that are read or copied at each use, out of `sent` bytes at most.
    pub fn argument_bytes(sent: u64) -> Self {
        let max = sent.saturating_mul(2).saturating_add(4 << 20);
        Self { spent: 0, max, unit: "bytes of arguments" }
    }

    pub fn spend(&mut self, amount: impl TryInto<u64>) -> Result<()> {
        self.spent = self.spent.saturating_add(amount.try_into().unwrap_or(u64::MAX));
        if self.spent <= self.max {
            return Ok(());
        }
        let problem = format!("the query expands to over {} {}; split it up", self.max, self.unit);
        Err(Error::limit(Limit::QueryCost, problem).into())
    }
}
