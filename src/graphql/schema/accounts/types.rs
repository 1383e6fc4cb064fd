//! Users, and what they share with organizations.

use async_graphql::{Context, ID, Interface, Object};

use super::quotas::DiskUsage;
use crate::{
    forge::{Account, Membership, RepoFilter, RepoKey},
    graphql::{
        schema::{
            Filter, Organization, Repository, list_owned, list_repositories,
            node_id::NodeId,
            paging::{Paged, Pager},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{AccountId, Action, Result},
};

/// Somebody who can own repositories.
#[derive(Interface)]
#[expect(clippy::duplicated_attributes, reason = "fields may well share a type")]
#[graphql(
    field(name = "node_id", ty = "ID", desc = "Its key in a cache, and what `node` takes."),
    field(name = "id", ty = "i64", desc = "A number that no other user or organization has had."),
    field(name = "created", ty = "Time", desc = "When the account was made."),
    field(name = "updated", ty = "Time", desc = "When the account last changed."),
    field(name = "canonical_name", ty = "String", desc = "The name with `~` before it."),
    field(
        name = "disk_usage",
        ty = "Option<DiskUsage>",
        desc = "What all their repositories store."
    ),
    field(name = "quota", ty = "Option<u64>", desc = "The bytes that they may store."),
    field(
        name = "repository",
        ty = "Option<Repository>",
        desc = "One of their repositories. Needs REPOSITORIES:RO.",
        arg(name = "name", ty = "String", desc = "Its name, or one that it had before a rename."),
    ),
    field(
        name = "repositories",
        ty = "Paged<Repository>",
        desc = "Their repositories that are listed for the caller. Needs REPOSITORIES:RO.",
        arg(name = "cursor", ty = "Option<Cursor>", desc = "From the page before."),
        arg(
            name = "count",
            ty = "Option<i64>",
            desc = "The page size: 25 by default, at most 1,000."
        ),
        arg(
            name = "filter",
            ty = "Option<Filter>",
            desc = "Narrows the list. A cursor remembers it."
        ),
    )
)]
pub enum Entity {
    User(User),
    Organization(Organization),
}

impl From<Account> for Entity {
    fn from(account: Account) -> Self {
        if account.is_organization() { Organization(account).into() } else { User(account).into() }
    }
}

/// Implements a type's own fields together with those that users and organizations share. An
/// interface needs them as methods of each type, so they cannot be merged in.
macro_rules! account_object {
    ($(#[$($doc:tt)*])* impl $type:ident { $($own:tt)* }) => {
        $(#[$($doc)*])*
        #[Object]
        impl $type {
            /// Its key in a cache, and what `node` takes.
            pub async fn node_id(&self) -> ID {
                NodeId::Account(self.0.id, self.0.created).into()
            }

            /// A number that no other user or organization has had.
            pub async fn id(&self) -> i64 {
                self.0.id.0
            }

            /// When the account was made.
            pub async fn created(&self) -> Time {
                self.0.created.into()
            }

            /// When the account last changed.
            pub async fn updated(&self) -> Time {
                self.0.updated.into()
            }

            /// The name with `~` before it.
            pub async fn canonical_name(&self) -> String {
                format!("~{}", self.0.name)
            }

            /// A name for people to read.
            async fn display_name(&self) -> Option<&str> {
                self.0.display_name.as_deref()
            }

            /// A web address of their choosing.
            async fn url(&self) -> Option<&str> {
                self.0.url.as_deref()
            }

            /// Where they are.
            async fn location(&self) -> Option<&str> {
                self.0.location.as_deref()
            }

            /// What they say about themselves.
            async fn bio(&self) -> Option<&str> {
                self.0.bio.as_deref()
            }

            /// What all their repositories store. Null except for the user, an organization's
            /// owners and site admins. Needs REPOSITORIES:RO.
            pub async fn disk_usage(&self, ctx: &Context<'_>) -> Result<Option<DiskUsage>> {
                let found = Session::of(ctx)?.loaders().owner_usage.load(self.0.id).await?;
                Ok(found.map(|found| DiskUsage(found.usage)))
            }

            /// The bytes that they may store. Null if there is no bound, and whenever `diskUsage`
            /// is. Needs REPOSITORIES:RO.
            pub async fn quota(&self, ctx: &Context<'_>) -> Result<Option<u64>> {
                let found = Session::of(ctx)?.loaders().owner_usage.load(self.0.id).await?;
                Ok(found.and_then(|found| found.quota))
            }

            /// One of their repositories. Needs REPOSITORIES:RO.
            pub async fn repository(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "Its name, or one that it had before a rename.")] name: String,
            ) -> Result<Option<Repository>> {
                let Session { forge, caller, .. } = Session::of(ctx)?;
                let key = RepoKey::Name { owner: &self.0.name, name: &name };
                Ok(forge.access.find(caller, key, Action::ReadMetadata).await?.map(Repository::from))
            }

            /// Their repositories that are public or in which the caller has a role, most recently
            /// updated first. Needs REPOSITORIES:RO.
            pub async fn repositories(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
                #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
                #[graphql(desc = "Narrows the list. A cursor remembers it.")] filter: Option<Filter>,
            ) -> Result<Paged<Repository>> {
                list_owned(ctx, &self.0, cursor, count, filter).await
            }

            $($own)*
        }
    };
}
pub(super) use account_object;

