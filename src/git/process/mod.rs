//! The one place that starts git: its environment, its configuration and its pipes.
//!
//! It uses nothing else in `git`.

pub mod child;
pub mod command;
pub mod pipes;
pub mod settings;
