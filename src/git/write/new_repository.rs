//! Stages a new repository: an empty one, or one with a first commit.

use crate::{
    concurrency::Cancel,
    git::{BranchName, NewCommit, Reader, Repository, Staged, Storage},
    model::{Error, Result},
};

impl Staged {
    /// Makes `commit` the first of the default branch.
    pub async fn begin_with(&self, commit: &NewCommit) -> Result<()> {
        let repository = self.repository();
        let quarantine = repository.quarantine().await?;
        let commit = commit.pack(|_| Err(Error::internal("a first commit edits no tree")))?;
        quarantine.write_commit(&commit).await?;
        quarantine.accept().await?;
        repository.git().args(["update-ref", "HEAD", &commit.id.to_string()]).run().await.map(drop)
    }
}

impl Storage {
    /// An empty repository whose HEAD names `branch`.
    pub async fn stage_empty(&self, branch: &str) -> Result<Staged> {
        self.stage_at(&branch.into()).await
    }

    pub(in crate::git) async fn stage_at(&self, branch: &BranchName) -> Result<Staged> {
        self.stage(branch.head_file()?).await
    }

    /// A repository with the default branch of `source`, which holds only `commit`, on top of that
    /// branch's tree. `None` if the branch does not exist.
    pub async fn stage_snapshot(
        &self,
        source: &Repository,
        commit: NewCommit,
    ) -> Result<Option<Staged>> {
        let read = |git: &Reader| Ok((git.default_branch()?, git.resolve("HEAD^{tree}")?));
        let (branch, tree) = source.objects().read(&Cancel::default(), read).await?;
        let Some(tree) = tree else { return Ok(None) };
        let staged = self.stage_at(&branch).await?;
        let objects = staged.repository().path.join("objects");
        let pack = source
            .git_writing_to(&objects)
            .args(["pack-objects", "--quiet", "--revs", "--delta-base-offset"])
            .arg(objects.join("pack/pack"))
            .holding(self.slot(source.client).await?);
        pack.attempt(format!("{tree}\n").as_bytes()).await?.0.check()?;
        staged.begin_with(&NewCommit { tree: Some(tree), ..commit }).await?;
        Ok(Some(staged))
    }
}
