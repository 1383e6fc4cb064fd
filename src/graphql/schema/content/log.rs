//! A repository's log.

use async_graphql::{Context, Object};

use super::{commit::Commit, git_source::Git};
use crate::{
    forge::{Log, Repo},
    git::LogFilter,
    graphql::schema::{
        paging::{Hex, Paged, Pager, split},
        scalars::{Cursor, Time},
    },
    model::Result,
};

pub struct LogFields(pub Repo);

#[Object]
impl LogFields {
    /// History, as `git log` shows it. Its pages stay on the commit and the filters that the first
    /// one began with, so a cursor overrides every argument but `count`. Needs OBJECTS:RO.
    #[expect(clippy::too_many_arguments, reason = "they are the arguments of the GraphQL field")]
    async fn log(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(desc = "The revision to begin at; HEAD by default.")] from: Option<String>,
        #[graphql(desc = "Only commits that changed this file or folder. Not a pattern.")]
        path: Option<String>,
        #[graphql(desc = "Follow only the first parent of each merge.")] first_parent: Option<bool>,
        #[graphql(desc = "Only commits whose author's `Name <address>` holds this, in any case, \
            once `.mailmap` is applied.")]
        author: Option<String>,
        #[graphql(desc = "Stop at commits that were committed before this.")] since: Option<Time>,
        #[graphql(desc = "Leave out commits that were committed after this.")] until: Option<Time>,
    ) -> Result<Paged<Commit>> {
        let git = Git::open(ctx, &self.0)?;
        let pager = Pager::<(Hex, usize, LogFilter)>::new(ctx, cursor, count)?;
        let (log, skip) = match pager.position.clone() {
            Some((Hex(tip), skip, filter)) => (Some(Log { tip, filter }), skip),
            None => {
                let filter = LogFilter {
                    path: path.unwrap_or_default(),
                    author: author.unwrap_or_default(),
                    since: since.map(|time| time.0.timestamp()),
                    until: until.map(|time| time.0.timestamp()),
                    first_parent: first_parent.unwrap_or_default(),
                    mailmap: None,
                };
                (git.content().resolve_log(from, filter).await?, 0)
            }
        };
        let Some(log) = log else { return pager.empty().await };
        let size = pager.size;
        let commits = async {
            let page = git.content().log_ids(log.clone(), skip, size).await?;
            Ok(split(
                page,
                |_| (Hex(log.tip), skip.saturating_add(size), log.filter.clone()),
                |commit| Commit::new(&git, commit),
            ))
        };
        pager.fill(commits, git.content().count_log(log.clone())).await
    }
}
