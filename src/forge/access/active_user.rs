//! The one place that decides what suspending an account does.

use std::ops::Deref;

use crate::{
    forge::Account,
    model::{Error, Result},
};

/// A user who is not suspended. A credential yields a caller, a session or an OAuth token only for
/// one of these, so no way of signing in can forget the check.
#[derive(Debug, Clone)]
pub(in crate::forge) struct ActiveUser(Account);

impl ActiveUser {
    pub fn new(user: Account) -> Option<Self> {
        (!user.suspended).then_some(Self(user))
    }

    pub fn require(user: Account) -> Result<Self> {
        Self::new(user).ok_or(Error::Unauthenticated("the account is suspended"))
    }

    pub fn into_account(self) -> Account {
        self.0
    }
}

impl Deref for ActiveUser {
    type Target = Account;

    fn deref(&self) -> &Account {
        &self.0
    }
}
