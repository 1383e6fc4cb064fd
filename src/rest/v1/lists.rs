//! Lists of repositories.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{
    paging::{Paged, Paging, Window, positive},
    repository_reply::Repository,
};
use crate::{
    forge::{RepoFilter, Start},
    model::{AccountId, Action, PageSize, RepoId, Result},
    rest::{
        call::Call,
        input::Query,
        lenient::Number,
        reply::{Json, Linked, List},
    },
};

/// With this many still to come, `Link` names no last page, since counting them costs more than a page.
const COUNTED_AHEAD: usize = 10_000;
const SEARCH_SIZE: usize = 10;
const MAX_SEARCH_SIZE: usize = 50;

#[derive(Deserialize, IntoParams)]
pub struct Search {
    /// Words, each part of the name, the owner's name, the description or a topic.
    q: Option<String>,
    /// Only this account's repositories. 0 means anyone's.
    #[param(value_type = Option<i64>)]
    uid: Option<Number>,
    /// 10 by default, and 50 at most.
    #[param(value_type = Option<u32>)]
    limit: Option<String>,
    /// From 1.
    #[param(value_type = Option<u32>)]
    page: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct SearchResults {
    ok: bool,
    data: Vec<Repository>,
}

pub async fn of_user(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Repository>> {
    let owner = match call.text("owner") {
        "" => call.caller.require_user()?.id,
        _ => call.owner().await?.id,
    };
    let is_own = call.caller.user().is_some_and(|user| user.id == owner);
    let filter = if is_own && call.is_gogs() {
        RepoFilter { with_role: true, ..RepoFilter::default() }
    } else {
        RepoFilter { owner: Some(owner), public: !is_own, ..RepoFilter::default() }
    };
    let window = paging.window(&call);
    page(&call, &filter, window, Start::Skip(window.skip())).await
}

pub async fn of_organization(
    call: Call,
    Query(paging): Query<Paging>,
) -> Result<Paged<Repository>> {
    let org = call.organization().await?;
    let public = !call.is_gogs() && !call.forge.accounts.is_member(&call.caller, &org).await?;
    let filter = RepoFilter { owner: Some(org.id), public, ..RepoFilter::default() };
    let window = paging.window(&call);
    page(&call, &filter, window, Start::Skip(window.skip())).await
}

pub async fn forks(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Repository>> {
    let parent = Some(call.repo(Action::ReadMetadata).await?.id);
    let window = paging.window(&call);
    let start = Start::NewestCreated { from: None, skip: window.skip() };
    page(&call, &RepoFilter { parent, ..RepoFilter::default() }, window, start).await
}

pub async fn starred(call: Call, Query(paging): Query<Paging>) -> Result<Paged<Repository>> {
    let filter = RepoFilter { starred_by: Some(call.owner().await?.id), ..RepoFilter::default() };
    let window = paging.window(&call);
    page(&call, &filter, window, Start::Skip(window.skip())).await
}

pub async fn search(
    call: Call,
    Query(search): Query<Search>,
) -> Result<Linked<Json<SearchResults>>> {
    let owner = search.uid.filter(|uid| uid.0 != 0).map(|uid| AccountId(uid.0));
    let filter = RepoFilter { owner, keywords: search.q, ..RepoFilter::default() };
    let size = positive(search.limit.as_deref()).unwrap_or(SEARCH_SIZE);
    let window = Window::new(search.page.as_deref(), size, MAX_SEARCH_SIZE);
    let Linked(List(data), link) = page(&call, &filter, window, Start::Skip(window.skip())).await?;
    Ok(Linked(Json(SearchResults { ok: true, data }), link))
}

async fn page(
    call: &Call,
    filter: &RepoFilter,
    window: Window,
    start: Start,
) -> Result<Paged<Repository>> {
    if window.is_whole() {
        return Ok(Linked(List(whole(call, filter).await?), None));
    }
    let page = call.forge.access.repositories(&call.caller, filter, start, window.size).await?;
    let most = window.skip() + COUNTED_AHEAD;
    let total = match window.total_if_last(page.items.len(), page.more) {
        Some(total) => total,
        None => {
            call.forge
                .access
                .count_repositories_up_to(&call.caller, filter, Some(most as u64))
                .await? as usize
        }
    };
    let link = if total < most {
        window.link(call, total)
    } else {
        window.link_uncounted(call, page.more)
    };
    Ok(Linked(List(Repository::all(call, &page.items).await?), link))
}

/// Goes by id, so that a repository that changes meanwhile is neither lost nor repeated.
async fn whole(call: &Call, filter: &RepoFilter) -> Result<Vec<Repository>> {
    let (mut all, mut from) = (Vec::new(), None);
    loop {
        let start = Start::NewestCreated { from, skip: 0 };
        let page = call
            .forge
            .access
            .repositories(&call.caller, filter, start, PageSize::MAX.get())
            .await?;
        all.extend(Repository::all(call, &page.items).await?);
        match page.items.last() {
            Some(last) if page.more => from = Some(RepoId(last.id.0 - 1)),
            _ => return Ok(all),
        }
    }
}
