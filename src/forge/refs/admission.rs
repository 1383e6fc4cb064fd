//! Whether a change of refs may go ahead. Every rule on refs is applied here.
//!
//! It is decided under the repository's lock, and in the transaction that records the intent, so
//! neither the refs, the rules nor the caller's role can change between the decision and the record.

use std::collections::{BTreeSet, HashMap};

use super::{
    RefWriter,
    change::{Origin, RefChange, Rename},
    ref_state::{RefState, RuledUpdate},
};
use crate::{
    forge::{Repo, RepoKey, quotas::room::admit_git_objects},
    git::{ObjectId, RefUpdate},
    model::{
        Action, CheckState, Conflict, Denial, Error, RefPattern, RefRule, Result, TeamId, field,
    },
    store::Tx,
};

impl RefWriter {
    /// Checks access afresh, since a long upload may have come since the first check.
    pub(super) async fn admit(
        &self,
        tx: &Tx,
        change: &RefChange<'_>,
        state: &RefState,
        new_bytes: u64,
    ) -> Result<()> {
        let action = match change.origin {
            Origin::Caller | Origin::Merge { .. } | Origin::Rename => Action::Push,
            Origin::Mirror => Action::SyncMirror,
        };
        let (caller, key) = (change.repo.caller(), RepoKey::Id(change.repo.id));
        let repo = self.access.authorize_in(tx, caller, key, action).await?;
        if change.origin == Origin::Mirror && !repo.mirror {
            return Err(Error::conflict(
                Conflict::NotAMirror,
                "the mirroring was stopped meanwhile",
            ));
        }
        let moving_rule = match change.rename() {
            Some(rename) => admit_moving_rule(&repo, &rename, state)?,
            None => None,
        };
        let checks = Checks::load(tx, &repo, change.origin, state).await?;
        let teams = teams_of_caller(tx, &repo, state).await?;
        for ruled in &state.ruled {
            let rules = ruled.rules.iter().map(|rule| &**rule);
            let rules = rules.filter(|rule| Some(&rule.pattern) != moving_rule);
            rules
                .clone()
                .try_for_each(|rule| require_permitted(&repo, &teams, rule, &ruled.update))?;
            require_current(ruled)?;
            rules.clone().try_for_each(|rule| require_history(rule, ruled, state))?;
            rules.clone().try_for_each(|rule| checks.require_passed(rule, ruled))?;
        }
        // Even an update with a stale old id: git deletes a ref if it does not know the id given.
        change
            .updates
            .iter()
            .try_for_each(|update| protect_default_branch(&repo, update, state))?;
        admit_git_objects(tx, &self.limits, &repo, new_bytes).await
    }
}

fn protect_default_branch(repo: &Repo, update: &RefUpdate, state: &RefState) -> Result<()> {
    let deletes_it = update.new.is_none() && state.head.as_ref() == Some(&update.name);
    if deletes_it && let Some(refs) = &repo.caller().rights().refs {
        let verb = format!("rename or delete {}, which is the default branch", update.name);
        return Err(refs.refusal(verb));
    }
    if deletes_it && repo.require(Action::Maintain).is_err() {
        let problem = format!(
            "{} is the default branch; renaming or deleting it takes the maintain role and \
             REPOSITORIES:RW, as changing the default branch does",
            update.name
        );
        return Err(Error::forbidden(Denial::Policy, problem));
    }
    Ok(())
}

/// The pattern of the rule that moves with a renamed branch, and so does not stand in its way.
fn admit_moving_rule<'a>(
    repo: &Repo,
    Rename { creation, deletion }: &Rename,
    state: &'a RefState,
) -> Result<Option<&'a RefPattern>> {
    let naming = |it: &RefUpdate| state.rules.iter().find(|rule| rule.names_exactly(&it.name));
    let Some(rule) = naming(deletion) else { return Ok(None) };
    if repo.require(Action::ChangeRefRules).is_err() {
        let demand = "would move with it, which takes the admin role and ACLS:RW";
        return Err(rule.refusal(&deletion.name, demand));
    }
    let pattern = creation.name.to_string().parse::<RefPattern>();
    let pattern = pattern.map_err(|error| error.for_field(field::NEW_NAME))?;
    if naming(creation).is_some() {
        let problem = format!(
            "the rule {} cannot move, since there is a rule {pattern}; delete one of them first",
            rule.pattern
        );
        return Err(Error::conflict(Conflict::NameTaken, problem));
    }
    Ok(Some(&rule.pattern))
}

/// The caller's teams in the repository's organization, if any rule that applies asks about them.
async fn teams_of_caller(tx: &Tx, repo: &Repo, state: &RefState) -> Result<Vec<TeamId>> {
    let is_asked = state.ruled.iter().any(|ruled| ruled.asks(|rule| !rule.allow_teams.is_empty()));
    match repo.caller().rights().user {
        Some(user) if is_asked => tx.teams_of(repo.owner_id, user).await,
        _ => Ok(Vec::new()),
    }
}

