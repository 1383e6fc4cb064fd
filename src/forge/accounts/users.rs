//! Users and their profiles.

use super::{
    Accounts,
    names::{claim_name, named, owner_at},
};
use crate::{
    forge::{Account, ActiveUser, Caller, NewToken, auth::passwords},
    model::{
        AccountId, AccountKind, AccountName, BaseRole, Email, Error, Page, Quota, Result, Scope,
        Secret, Timestamp, field, text,
    },
    store::{Db, Tx, UNSAVED},
};

const MAX_BIO: usize = 4096;

pub struct NewUser {
    pub name: AccountName,
    pub email: Email,
    pub email_verified: bool,
    pub site_admin: bool,
    pub password: Option<Secret>,
}

/// What a site admin can change about a user. `None` leaves a value as it is.
#[derive(Default)]
pub struct UserChanges {
    /// A new one is verified, unless `email_verified` says otherwise.
    pub email: Option<Email>,
    pub email_verified: Option<bool>,
    pub suspended: Option<bool>,
    pub site_admin: Option<bool>,
    pub password: Option<Secret>,
}

/// `None` leaves a value as it is, and `Some(None)` clears it.
#[derive(Default)]
pub struct ProfileChanges {
    pub display_name: Option<Option<String>>,
    pub url: Option<Option<String>>,
    pub location: Option<Option<String>>,
    pub bio: Option<Option<String>>,
}

impl ProfileChanges {
    pub(in crate::forge) fn apply(self, account: &mut Account) -> Result<()> {
        if let Some(name) = self.display_name {
            account.display_name =
                text::optional(field::DISPLAY_NAME, name.as_deref(), text::MAX_LINE)?;
        }
        if let Some(url) = self.url {
            account.url = text::web_address("url", url.as_deref())?;
        }
        if let Some(location) = self.location {
            account.location = text::optional("location", location.as_deref(), text::MAX_LINE)?;
        }
        if let Some(bio) = self.bio {
            account.bio = text::optional("bio", bio.as_deref(), MAX_BIO)?;
        }
        Ok(())
    }
}

impl Account {
    pub fn is_organization(&self) -> bool {
        self.kind == AccountKind::Organization
    }

    /// Returns whether the address is a new one. Several users may have the same, so no error tells
    /// anybody who else is here.
    fn replace_email(&mut self, email: Email) -> bool {
        let old = std::mem::replace(&mut self.email, email.into());
        old != self.email
    }

    /// Stands for a deleted user in an event, lest what they did be put down to somebody else.
    pub(in crate::forge) fn deleted(id: AccountId, name: &str, seen: Timestamp) -> Option<Self> {
        Some(Self { id, ..Self::blank(AccountKind::User, &name.parse().ok()?, seen) })
    }

    pub(in crate::forge) fn blank(kind: AccountKind, name: &AccountName, now: Timestamp) -> Self {
        Self {
            id: AccountId(UNSAVED),
            kind,
            name: name.to_string(),
            name_key: name.key(),
            display_name: None,
            email: String::new(),
            email_verified: false,
            site_admin: false,
            suspended: false,
            members_create: true,
            quota: Quota::Default,
            base_role: BaseRole::Read,
            url: None,
            location: None,
            bio: None,
            created: now,
            updated: now,
        }
    }
}

pub(in crate::forge) async fn account_named(db: &Db, name: &str) -> Result<Account> {
    named(db, None, name).await
}

pub(in crate::forge) async fn user_named(db: &Db, name: &str) -> Result<Account> {
    named(db, Some(AccountKind::User), name).await
}

/// The caller's account as it is now. By id, since its name may have changed hands.
async fn own_account(db: &Db, caller: &Caller) -> Result<Account> {
    let user = db.account(caller.require_user()?.id).await?;
    user.ok_or(Error::Unauthenticated("the account is deleted"))
}

pub(in crate::forge) async fn add_account(tx: &Tx, account: Account) -> Result<Account> {
    claim_name(tx, &account.name_key).await?;
    tx.insert(account).await
}

impl Accounts {
    /// Those of `ids` that still exist, in one query.
    pub async fn accounts_by_id(&self, caller: &Caller, ids: &[AccountId]) -> Result<Vec<Account>> {
        caller.require_profiles()?;
        self.database.read().accounts(ids).await
    }

