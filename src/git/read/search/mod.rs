//! Code search, with no index: each distinct blob of a tree is read once, on several threads.
//!
//! It uses `objects`.

mod grep;
mod lines;
mod patterns;
mod regex_cost;
mod scan;

pub use self::{grep::FoundFile, lines::MatchedLine, patterns::Patterns, regex_cost::regex_size};
