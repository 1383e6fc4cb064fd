//! Fields that compare commits: blame, comparisons, and a fork's upstream.

use std::sync::Arc;

use async_graphql::{Context, Object};

use super::{
    changes::{FileChange, list_changes},
    commit::Commit,
    conflicts::{MergeConflict, list_conflicts},
    git_source::Git,
    repository_fields::HEAD,
};
use crate::{
    forge::Repo,
    git::{Divergence, ObjectId},
    graphql::{
        schema::{
            inputs::by_id,
            paging::{Hex, Paged, Pager, split},
            scalars::Cursor,
        },
        session::Session,
    },
    model::{Page, RepoId, Result},
};

pub struct ComparisonFields(pub Repo);

#[Object]
impl ComparisonFields {
    /// The commit that last changed each line of a file, as `git blame` finds it, through renames.
    /// Null if there is no such file. Needs OBJECTS:RO.
    async fn blame(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A branch, a tag or an id.", default_with = "Some(HEAD.to_owned())")]
        revspec: Option<String>,
        #[graphql(desc = "From the root, such as `src/main.rs`.")] path: String,
    ) -> Result<Option<Vec<BlameRange>>> {
        let git = Git::open(ctx, &self.0)?;
        let Some(ranges) = git.content().blame(revspec, path).await? else { return Ok(None) };
        Session::of(ctx)?.charge_items(ctx, ranges.len())?;
        Ok(Some(
            ranges.iter().map(|range| BlameRange { git: git.clone(), range: *range }).collect(),
        ))
    }

    /// What `head` would bring to `base`. Null if either names no commit. Needs OBJECTS:RO.
    async fn compare(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The revision to compare with.")] base: String,
        #[graphql(desc = "The revision whose commits and changes are shown.")] head: String,
        #[graphql(desc = "The fork or the source that `head` is in, if it is not in this one.")]
        head_repo_id: Option<i64>,
    ) -> Result<Option<Comparison>> {
        let base_git = Git::open(ctx, &self.0)?;
        let git = match head_repo_id.filter(|id| RepoId(*id) != self.0.id) {
            Some(id) => {
                let access = &Session::of(ctx)?.forge.access;
                Git::open(ctx, &access.related(&self.0, by_id(id)).await?)?
            }
            None => base_git.clone(),
        };
        let divergence = base_git.content().compare(base, git.content(), head).await?;
        Ok(divergence.map(|divergence| Comparison { git, base_git, divergence }))
    }

    /// A fork's default branch (head) against the branch that `syncFork` would follow (base). Null
    /// whenever `parent` is, and while the source has no such branch. Needs OBJECTS:RO.
    async fn upstream(&self, ctx: &Context<'_>) -> Result<Option<Comparison>> {
        let (git, session) = (Git::open(ctx, &self.0)?, Session::of(ctx)?);
        let Some(parent) = self.0.parent_id else { return Ok(None) };
        let Some(source) = session.loaders().repositories.load(parent).await? else {
            return Ok(None);
        };
        let divergence = self.0.divergence_from(&source, &session.cancel).await?;
        let base_git = Git::open(ctx, &source)?;
        Ok(divergence.map(|divergence| Comparison { git, base_git, divergence }))
    }
}

struct BlameRange {
    git: Git,
    range: crate::git::BlameRange,
}

/// Consecutive lines that one commit wrote.
#[Object]
impl BlameRange {
    /// The number of the first, counting from 1.
    async fn start_line(&self) -> usize {
        self.range.start
    }

    /// How many there are.
    async fn line_count(&self) -> usize {
        self.range.count
    }

    /// The commit that last changed them.
    async fn commit(&self) -> Commit {
        Commit::new(&self.git, self.range.commit)
    }
}

struct Comparison {
    /// Of the head's repository.
    git: Git,
    base_git: Git,
    divergence: Arc<Divergence>,
}

/// How one commit, the head, differs from another, the base.
#[Object]
impl Comparison {
    /// Their best common ancestor, as `git merge-base` finds it. Null if they share no history.
    async fn merge_base(&self) -> Option<Commit> {
        self.divergence.merge_base().map(|id| Commit::new(&self.git, id))
    }

    /// How many commits only the head has.
    async fn ahead(&self) -> usize {
        self.divergence.ahead.len()
    }

    /// How many commits only the base has.
    async fn behind(&self) -> usize {
        self.divergence.behind
    }

    /// The commits that only the head has, as `git rev-list base..head` lists them. Its pages stay
    /// on the commits that the first one compared.
    async fn commits(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Commit>> {
        let pager = Pager::<(Hex, Vec<Hex>, usize)>::new(ctx, cursor, count)?;
        let (divergence, skip) = match pager.position.clone() {
            Some((Hex(head), bases, skip)) => (self.pinned(head, bases).await?, skip),
            None => (self.divergence.clone(), 0),
        };
        let Some(&head) = divergence.ahead.first() else { return pager.empty().await };
        let commits = async {
            let page = Page::take(divergence.ahead.iter().skip(skip).copied(), pager.size);
            let bases = divergence.merge_bases.iter().copied().map(Hex).collect();
            Ok(split(
                page,
                |_| (Hex(head), bases, skip + pager.size),
                |commit| Commit::new(&self.git, commit),
            ))
        };
        pager.fill(commits, async { Ok(divergence.ahead.len() as u64) }).await
    }

    /// What the head changed since `mergeBase`, as `git diff -M base...head` finds it. Without a
    /// merge base, every file is new. Its pages stay on the commits that the first one compared.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<FileChange>> {
        let (old, new) = (self.divergence.merge_base(), self.divergence.ahead.first().copied());
        list_changes(Pager::new(ctx, cursor, count)?, &self.git, old, new).await
    }

    /// What `merge` would meet in bringing the head into the base; empty if it would be clean. It
    /// stores nothing. Null, with a CONFLICT, if they share no history.
    async fn conflicts(&self, ctx: &Context<'_>) -> Result<Option<Vec<MergeConflict>>> {
        list_conflicts(ctx, &self.base_git, &self.git, &self.divergence).await.map(Some)
    }
}

impl Comparison {
    /// The comparison that a cursor began with. Its merge bases hide the same commits as its base
    /// did, and unlike an upstream's tip they are in this repository.
    async fn pinned(&self, head: ObjectId, bases: Vec<Hex>) -> Result<Arc<Divergence>> {
        let bases: Vec<_> = bases.into_iter().map(|Hex(id)| id).collect();
        if self.divergence.ahead.first() == Some(&head) && self.divergence.merge_bases == bases {
            return Ok(self.divergence.clone());
        }
        self.git.content().divergence(bases, head).await
    }
}
