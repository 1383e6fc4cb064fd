//! The two kinds of abuser: one repeats a costly request, the other holds connections.

use std::{
    collections::BTreeSet,
    io::{self, ErrorKind, Write},
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::Duration,
};

use serde_json::Value;

use crate::{
    Options, Result,
    client::{Api, Request, read_response},
};

/// How long an abuser's requests get to take effect.
const WARM_UP: Duration = Duration::from_millis(200);

pub trait Abuser {
    /// Calls `meanwhile` during the abuse, and `after` each time that its work should end. Says
    /// what the abuser got.
    fn run(&self, api: &Api, meanwhile: impl FnOnce(), after: impl FnMut()) -> Result<String>;
}

/// Callers who each send a request again as soon as the last is answered.
pub struct Repeater<F> {
    callers: usize,
    timeout: Duration,
    /// Is given a number that no other request has.
    request: F,
}

impl<F: Fn(&Api, usize) -> Request + Sync> Repeater<F> {
    pub fn new(options: &Options, callers: usize, request: F) -> Self {
        // A full run outwaits the server's time limit, to see its refusal.
        Self { callers, timeout: Duration::from_secs(options.size(12, 2)), request }
    }

    fn repeat(&self, api: &Api, caller: usize, done: &AtomicBool) -> BTreeSet<String> {
        let numbers = (self.callers + caller..).step_by(self.callers);
        let outcomes = numbers.take_while(|_| !done.load(Relaxed)).map(|n| {
            // About the default rate limit of an address.
            thread::sleep(Duration::from_millis(100));
            match outcome(&(self.request)(api, n), self.timeout) {
                Ok(outcome) => outcome,
                Err(error) if error.kind() == ErrorKind::WouldBlock => "no answer".to_owned(),
                Err(_) => "disconnected".to_owned(),
            }
        });
        outcomes.collect()
    }
}

impl<F: Fn(&Api, usize) -> Request + Sync> Abuser for Repeater<F> {
    fn run(&self, api: &Api, meanwhile: impl FnOnce(), mut after: impl FnMut()) -> Result<String> {
        let done = &AtomicBool::new(false);
        let outcomes = thread::scope(|scope| {
            let spawn = |caller| scope.spawn(move || self.repeat(api, caller, done));
            let callers: Vec<_> = (0..self.callers).map(spawn).collect();
            thread::sleep(WARM_UP);
            meanwhile();
            done.store(true, Relaxed);
            let join = |caller: thread::ScopedJoinHandle<_>| caller.join().ok();
            callers.into_iter().map(join).collect::<Option<Vec<_>>>()
        });
        let outcomes: BTreeSet<_> =
            outcomes.ok_or("a caller panicked")?.into_iter().flatten().collect();
        after();

        // Once more, leaving without the answer.
        let start = |n| (self.request)(api, n).start(self.timeout).ok();
        let connections: Vec<_> = (0..self.callers).filter_map(start).collect();
        thread::sleep(WARM_UP);
        drop(connections);
        after();
        Ok(Vec::from_iter(outcomes).join(", "))
    }
}

/// An error's status or GraphQL code, or else `answered`.
fn outcome(request: &Request, timeout: Duration) -> io::Result<String> {
    let mut body = Prefix(Vec::new());
    let status = read_response(&mut request.start(timeout)?, &mut body)?;
    let body: Value = serde_json::from_slice(&body.0).unwrap_or_default();
    Ok(match body["errors"][0]["extensions"]["code"].as_str() {
        Some(code) => format!("`{code}`"),
        None if status == 200 => "answered".to_owned(),
        None => format!("status {status}"),
    })
}

/// Keeps enough of a body to hold any refusal.
struct Prefix(Vec<u8>);

impl Write for Prefix {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() < 1 << 16 {
            self.0.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Opens connections and leaves them idle. It carries on with those that the server accepts.
pub struct Holder<F> {
    pub connections: usize,
    pub open: F,
}

impl<T, F: Fn(&Api) -> Result<T>> Abuser for Holder<F> {
    fn run(&self, api: &Api, meanwhile: impl FnOnce(), mut after: impl FnMut()) -> Result<String> {
        let mut held = vec![(self.open)(api)?];
        held.extend((1..self.connections).filter_map(|_| (self.open)(api).ok()));
        let outcome = format!("{} connected", held.len());
        thread::sleep(WARM_UP);
        meanwhile();
        drop(held);
        after();
        Ok(outcome)
    }
}
