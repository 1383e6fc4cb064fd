//! Makes commits of patches as `git am` does, in a quarantine and with no work tree.
//!
//! `mailbox` reads the mails, `index` applies their diffs, and `series` commits each in turn.
//! `line_endings` undoes what saving a patch did to it, and `failure` words git's complaints.

mod failure;
mod index;
mod line_endings;
mod mailbox;
pub mod series;
