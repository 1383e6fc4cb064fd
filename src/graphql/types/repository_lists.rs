//! Lists of repositories.

use async_graphql::{Context, InputObject};

use super::Repository;
use crate::{
    forge::{Account, Repo, RepoFilter, RepoPosition, Start},
    graphql::{
        paging::{Paged, Pager, split},
        scalars::Cursor,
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

/// One page of the repositories that pass `filter`, and the place after it.
pub async fn page_of(
    session: &Session,
    filter: &RepoFilter,
    after: Option<RepoPosition>,
    size: usize,
) -> Result<(Vec<Repository>, Option<RepoPosition>)> {
    let start = after.map_or(Start::Top, Start::After);
    let page = session.forge.repositories(&session.caller, filter, start, size).await?;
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
    let total = session.forge.count_repositories(&session.caller, filter);
    pager.fill(page_of(session, filter, pager.place, pager.size), total).await
}

/// As on sourcehut, a cursor carries the filter that it began with, and overrides any other.
pub async fn list_owned(
    ctx: &Context<'_>,
    owner: &Account,
    cursor: Option<Cursor>,
    count: Option<i64>,
    filter: Option<Filter>,
) -> Result<Paged<Repository>> {
    let session = Session::of(ctx)?;
    let filter = filter.filter(|_| cursor.is_none());
    let count = count.or(filter.as_ref().and_then(|filter| filter.count));
    let pager = Pager::<(RepoPosition, Option<String>)>::new(ctx, cursor, count)?;
    let (after, text) = match pager.place.clone() {
        Some((position, text)) => (Some(position), text),
        None => (None, filter.and_then(|filter| filter.search)),
    };
    let filter = RepoFilter { owner: Some(owner.id), text, ..RepoFilter::default() };
    let page = async {
        let (repos, next) = page_of(session, &filter, after, pager.size).await?;
        Ok((repos, next.map(|position| (position, filter.text.clone()))))
    };
    pager.fill(page, session.forge.count_repositories(&session.caller, &filter)).await
}
