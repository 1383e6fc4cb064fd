//! Past events.

use async_graphql::{Context, Object, SimpleObject};

use super::payloads::{WebhookEvent, WebhookPayload, kinds};
use crate::{
    forge::{ActivityOf, ActivityPage, ActivityStart},
    graphql::{schema::scalars::Cursor, session::Session},
    model::{Error, PageSize, RepoId, Result},
};

/// One page of past events. Their list has no end, so it always has a cursor.
#[derive(SimpleObject)]
pub struct ActivityCursor {
    /// The events on this page, oldest first.
    results: Vec<WebhookPayload>,
    /// The `cursor` for the events after these, also for those that are still to happen.
    resume: Cursor,
    /// False once the caller has caught up. If true, ask again at once, even after an empty page.
    has_more: bool,
}

#[derive(Default)]
pub struct ActivityQueries;

#[Object]
impl ActivityQueries {
    /// What has happened to one repository, or to one owner's, as far as the caller may read it
    /// now. A cursor that is too old is a CONFLICT with the reason CURSOR_EXPIRED. Needs
    /// REPOSITORIES:RO, and to get pushes or statuses OBJECTS:RO.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn activity(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A user or an organization. Give this or `repoId`.")] owner: Option<
            String,
        >,
        #[graphql(desc = "One repository.")] repo_id: Option<i64>,
        #[graphql(desc = "A page's `resume`, or an event's `cursor`.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "Only these kinds. By default, all that the token's scopes allow.")]
        events: Option<Vec<WebhookEvent>>,
        #[graphql(desc = "Without a `cursor`, start now instead of at the oldest event.")]
        from_now: Option<bool>,
    ) -> Result<ActivityCursor> {
        let session = Session::of(ctx)?;
        let of = match (&owner, repo_id) {
            (Some(owner), None) => ActivityOf::Owner(owner),
            (None, Some(id)) => ActivityOf::Repo(RepoId(id)),
            _ => return Err(Error::invalid("owner", "give either `owner` or `repoId`")),
        };
        let start = match (&cursor, from_now) {
            (Some(Cursor(cursor)), _) => ActivityStart::After(cursor),
            (None, Some(true)) => ActivityStart::Now,
            (None, _) => ActivityStart::Oldest,
        };
        let size = count.map_or(PageSize::DEFAULT, PageSize::clamped).get();
        let page =
            session.forge.events.activity(&session.caller, of, events.map(kinds), start, size);
        let ActivityPage { events, resume, has_more, bytes } = page.await?;
        session.charge_loaded(bytes)?;
        session.charge_items(ctx, events.len())?;
        let results = events.into_iter().map(Into::into).collect();
        Ok(ActivityCursor { results, resume: Cursor(resume), has_more })
    }
}
