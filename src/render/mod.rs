//! Turns users' content into text and HTML. No I/O, and all its work is bounded.

pub mod charset;
pub mod highlight;
mod language;
pub mod markup;

pub use self::language::language_of;
use crate::model::Result;

/// Fails once the request that the work is for has ended.
type CancelCheck<'a> = &'a (dyn Fn() -> Result<()> + Sync);
