//! Plain HTML pages and forms, which need no script.

mod form;
mod layout;
mod reach;
mod visitor;

pub use self::{
    form::Form,
    layout::{PageError, application, see_other, sentence},
    reach::{in_plain_words, reach_fields},
    visitor::Visitor,
};
