//! Setting, deleting and listing the rules on a repository's refs. `admission` applies them.

use std::collections::HashMap;

use super::{RefWriter, change::LockedRepo};
use crate::{
    forge::{
        Caller, Repo, RepoKey, access::lookup::ids_for, accounts::users::user_named,
        repos::audit::Audited,
    },
    model::{
        Action, AllowedTeam, AllowedUser, Error, RefPattern, RefRule, RepoId, Result, Role,
        lookup_key, text,
    },
    store::{Db, Tx, WriterQueue},
};

const MAX_RULES: usize = 50;
const MAX_ALLOWED: usize = 50;
const MAX_CHECKS: usize = 20;

/// A [`RefRule`] as a caller writes it.
pub struct RuleRequest {
    pub pattern: String,
    pub block_force_push: bool,
    pub block_deletion: bool,
    pub linear_history: bool,
    pub minimum_role: Role,
    /// Users' names, and teams' as `org/team`.
    pub allow: Vec<String>,
    pub required_checks: Vec<String>,
}

impl RuleRequest {
    async fn into_rule(self, db: &Db, repo: &Repo) -> Result<RefRule> {
        if self.minimum_role < Role::Write {
            let problem = "minimumRole must be WRITE or higher: a rule lets nobody else push";
            return Err(Error::invalid("minimumRole", problem));
        }
        let pattern = self.pattern.parse()?;
        require_at_most("allow", &self.allow, MAX_ALLOWED)?;
        self.allow.iter().try_for_each(|name| text::check("allow", name, text::MAX_LINE))?;
        Ok(RefRule {
            pattern,
            block_force_push: self.block_force_push,
            block_deletion: self.block_deletion,
            linear_history: self.linear_history,
            minimum_role: self.minimum_role,
            allow: allowed_users(db, &self.allow).await?,
            allow_teams: allowed_teams(db, repo, &self.allow).await?,
            required_checks: contexts(&self.required_checks)?,
        })
    }
}

fn require_at_most(field: &'static str, items: &[String], max: usize) -> Result<()> {
    if items.len() > max {
        let problem = format!("{field} has {} items; the most is {max}", items.len());
        return Err(Error::invalid(field, problem));
    }
    Ok(())
}

async fn allowed_users(db: &Db, names: &[String]) -> Result<Vec<AllowedUser>> {
    let mut users = Vec::new();
    for name in names {
        if name.contains('/') {
            continue;
        }
        let user = match user_named(db, name).await {
            Ok(user) => AllowedUser { id: user.id, name: user.name },
            Err(Error::NotFound(_)) => {
                return Err(Error::invalid("allow", format!("there is no user {name:?} to allow")));
            }
            Err(error) => return Err(error),
        };
        if !users.contains(&user) {
            users.push(user);
        }
    }
    Ok(users)
}

async fn allowed_teams(db: &Db, repo: &Repo, names: &[String]) -> Result<Vec<AllowedTeam>> {
    let (owner, mut teams) = (repo.owner(), Vec::new());
    for name in names {
        let Some((org, team)) = name.split_once('/') else { continue };
        let is_visible = repo.shows_teams() && lookup_key(org).as_ref() == Some(&owner.name_key);
        let Some(team) = db.team_named(owner.id, team).await?.filter(|_| is_visible) else {
            let problem = format!(
                "{0} has no team {name:?} to allow; its teams are named {0}/TEAM",
                owner.name
            );
            return Err(Error::invalid("allow", problem));
        };
        let team = AllowedTeam { id: team.id, name: team.full_name(owner) };
        if !teams.contains(&team) {
            teams.push(team);
        }
    }
    Ok(teams)
}

fn contexts(given: &[String]) -> Result<Vec<String>> {
    require_at_most("requiredChecks", given, MAX_CHECKS)?;
    let mut contexts = Vec::new();
    for context in given {
        let context = text::check_context(context).map_err(|it| it.for_field("requiredChecks"))?;
        if !contexts.contains(&context) {
            contexts.push(context);
        }
    }
    Ok(contexts)
}

impl RefWriter {
    /// The rules of each of `repos` that has any, without the teams that its caller may not know of.
    pub async fn ref_rules(&self, repos: &[Repo]) -> Result<HashMap<RepoId, Vec<RefRule>>> {
        let ids = ids_for(repos, Action::ReadObjects)?;
        let mut by_repo = self.database.read().ref_rules_of_each(ids).await?;
        for repo in repos.iter().filter(|repo| !repo.shows_teams()) {
            let rules = by_repo.get_mut(&repo.id).into_iter().flatten();
            rules.for_each(|rule| rule.allow_teams.clear());
        }
        Ok(by_repo)
    }

    /// Adds a rule, or replaces the one with its pattern.
    pub async fn set_ref_rule(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        request: RuleRequest,
    ) -> Result<RefRule> {
        let (_locked, tx, repo) = self.begin_rule_change(caller, key).await?;
        let rule = request.into_rule(&tx, &repo).await?;
        let present = tx.ref_rules(repo.id).await?;
        if present.contains(&rule) {
            return Ok(rule);
        }
        if present.iter().filter(|other| other.pattern != rule.pattern).count() >= MAX_RULES {
            let problem = format!(
                "a repository has at most {MAX_RULES} rules; delete one, or cover several refs \
                 with a wildcard"
            );
            return Err(Error::invalid("rule", problem));
        }
        tx.save_ref_rule(repo.id, &rule).await?;
        let (actor, now) = (caller.rights().user, self.clock.now());
        Audited::RefRuleSet { rule: &rule }.record(&tx, actor, repo.id, now).await?;
        tx.commit().await.map(|()| rule)
    }

    pub async fn delete_ref_rule(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        pattern: &str,
    ) -> Result<Repo> {
        let (_locked, tx, repo) = self.begin_rule_change(caller, key).await?;
        let pattern: &RefPattern = &pattern.parse()?;
        let row = tx.ref_rule_row(repo.id, pattern.as_str()).await?;
        tx.delete(row.ok_or_else(|| Error::not_found(format!("rule {pattern}")))?).await?;
        let (actor, now) = (caller.rights().user, self.clock.now());
        Audited::RefRuleDeleted { pattern }.record(&tx, actor, repo.id, now).await?;
        tx.commit().await.map(|()| repo)
    }

    /// Rules change only under the repository's lock. So once a rule is set, no change that was
    /// admitted without it has yet to move its refs.
    async fn begin_rule_change(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
    ) -> Result<(LockedRepo, Tx, Repo)> {
        let found = self.access.authorize(caller, key, Action::ChangeRefRules).await?;
        let locked = self.lock(&found, &[]).await?;
        let tx = self.database.begin_in(WriterQueue::HoldingLock).await?;
        let key = RepoKey::Id(found.id);
        let repo = self.access.authorize_in(&tx, caller, key, Action::ChangeRefRules).await?;
        Ok((locked, tx, repo))
    }
}
