//! Commit statuses: what checks, such as builds, report of commits. It uses `access` and `events`.

use std::collections::HashMap;

use super::{Caller, CommitStatus, Repo, RepoKey, access::Access, config::Config, events::Events};
use crate::{
    concurrency::{Cancel, Shared},
    git::{ObjectId, parse_id},
    model::{Action, CheckState, Clock, Error, Limit, Result, text},
    store::{Database, Tx, UNSAVED},
};

const MAX_REVISION: usize = 4096;
const MAX_TARGET_URL: usize = 1024;
/// For each commit.
const MAX_CONTEXTS: u64 = 100;
/// The statuses of one context that a commit keeps, the latest included.
const KEPT_PER_CONTEXT: usize = 10;
/// The statuses that one read holds in memory.
const MAX_LOADED: usize = 20_000;

pub struct NewStatus {
    /// Any revision.
    pub commit: String,
    pub state: CheckState,
    pub context: String,
    pub description: Option<String>,
    pub target_url: Option<String>,
}

/// Sets and reads commit statuses.
pub struct Statuses {
    database: Shared<Database>,
    access: Shared<Access>,
    events: Shared<Events>,
    clock: Clock,
}

impl Statuses {
    pub(super) fn new(
        config: &Config,
        database: &Shared<Database>,
        access: &Shared<Access>,
        events: &Shared<Events>,
    ) -> Self {
        Self {
            database: database.clone(),
            access: access.clone(),
            events: events.clone(),
            clock: config.clock,
        }
    }

    /// The new status takes the place of its context's latest.
    pub async fn set_status(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        new: NewStatus,
        cancel: &Cancel,
    ) -> Result<(Repo, CommitStatus)> {
        let NewStatus { commit, state, context, description, target_url } = new;
        let repo = self.access.authorize(caller, key, Action::SetStatus).await?;
        let status = CommitStatus {
            id: UNSAVED,
            repo_id: repo.id,
            context: text::check_context(&context)?,
            latest: true,
            state,
            description: text::optional(
                "description",
                description.as_deref(),
                text::MAX_DESCRIPTION,
            )?,
            target_url: text::web_address_up_to(
                "targetUrl",
                target_url.as_deref(),
                MAX_TARGET_URL,
            )?,
            commit_id: resolve(&repo, commit, cancel).await?.to_string(),
            creator_id: caller.rights().user,
            creator_name: caller.user().map(|user| user.name.clone()),
            created: self.clock.now(),
        };
        let key = RepoKey::Id(repo.id);
        let (tx, repo) = self.access.begin_change(caller, key, Action::SetStatus).await?;
        make_room(&tx, &status).await?;
        let status = tx.insert(status).await?;
        self.events.record_status(&tx, &repo, status.clone()).await?;
        tx.commit().await.map(|()| (repo, status))
    }

    /// The latest status of each context, sorted by context, for a page of commits in one query.
    pub async fn latest_statuses(
        &self,
        repo: &Repo,
        commits: &[ObjectId],
    ) -> Result<HashMap<ObjectId, Vec<CommitStatus>>> {
        repo.require(Action::ReadObjects)?;
        let commits = Vec::from_iter(commits.iter().map(ToString::to_string));
        let db = self.database.read();
        let mut statuses = db.latest_statuses_up_to(repo.id, &commits, MAX_LOADED + 1).await?;
        if statuses.len() > MAX_LOADED {
            let problem =
                format!("these commits have over {MAX_LOADED} statuses; ask for smaller pages");
            return Err(Error::limit(Limit::QueryCost, problem));
        }
        // Not in SQL, where the order would depend on the database's collation.
        statuses.sort_unstable_by(|a, b| a.context.cmp(&b.context));
        let mut by_commit = HashMap::<_, Vec<_>>::new();
        for status in statuses {
            by_commit.entry(status.commit()?).or_default().push(status);
        }
        Ok(by_commit)
    }
}

impl CommitStatus {
    pub fn commit(&self) -> Result<ObjectId> {
        parse_id(&self.commit_id).ok_or_else(|| Error::internal("a status has a malformed commit"))
    }
}

async fn resolve(repo: &Repo, revision: String, cancel: &Cancel) -> Result<ObjectId> {
    text::check("commit", &revision, MAX_REVISION)?;
    repo.objects()?.read(cancel, move |git| git.require_commit("commit", &revision)).await
}

/// Retires the status that `new` replaces, and holds its commit's statuses within their bounds.
async fn make_room(tx: &Tx, new: &CommitStatus) -> Result<()> {
    let history = tx.status_history(new.repo_id, &new.commit_id, &new.context).await?;
    if let Some(previous) = history.first() {
        tx.update(CommitStatus { latest: false, ..previous.clone() }).await?;
    } else if tx.count_status_contexts(new.repo_id, &new.commit_id).await? >= MAX_CONTEXTS {
        let problem =
            format!("the commit has {MAX_CONTEXTS} contexts already; report under one of those");
        return Err(Error::invalid("context", problem));
    }
    for oldest in history.into_iter().skip(KEPT_PER_CONTEXT - 1) {
        tx.delete(oldest).await?;
    }
    Ok(())
}