    /// On a new installation, creates the site admin `admin` and returns a token with every scope.
    pub async fn create_first_admin(&self) -> Result<Option<Secret>> {
        let tx = self.database.begin().await?;
        if tx.count_users().await? > 0 {
            return Ok(None);
        }
        let admin = Account {
            email: "admin@localhost".to_owned(),
            email_verified: true,
            site_admin: true,
            ..Account::blank(AccountKind::User, &"admin".parse()?, self.clock.now())
        };
        let admin = Caller::unrestricted(ActiveUser::require(add_account(&tx, admin).await?)?);
        let token = NewToken {
            scopes: admin.rights().scopes,
            label: Some("first start".to_owned()),
            repositories: None,
            refs: None,
            expires: None,
        };
        let (secret, _) = self.auth.issue_token(&tx, &admin, admin.require_user()?, token).await?;
        tx.commit().await?;
        Ok(Some(secret))
    }

    pub async fn create_user(&self, caller: &Caller, new: NewUser) -> Result<Account> {
        caller.rights().require_site_admin()?;
        let password_hash = passwords::hash_if_given(new.password).await?;
        let user = Account {
            email: new.email.into(),
            email_verified: new.email_verified,
            site_admin: new.site_admin,
            ..Account::blank(AccountKind::User, &new.name, self.clock.now())
        };
        let tx = self.database.begin().await?;
        let user = add_account(&tx, user).await?;
        if let Some(hash) = password_hash {
            tx.set_password_hash(user.id, hash).await?;
        }
        tx.commit().await?;
        Ok(user)
    }

    pub async fn update_user(
        &self,
        caller: &Caller,
        name: &str,
        changes: UserChanges,
    ) -> Result<Account> {
        caller.rights().require_site_admin()?;
        let password_hash = passwords::hash_if_given(changes.password).await?;
        let tx = self.database.begin().await?;
        let mut user = user_named(&tx, name).await?;
        if changes.email.is_some_and(|email| user.replace_email(email)) {
            user.email_verified = true;
        }
        user.email_verified = changes.email_verified.unwrap_or(user.email_verified);
        user.suspended = changes.suspended.unwrap_or(user.suspended);
        user.site_admin = changes.site_admin.unwrap_or(user.site_admin);
        user.updated = self.clock.now();
        if let Some(hash) = password_hash {
            tx.set_password_hash(user.id, hash).await?;
            tx.end_sessions(user.id, None).await?;
        }
        let user = tx.update(user).await?;
        tx.commit().await?;
        Ok(user)
    }

    pub async fn update_profile(
        &self,
        caller: &Caller,
        changes: ProfileChanges,
    ) -> Result<Account> {
        caller.rights().require_scope(Scope::ProfileWrite)?;
        let tx = self.database.begin().await?;
        let mut user = own_account(&tx, caller).await?;
        changes.apply(&mut user)?;
        user.updated = self.clock.now();
        let user = tx.update(user).await?;
        tx.commit().await?;
        Ok(user)
    }

    /// A new address is unverified until a site admin says otherwise.
    pub async fn change_email(&self, caller: &Caller, email: Email) -> Result<Account> {
        caller.rights().require_account_control()?;
        let tx = self.database.begin().await?;
        let mut user = own_account(&tx, caller).await?;
        if user.replace_email(email) {
            user.email_verified = false;
        }
        user.updated = self.clock.now();
        let user = tx.update(user).await?;
        tx.commit().await?;
        Ok(user)
    }

    /// The user or organization that is called `name`, or else was.
    pub async fn account(&self, caller: &Caller, name: &str) -> Result<Option<Account>> {
        caller.require_profiles()?;
        self.database.read().account_at(name).await
    }

    /// Like [`Self::account`], for a caller who has seen the account before. The id alone would
    /// let anybody list all accounts by counting.
    pub async fn account_created_at(
        &self,
        caller: &Caller,
        id: AccountId,
        created: Timestamp,
    ) -> Result<Option<Account>> {
        caller.require_profiles()?;
        Ok(self.database.read().account(id).await?.filter(|account| account.created == created))
    }

    /// The account that a path names as the owner of repositories, which takes no scope to know.
    pub async fn owner_named(&self, name: &str) -> Result<Account> {
        owner_at(self.database.read(), name).await
    }

    pub async fn owner_with_id(&self, id: AccountId) -> Result<Option<Account>> {
        self.database.read().account(id).await
    }

    /// Every user, newest first.
    pub async fn users(
        &self,
        caller: &Caller,
        before: Option<i64>,
        size: usize,
    ) -> Result<Page<Account>> {
        caller.rights().require_site_admin()?;
        self.database.read().users(before, size).await
    }

    pub async fn count_users(&self, caller: &Caller) -> Result<u64> {
        caller.rights().require_site_admin()?;
        self.database.read().count_users().await
    }
}
