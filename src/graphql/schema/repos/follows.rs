//! A repository's stars and watchers.

use async_graphql::{Context, Object, SimpleObject};

use crate::{
    forge::{self, FollowerStart, Interest, Repo},
    graphql::{
        schema::{
            User, WatchLevel,
            paging::{Paged, Pager, split},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{FollowKind, Result},
};

pub struct FollowFields(pub Repo);

impl FollowFields {
    async fn interest(&self, ctx: &Context<'_>) -> Result<Interest> {
        Ok(Session::of(ctx)?.loaders().interests.load(&self.0).await?.unwrap_or_default())
    }

    async fn followers(
        &self,
        ctx: &Context<'_>,
        kind: FollowKind,
        cursor: Option<Cursor>,
        count: Option<i64>,
    ) -> Result<Paged<Follower>> {
        let forge = &Session::of(ctx)?.forge;
        let pager = Pager::new(ctx, cursor, count)?;
        let start = pager.position.map_or(FollowerStart::Offset(0), FollowerStart::After);
        let page = async {
            let page = forge.repos.followers(&self.0, kind, start, pager.size).await?;
            Ok(split(page, |follower| follower.id, Follower::from))
        };
        let total = match kind {
            FollowKind::Star => self.0.star_count,
            FollowKind::Watch => self.0.watcher_count,
        };
        pager.fill(page, async { Ok(total.cast_unsigned()) }).await
    }
}

#[Object]
impl FollowFields {
    /// How many users have starred it.
    async fn star_count(&self) -> i64 {
        self.0.star_count
    }

    /// How many users watch it, at any level but IGNORE.
    async fn watcher_count(&self) -> i64 {
        self.0.watcher_count
    }

    /// Whether the caller has starred it. Needs PROFILE:RO.
    async fn starred(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.interest(ctx).await?.starred)
    }

    /// How the caller watches it. Null if they have not chosen. Needs PROFILE:RO.
    async fn watch_level(&self, ctx: &Context<'_>) -> Result<Option<WatchLevel>> {
        Ok(self.interest(ctx).await?.watch_level.map(WatchLevel::from))
    }

    /// The users who have starred it, newest first.
    async fn stargazers(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Follower>> {
        self.followers(ctx, FollowKind::Star, cursor, count).await
    }

    /// The users who watch it, newest first.
    async fn watchers(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Follower>> {
        self.followers(ctx, FollowKind::Watch, cursor, count).await
    }
}

/// Somebody who has starred a repository, or watches it.
#[derive(SimpleObject)]
struct Follower {
    /// Who it is.
    user: User,
    /// How they watch it. Null for a star.
    level: Option<WatchLevel>,
    /// When they began.
    since: Time,
}

impl From<forge::Follower> for Follower {
    fn from(forge::Follower { user, level, since, .. }: forge::Follower) -> Self {
        Self { user: User(user), level: level.map(WatchLevel::from), since: since.into() }
    }
}
