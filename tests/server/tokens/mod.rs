//! Tokens for chosen refs, and derived tokens.

mod derived;
mod refs;
mod walk;

use chrono::{TimeDelta, Utc};

use crate::support::*;

/// In every refusal of a token for chosen refs.
pub const ONLY_REFS: &str = "this token only moves refs that match";

/// The argument `expires`, for this many minutes from now.
pub fn lasting(minutes: i64) -> String {
    format!("expires: {:?}", (Utc::now() + TimeDelta::minutes(minutes)).to_rfc3339())
}

pub fn try_derive(parent: &Caller, arguments: &str) -> Reply {
    parent.mutate(&format!("deriveToken({arguments}) {{ secret token {{ id }} }}"))
}

/// The holder of a newly derived token, and its id.
#[track_caller]
pub fn derive(parent: &Caller, arguments: &str) -> (Caller, Value) {
    let mut made = try_derive(parent, arguments).value();
    (parent.with_token(&text(&made["secret"])), made["token"]["id"].take())
}

pub fn works(holder: &Caller) -> bool {
    holder.query("currentToken { username }").is_ok()
}