/// The part of a rule that does not depend on where the ref is.
fn require_permitted(
    repo: &Repo,
    teams: &[TeamId],
    rule: &RefRule,
    update: &RefUpdate,
) -> Result<()> {
    if !rule.lets_write(repo.role(), repo.caller().rights().user, teams) {
        let demand = format!(
            "takes the {} role to change it; use another ref, or ask an admin to allow you",
            rule.minimum_role
        );
        return Err(rule.refusal(&update.name, demand));
    }
    if rule.block_deletion && update.new.is_none() {
        let demand = "does not let it be deleted or renamed; an admin must change the rule first";
        return Err(rule.refusal(&update.name, demand));
    }
    Ok(())
}

/// It is not left to git to refuse a stale update: in a push that names a ref twice, the first update
/// can make the second one current.
fn require_current(ruled: &RuledUpdate) -> Result<()> {
    if ruled.is_stale() {
        let state = |id: Option<ObjectId>| id.map_or("absent".to_owned(), |id| format!("at {id}"));
        let (name, is, was) = (&ruled.update.name, state(ruled.current), state(ruled.update.old));
        let problem = format!("{name} is {is}, not {was}; fetch it and try again");
        return Err(Error::conflict(Conflict::RefChanged, problem));
    }
    Ok(())
}

fn require_history(rule: &RefRule, ruled: &RuledUpdate, state: &RefState) -> Result<()> {
    let RuledUpdate { update, effect, .. } = ruled;
    if rule.block_force_push && state.forced.contains(update) {
        let way = match update.name.branch() {
            Some(_) => "add commits on top of it instead, such as a revert",
            None => "use a new name instead",
        };
        return Err(rule.refusal(&update.name, format!("allows no force push; {way}")));
    }
    if let Some(merge) = effect.merge.filter(|_| rule.linear_history) {
        let demand = format!("needs linear history, but {merge} is a merge; rebase or squash");
        return Err(rule.refusal(&update.name, demand));
    }
    Ok(())
}

/// The latest statuses of the commits that a change's required checks may be on.
struct Checks {
    by_commit: HashMap<String, HashMap<String, CheckState>>,
    merged_head: Option<ObjectId>,
    /// Whether that head is a fork's, or its source's.
    from_other_repo: bool,
}

impl Checks {
    async fn load(tx: &Tx, repo: &Repo, origin: Origin, state: &RefState) -> Result<Self> {
        let (merged_head, from_other_repo) = match origin {
            Origin::Merge { head, from_other_repo } => (Some(head), from_other_repo),
            _ => (None, false),
        };
        let has_checks = |ruled: &&RuledUpdate| ruled.asks(|rule| !rule.required_checks.is_empty());
        let checked = state.ruled.iter().filter(has_checks);
        let commits = checked.flat_map(|ruled| [ruled.effect.commit, merged_head]).flatten();
        let commits: BTreeSet<_> = commits.map(|id| id.to_string()).collect();
        let mut by_commit = HashMap::<_, HashMap<_, _>>::new();
        for status in tx.latest_statuses(repo.id, &Vec::from_iter(commits)).await? {
            by_commit.entry(status.commit_id).or_default().insert(status.context, status.state);
        }
        Ok(Self { by_commit, merged_head, from_other_repo })
    }

    fn require_passed(&self, rule: &RefRule, ruled: &RuledUpdate) -> Result<()> {
        if rule.required_checks.is_empty() || ruled.update.new.is_none() {
            return Ok(());
        }
        let name = &ruled.update.name;
        let Some(tip) = ruled.effect.commit else {
            return Err(rule.refusal(name, "needs checks to pass, so it must lead to a commit"));
        };
        // A merge's own commit is new, so it is `head` that the caller can do something about.
        let commit = self.merged_head.unwrap_or(tip);
        let lacking = self.lacking(rule, commit);
        if lacking.is_empty() || self.lacking(rule, tip).is_empty() {
            return Ok(());
        }
        let first_step = if self.from_other_repo {
            "the statuses of a fork or its source do not count, so merge the commit into another \
             branch of this repository"
        } else {
            "put the commit on another branch"
        };
        let demand = format!(
            "needs checks to pass, but on {commit} {}; {first_step}, and bring it here once they \
             have passed",
            lacking.join(" and ")
        );
        Err(rule.refusal(name, demand))
    }

    /// A phrase for each of the rule's checks that has not passed on `commit`.
    fn lacking(&self, rule: &RefRule, commit: ObjectId) -> Vec<String> {
        let states = self.by_commit.get(&commit.to_string());
        let describe = |context: &String| match states.and_then(|states| states.get(context)) {
            Some(CheckState::Success) => None,
            Some(state) => Some(format!("{context:?} reports {state}")),
            None => Some(format!("{context:?} has not reported")),
        };
        rule.required_checks.iter().filter_map(describe).collect()
    }
}
