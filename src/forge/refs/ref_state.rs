//! What admission needs to know. It is read under the repository's lock but before the transaction
//! begins, so that other writers to the database do not wait for git.

use std::sync::Arc;

use super::change::{RefChange, Rename};
use crate::{
    concurrency::Cancel,
    forge::events::ForcedRefs,
    git::{ObjectId, Reader, RefName, RefUpdate},
    model::{RefRule, Result},
};

pub(super) struct RefState {
    /// The default branch, if it exists.
    pub head: Option<RefName>,
    /// Going by the old ids that the client claims, which count only where they are true.
    pub forced: ForcedRefs,
    /// All of the repository's, unless the change is exempt from them.
    pub rules: Vec<Arc<RefRule>>,
    /// The updates that any rule applies to.
    pub ruled: Vec<RuledUpdate>,
}

pub(super) struct RuledUpdate {
    pub update: RefUpdate,
    pub rules: Vec<Arc<RefRule>>,
    /// What the ref really holds, whatever old id the client claims.
    pub current: Option<ObjectId>,
    /// Empty for a stale update, which is refused whatever it brings.
    pub effect: Effect,
}

/// What an update does to its ref's history, as far as its rules ask.
#[derive(Default)]
pub(super) struct Effect {
    /// The commit that the new id leads to.
    pub commit: Option<ObjectId>,
    /// A merge that the ref gains.
    pub merge: Option<ObjectId>,
}

impl RefState {
    pub fn without_rules(git: &Reader, forced: ForcedRefs) -> Result<Self> {
        let head = git.head()?.map(|head| head.name.into());
        Ok(Self { head, forced, rules: Vec::new(), ruled: Vec::new() })
    }

    /// Commits are read only for the updates whose rules ask about them.
    pub async fn with_rules(self, rules: Vec<RefRule>, change: &RefChange<'_>) -> Result<Self> {
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        let state = Self { rules: rules.into_iter().map(Arc::new).collect(), ..self };
        let (updates, stop) = (change.updates.to_vec(), cancel.clone());
        let find = move |git: &Reader| state.match_rules(git, updates, &stop);
        let state = change.repo.disk().objects().read(&cancel, find).await?;
        let reads_commits =
            |rule: &RefRule| rule.linear_history || !rule.required_checks.is_empty();
        if !state.ruled.iter().any(|ruled| ruled.asks(reads_commits)) {
            return Ok(state);
        }
        let rename = change.rename();
        change.objects.read_heavy(&cancel, move |git| state.walk(git, rename)).await
    }

    fn match_rules(
        mut self,
        git: &Reader,
        updates: Vec<RefUpdate>,
        cancel: &Cancel,
    ) -> Result<Self> {
        for update in updates {
            cancel.check()?;
            // A push to a symbolic ref moves the ref that it points at.
            let mut names = vec![update.name.clone(), git.referent(&update.name)?.into()];
            names.dedup();
            let applies = |rule: &&Arc<RefRule>| names.iter().any(|it| rule.pattern.matches(it));
            let rules: Vec<_> = self.rules.iter().filter(applies).cloned().collect();
            if rules.is_empty() {
                continue;
            }
            let current = git.reference(&update.name)?.map(|found| found.target);
            // Anybody may assert that a ref is where it is.
            if (update.old, update.new) != (current, current) {
                self.ruled.push(RuledUpdate { update, rules, current, effect: Effect::default() });
            }
        }
        Ok(self)
    }

    fn walk(mut self, git: &Reader, rename: Option<Rename>) -> Result<Self> {
        let accepted = self.accepted_history(git, rename)?;
        for ruled in self.ruled.iter_mut().filter(|ruled| !ruled.is_stale()) {
            ruled.effect = ruled.read_effect(git, &accepted)?;
        }
        Ok(self)
    }

    /// The tips whose merges a new ref may start with: those of the default branch and of a branch
    /// that is being renamed, where linear history is demanded of them too. Such merges are older
    /// than that demand.
    fn accepted_history(&self, git: &Reader, rename: Option<Rename>) -> Result<Vec<ObjectId>> {
        let mut tips = Vec::new();
        for name in self.head.clone().into_iter().chain(rename.map(|it| it.deletion.name)) {
            if self.rules.iter().any(|rule| rule.linear_history && rule.pattern.matches(&name)) {
                tips.extend(peel(git, git.reference(&name)?.map(|found| found.target))?);
            }
        }
        Ok(tips)
    }
}

impl RuledUpdate {
    pub fn is_stale(&self) -> bool {
        self.update.old != self.current
    }

    pub fn asks(&self, demand: impl Fn(&RefRule) -> bool) -> bool {
        self.rules.iter().any(|rule| demand(rule))
    }

    fn read_effect(&self, git: &Reader, accepted: &[ObjectId]) -> Result<Effect> {
        let commit = peel(git, self.update.new)?;
        let merge = match commit.filter(|_| self.asks(|rule| rule.linear_history)) {
            Some(tip) => match peel(git, self.current)? {
                Some(old) => git.newest_merge(tip, &[old])?,
                None => git.newest_merge(tip, accepted)?,
            },
            None => None,
        };
        Ok(Effect { commit, merge })
    }
}

fn peel(git: &Reader, id: Option<ObjectId>) -> Result<Option<ObjectId>> {
    id.map_or(Ok(None), |id| git.peel_to_commit(id))
}
