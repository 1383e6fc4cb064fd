//! Clocks and medians.

use std::time::Instant;

use crate::Result;

/// Rounds for work that takes about a millisecond.
pub const REPEATS: usize = 21;

pub fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

/// The value below which `share` of the samples lie.
pub fn quantile(mut samples: Vec<f64>, share: f64) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples.get((samples.len() as f64 * share) as usize).copied().unwrap_or(f64::NAN)
}

/// Each round measures every contender once, so that a slow spell falls on all alike.
pub fn medians<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let rounds = (0..rounds).map(|_| round()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|n| quantile(rounds.iter().map(|round| round[n]).collect(), 0.5)))
}
