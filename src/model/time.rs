//! Stored times, and the clock that they come from.

use std::{
    ops::{Add, Sub},
    time::Duration,
};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

/// Microseconds since the Unix epoch: an integer compares and sorts alike on every database.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Timestamp(pub i64);

impl Timestamp {
    pub fn to_utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp_micros(self.0).unwrap_or(DateTime::<Utc>::MAX_UTC)
    }
}

impl From<DateTime<Utc>> for Timestamp {
    fn from(time: DateTime<Utc>) -> Self {
        Self(time.timestamp_micros())
    }
}

fn micros(span: Duration) -> i64 {
    i64::try_from(span.as_micros()).unwrap_or(i64::MAX)
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(micros(span)))
    }
}

impl Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, span: Duration) -> Self {
        Self(self.0.saturating_sub(micros(span)))
    }
}

/// The time of day. Tests set it ahead, so that things expire without anybody sleeping.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    pub ahead: Duration,
}

impl Clock {
    pub fn now(self) -> Timestamp {
        Timestamp::from(Utc::now()) + self.ahead
    }
}

/// When this binary was built, in RFC 3339.
pub fn build_date() -> String {
    let built = env!("SPINNEY_BUILT").parse().ok().and_then(DateTime::from_timestamp_secs);
    built.unwrap_or_default().to_rfc3339_opts(chrono::SecondsFormat::Secs, true)
}
