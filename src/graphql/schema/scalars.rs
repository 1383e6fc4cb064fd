//! Custom scalars.

use async_graphql::{
    Context, InputValueError, InputValueResult, NewType, Scalar, ScalarType, Value,
};
use chrono::{DateTime, FixedOffset, SecondsFormat};

use crate::{
    forge,
    graphql::session::Session,
    model::{Error, Result, Timestamp},
};

#[derive(Clone, Copy)]
pub struct Time(pub DateTime<FixedOffset>);

impl Time {
    pub fn from_rfc3339(text: &str) -> Result<Self, String> {
        let problem = |error| format!("is no time ({error}); write one as in 2030-01-31T12:00:00Z");
        DateTime::parse_from_rfc3339(text).map(Self).map_err(problem)
    }
}

/// An RFC 3339 time. Times from git keep their own offset; all others are in UTC.
#[Scalar]
impl ScalarType for Time {
    fn parse(value: Value) -> InputValueResult<Self> {
        let Value::String(text) = &value else { return Err(InputValueError::expected_type(value)) };
        Ok(Self::from_rfc3339(text)?)
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

impl From<Timestamp> for Time {
    fn from(time: Timestamp) -> Self {
        Self(time.to_utc().fixed_offset())
    }
}

impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        time.0.to_utc().into()
    }
}

/// An absolute address on this server. Downloads take the same credentials as queries.
#[derive(NewType)]
#[graphql(name = "URL")]
pub struct Url(pub String);

/// An opaque position in a list. Pass it back to the field that gave it, to get the next page.
#[derive(NewType)]
#[graphql(name)]
pub struct Cursor(pub String);

/// A file in a multipart request. Leave its variable null, and name that variable in `map`.
#[derive(NewType)]
#[graphql(name)]
pub struct Upload(String);

impl Upload {
    pub fn file<'a>(&self, ctx: &Context<'a>) -> Result<&'a forge::Upload> {
        Session::of(ctx)?.uploads.get(&self.0).ok_or_else(|| {
            Error::invalid("file", "send the file as a part of a multipart/form-data request")
        })
    }
}
