//! Moves one branch to a commit that is built on its tip: the loop that commits, merges and patches
//! share.

use std::time::{Duration, Instant};

use async_trait::async_trait;

use super::{RefWriter, change::Origin};
use crate::{
    concurrency::Cancel,
    forge::Repo,
    git::{self, BranchName, ObjectId, Quarantine, Reader, RefUpdate},
    model::{Conflict, Error, Result, field},
};

/// How often a tip is rebuilt on a branch that a push or another node has moved meanwhile.
const ATTEMPTS: u32 = 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// The branch to move, and where the caller believes it to be.
#[derive(Clone)]
pub(super) struct BranchTarget {
    pub branch: BranchName,
    /// `Some(None)` demands that the branch does not exist yet.
    expected: Option<Option<ObjectId>>,
}

impl BranchTarget {
    /// `expected_head` is a full id, or zeros for a branch that must not exist yet.
    pub fn parse(branch: &str, expected_head: Option<&str>) -> Result<Self> {
        let target = Self::parse_any_name(branch, expected_head)?;
        target.branch.require_short("branch").map(|()| target)
    }

    /// Like [`Self::parse`], but a short name may start with `refs/`.
    pub fn parse_any_name(branch: &str, expected_head: Option<&str>) -> Result<Self> {
        let expected = expected_head.map(|id| full_id(field::EXPECTED_TIP, id));
        Ok(Self { branch: branch.parse()?, expected: expected.transpose()? })
    }

    /// The branch's tip, if it is where the caller expects it.
    fn tip(&self, git: &Reader, may_create: bool) -> Result<Option<ObjectId>> {
        let tip = git.reference(&self.branch.to_ref())?.map(|found| found.target);
        let state = |id: Option<ObjectId>| id.map_or("absent".to_owned(), |id| format!("at {id}"));
        match self.expected {
            Some(expected) if expected != tip => {
                let problem = format!("{} is {}, not {}", self.branch, state(tip), state(expected));
                Err(Error::conflict(Conflict::RefChanged, problem))
            }
            // A mistyped name would otherwise begin a second history.
            None if tip.is_none() && !may_create && git.head()?.is_some() => Err(self.missing()),
            _ => Ok(tip),
        }
    }

    pub fn missing(&self) -> Error {
        self.branch.require_short("branch").err().unwrap_or_else(|| {
            Error::invalid(field::PARENT_BRANCH, format!("there is no branch {:?}", self.branch))
        })
    }
}

/// `None` for git's forty zeros.
pub(super) fn full_id(field: &'static str, text: &str) -> Result<Option<ObjectId>> {
    let problem =
        || Error::invalid(field, format!("{field} must be an id of 40 hexadecimal digits"));
    Ok(Some(git::parse_id(text.trim()).ok_or_else(problem)?).filter(|id| !id.is_null()))
}

/// One way to change a branch.
#[async_trait]
pub(super) trait TipBuilder: Sync {
    /// Writes the branch's next tip to `quarantine`. `tip` is `None` for a branch that does not
    /// exist. It is called again whenever the branch has moved meanwhile.
    async fn build(&self, quarantine: &Quarantine, tip: Option<ObjectId>) -> Result<NewTip>;

    /// Whether it makes a missing branch in a repository that has others, without being asked to by
    /// an expected tip of zeros.
    fn creates_branch(&self) -> bool {
        false
    }
}

pub(super) struct NewTip {
    /// The old tip, if there is nothing to do.
    pub id: ObjectId,
    /// A commit besides the old tip whose history has passed git's checks before.
    pub checked: Option<ObjectId>,
    pub origin: Origin,
}

impl From<ObjectId> for NewTip {
    fn from(id: ObjectId) -> Self {
        Self { id, checked: None, origin: Origin::Caller }
    }
}

/// What became of a branch.
pub struct BranchUpdate {
    /// As it is afterwards.
    pub repo: Repo,
    pub branch: BranchName,
    /// `None` if the branch did not exist.
    pub old: Option<ObjectId>,
    pub new: ObjectId,
}

impl BranchUpdate {
    pub fn changed(&self) -> bool {
        self.old != Some(self.new)
    }
}

impl RefWriter {
    /// Builds a new tip and moves the branch to it. `cancel` stops the work until the pipeline begins.
    pub(super) async fn update_branch(
        &self,
        repo: &Repo,
        target: &BranchTarget,
        builder: &dyn TipBuilder,
        cancel: &Cancel,
    ) -> Result<BranchUpdate> {
        for attempt in 1..ATTEMPTS {
            // A hook may make a commit itself, which must not wait for the one that it is asked about.
            let permit = if self.webhooks.has_pre_receive_hooks(repo).await? {
                None
            } else {
                Some(cancel.run(self.commit_permits.acquire(repo.id)).await?)
            };
            let start = Instant::now();
            match self.update_branch_once(repo, target, builder, cancel).await {
                Err(Error::Conflict { reason: Conflict::RefChanged, .. })
                    if target.expected.is_none() => {}
                outcome => return outcome,
            }
            drop(permit);
            // Writers that hold no permit would otherwise collide again.
            let pause = (start.elapsed() * attempt).min(LONGEST_PAUSE);
            tokio::time::sleep(pause.mul_f64(rand::random())).await;
        }
        self.update_branch_once(repo, target, builder, cancel).await
    }

    #[crate::boxed]
    async fn update_branch_once(
        &self,
        repo: &Repo,
        target: &BranchTarget,
        builder: &dyn TipBuilder,
        cancel: &Cancel,
    ) -> Result<BranchUpdate> {
        let (wanted, may_create) = (target.clone(), builder.creates_branch());
        let old = repo.objects()?.read(cancel, move |git| wanted.tip(git, may_create)).await?;
        let quarantine = repo.disk().quarantine().await?;
        let NewTip { id: new, checked, origin } =
            cancel.run(builder.build(&quarantine, old)).await?;
        let outcome = BranchUpdate { repo: repo.clone(), branch: target.branch.clone(), old, new };
        if !outcome.changed() {
            return Ok(outcome);
        }
        let checked = Vec::from_iter(old.into_iter().chain(checked));
        if !checked.contains(&new) {
            cancel.run(quarantine.fsck(new, &checked)).await?;
        }
        let updates = [RefUpdate { name: target.branch.to_ref(), old, new: Some(new) }];
        let repo = self.apply_with_origin(repo, origin, &updates, quarantine).await?;
        Ok(BranchUpdate { repo, ..outcome })
    }
}
