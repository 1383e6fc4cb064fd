//! Plain HTML pages and forms, which need no script.

mod browser;
mod form;
mod layout;
mod permissions;

pub use self::{
    browser::Browser,
    form::Form,
    layout::{PageError, application, see_other, sentence},
    permissions::{permission_fields, scope_description},
};
