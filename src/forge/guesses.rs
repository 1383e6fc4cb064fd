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

use super::Forge;
use crate::model::{Error, Limit, Result, lookup_key, network_of};

const PERIOD: Duration = Duration::from_mins(15);
/// One address may try this many times more names, and one name be tried by this many addresses,
/// so that one stranger cannot lock a user out.
const SPREAD: u32 = 5;
const REMEMBERED: usize = 100_000;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Guesser {
    NameAt(String, IpAddr),
    Name(String),
    At(IpAddr),
    /// Apart from the rest, so that strangers cannot keep a user from changing their password.
    SignedIn(String),
}

/// With the number of the period.
type Key = (Guesser, i64);

pub(super) struct Guesses(Cache<Key, Arc<AtomicU32>>);

impl Default for Guesses {
    fn default() -> Self {
        Self(Cache::new(REMEMBERED))
    }
}

/// Counted as wrong from the start, so that guesses made at once cannot outrun the count.
#[must_use]
pub(super) struct Guess(Vec<Arc<AtomicU32>>);

impl Forge {
    /// `from` is `None` for a user who is signed in.
    pub(super) fn begin_guess(&self, name: &str, from: Option<IpAddr>) -> Result<Guess> {
        let mut guess = Guess(Vec::new());
        let Some(most) = self.limits().wrong_guesses() else { return Ok(guess) };
        let (name, wider) = (lookup_key(name).unwrap_or_default(), most.saturating_mul(SPREAD));
        let period = self.now().0 / PERIOD.as_micros() as i64;
        let allowances = match from.map(network_of) {
            None => vec![(Guesser::SignedIn(name), most)],
            Some(from) => vec![
                (Guesser::NameAt(name.clone(), from), most),
                (Guesser::Name(name), wider),
                (Guesser::At(from), wider),
            ],
        };
        for (guesser, most) in allowances {
            let key = (guesser, period);
            let Ok(count) =
                self.guesses.0.get_or_insert_with(&key, || Ok::<_, Infallible>(Arc::default()));
            let is_over = count.fetch_add(1, Ordering::Relaxed) >= most;
            guess.0.push(count);
            if is_over {
                self.forgive(guess);
                let problem = "too many wrong passwords; try again in a quarter of an hour";
                return Err(Error::limit(Limit::FailedSignIns, problem));
            }
        }
        Ok(guess)
    }

    pub(super) fn forgive(&self, guess: Guess) {
        for count in guess.0 {
            count.fetch_sub(1, Ordering::Relaxed);
        }
    }
}
