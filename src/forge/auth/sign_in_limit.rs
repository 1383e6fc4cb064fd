//! Throttling guesses at passwords.

use std::{
    convert::Infallible,
    net::IpAddr,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
    },
    time::Duration,
};

use quick_cache::sync::Cache;

use crate::model::{Clock, Error, Limit, Result, lookup_key, network_of};

const PERIOD: Duration = Duration::from_mins(15);
/// One address may try this many times more names, and one name be tried by this many addresses,
/// so that one stranger cannot lock a user out.
const SPREAD: u32 = 5;
const REMEMBERED: usize = 100_000;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Counter {
    NameAt(String, IpAddr),
    Name(String),
    At(IpAddr),
    /// Apart from the rest, so that strangers cannot keep a user from changing their password.
    SignedIn(String),
}

/// With the number of the period.
type Key = (Counter, i64);

pub(super) struct SignInLimit {
    counts: Cache<Key, Arc<AtomicU32>>,
    /// `None` where there is no limit.
    max: Option<u32>,
    clock: Clock,
}

/// Counted as wrong from the start, so that guesses made at once cannot outrun the count.
#[must_use]
pub(super) struct Attempt(Vec<Arc<AtomicU32>>);

impl SignInLimit {
    pub fn new(max: Option<u32>, clock: Clock) -> Self {
        Self { counts: Cache::new(REMEMBERED), max, clock }
    }

    /// `from` is `None` for a user who is signed in.
    pub fn count(&self, name: &str, from: Option<IpAddr>) -> Result<Attempt> {
        let mut attempt = Attempt(Vec::new());
        let Some(most) = self.max else { return Ok(attempt) };
        let (name, wider) = (lookup_key(name).unwrap_or_default(), most.saturating_mul(SPREAD));
        let period = self.clock.now().0 / PERIOD.as_micros() as i64;
        let allowances = match from.map(network_of) {
            None => vec![(Counter::SignedIn(name), most)],
            Some(from) => vec![
                (Counter::NameAt(name.clone(), from), most),
                (Counter::Name(name), wider),
                (Counter::At(from), wider),
            ],
        };
        for (counter, most) in allowances {
            let key = (counter, period);
            let Ok(count) =
                self.counts.get_or_insert_with(&key, || Ok::<_, Infallible>(Arc::default()));
            let is_over = count.fetch_add(1, Ordering::Relaxed) >= most;
            attempt.0.push(count);
            if is_over {
                attempt.uncount();
                let problem = "too many wrong passwords; try again in a quarter of an hour";
                return Err(Error::limit(Limit::FailedSignIns, problem));
            }
        }
        Ok(attempt)
    }
}

impl Attempt {
    pub fn uncount(self) {
        for count in self.0 {
            count.fetch_sub(1, Ordering::Relaxed);
        }
    }
}
