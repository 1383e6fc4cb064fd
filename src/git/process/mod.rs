//! The one place that starts git: its environment, configuration, hooks, fsck rules and pipes.
//!
//! It uses `disk`, and knows a repository only as a path.

pub mod checks;
pub mod child;
pub mod command;
pub mod fsck;
pub mod hook_stage;
pub mod pipes;
pub mod settings;