pub struct User(pub Account);

impl User {
    /// The user that a record names, if it names one who still exists. A list's take one query.
    pub async fn load(ctx: &Context<'_>, id: Option<AccountId>) -> Result<Option<Self>> {
        let session = Session::of(ctx)?;
        let Some(id) = id else { return session.caller.require_profiles().map(|()| None) };
        Ok(session.loaders().accounts.load(id).await?.map(Self))
    }

    fn private(
        &self,
        ctx: &Context<'_>,
        flag: impl FnOnce(&Account) -> bool,
    ) -> Result<Option<bool>> {
        Ok(Session::of(ctx)?.caller.private_profile(&self.0).map(flag))
    }
}

account_object! {
    /// A person, or a robot with an account.
    impl User {
        /// The name, without `~`.
        async fn username(&self) -> &str {
            &self.0.name
        }

        /// The email address, for the user and site admins. Others get an empty string.
        async fn email(&self, ctx: &Context<'_>) -> Result<&str> {
            Ok(Session::of(ctx)?.caller.email_of(&self.0))
        }

        /// Whether the email address is verified. Null except for the user and site admins.
        async fn email_verified(&self, ctx: &Context<'_>) -> Result<Option<bool>> {
            self.private(ctx, |user| user.email_verified)
        }

        /// Whether they are a site admin. Null except for the user and site admins.
        async fn site_admin(&self, ctx: &Context<'_>) -> Result<Option<bool>> {
            self.private(ctx, |user| user.site_admin)
        }

        /// Whether their credentials are refused. Null except for the user and site admins.
        async fn suspended(&self, ctx: &Context<'_>) -> Result<Option<bool>> {
            self.private(ctx, |user| user.suspended)
        }

        /// The repositories that they have starred and that are listed for the caller, most
        /// recently updated first. Needs REPOSITORIES:RO.
        async fn starred_repositories(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
            #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        ) -> Result<Paged<Repository>> {
            let filter = RepoFilter { starred_by: Some(self.0.id), ..RepoFilter::default() };
            list_repositories(ctx, &filter, cursor, count).await
        }

        /// The organizations that they belong to, latest joined first. Needs PROFILE:RO.
        async fn organizations(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
            #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        ) -> Result<Paged<Organization>> {
            let Session { forge, caller, .. } = Session::of(ctx)?;
            let memberships = forge.accounts.organizations_of(caller, self.0.id).await?;
            let organization = |it: &Membership| Organization(it.account.clone());
            Pager::new(ctx, cursor, count)?.slice(&memberships, |it| it.id, organization).await
        }
    }
}
