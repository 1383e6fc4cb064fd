//! Lists of repositories.

use async_graphql::{Context, InputObject};

use crate::{
    forge::{Account, Repo, RepoFilter, RepoPosition, Start},
    graphql::{
        schema::{
            Repository,
            paging::{Paged, Pager, split},
            scalars::Cursor,
        },
        session::Session,
    },
    model::Result,
};

/// Narrows a list of repositories.
#[derive(InputObject)]
pub struct Filter {
    /// The page size.
    #[graphql(default_with = "Some(20)")]
    count: Option<i64>,
    /// Text that the name or the description must contain, in any letter case.
    search: Option<String>,
}

/// One page of the repositories that pass `filter`, and the position after it.
pub async fn page_of(
    session: &Session,
    filter: &RepoFilter,
    after: Option<RepoPosition>,
    size: usize,
) -> Result<(Vec<Repository>, Option<RepoPosition>)> {
    let start = after.map_or(Start::Top, Start::After);
    let page = session.forge.access.repositories(&session.caller, filter, start, size).await?;
    Ok(split(page, Repo::position, Repository::from))
}

pub async fn list_repositories(
    ctx: &Context<'_>,
    filter: &RepoFilter,
    cursor: Option<Cursor>,
    count: Option<i64>,
) -> Result<Paged<Repository>> {
    let session = Session::of(ctx)?;
    let pager = Pager::new(ctx, cursor, count)?;
    let total = session.forge.access.count_repositories(&session.caller, filter);
    pager.fill(page_of(session, filter, pager.position, pager.size), total).await
}

/// The repositories of `owner` that are listed for the caller.
pub async fn list_owned(
    ctx: &Context<'_>,
    owner: &Account,
    cursor: Option<Cursor>,
    count: Option<i64>,
    filter: Option<Filter>,
) -> Result<Paged<Repository>> {
    list_filtered(ctx, cursor, count, filter, false, |_| owned_by(owner)).await
}

/// The caller's repositories, and if `accessible` all others in which they have a role.
pub async fn list_own(
    ctx: &Context<'_>,
    cursor: Option<Cursor>,
    count: Option<i64>,
    filter: Option<Filter>,
    accessible: bool,
) -> Result<Paged<Repository>> {
    let user = Session::of(ctx)?.caller.require_user()?;
    let select = |accessible| {
        if accessible {
            RepoFilter { with_role: true, ..RepoFilter::default() }
        } else {
            owned_by(user)
        }
    };
    list_filtered(ctx, cursor, count, filter, accessible, select).await
}

fn owned_by(owner: &Account) -> RepoFilter {
    RepoFilter { owner: Some(owner.id), ..RepoFilter::default() }
}

/// A position, with the search text and the `accessible` that the list began with.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct ListPosition(RepoPosition, Option<String>, #[serde(default)] bool);

/// As on sourcehut, a cursor carries the filter that it began with, and overrides any other.
async fn list_filtered(
    ctx: &Context<'_>,
    cursor: Option<Cursor>,
    count: Option<i64>,
    filter: Option<Filter>,
    accessible: bool,
    select: impl FnOnce(bool) -> RepoFilter,
) -> Result<Paged<Repository>> {
    let session = Session::of(ctx)?;
    let filter = filter.filter(|_| cursor.is_none());
    let count = count.or(filter.as_ref().and_then(|filter| filter.count));
    let pager = Pager::<ListPosition>::new(ctx, cursor, count)?;
    let (after, text, accessible) = match pager.position.clone() {
        Some(ListPosition(position, text, accessible)) => (Some(position), text, accessible),
        None => (None, filter.and_then(|filter| filter.search), accessible),
    };
    let filter = RepoFilter { text, ..select(accessible) };
    let page = async {
        let (repos, next) = page_of(session, &filter, after, pager.size).await?;
        Ok((repos, next.map(|position| ListPosition(position, filter.text.clone(), accessible))))
    };
    pager.fill(page, session.forge.access.count_repositories(&session.caller, &filter)).await
}
