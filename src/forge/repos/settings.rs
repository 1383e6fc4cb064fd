//! Changing a repository's name, visibility, settings and topics.

use std::collections::HashMap;

use super::{Repos, audit::Audited};
use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo, RepoKey, access::lookup::ids_for},
    git::{BranchName, Reader, WriteLock},
    model::{Action, Error, RepoAccess, RepoId, RepoName, Result, Topics, Visibility, field, text},
    store::{Tx, entity::repository},
};

const MAX_README: usize = 1 << 20;

/// `None` leaves a value as it is, and `Some(None)` clears it.
#[derive(Default)]
pub struct RepoChanges {
    pub name: Option<RepoName>,
    pub description: Option<Option<String>>,
    pub homepage: Option<Option<String>>,
    pub visibility: Option<Visibility>,
    /// HTML to show in place of the README file.
    pub readme: Option<Option<String>>,
    pub default_branch: Option<String>,
    pub archived: Option<bool>,
    pub template: Option<bool>,
    pub has_issues: Option<bool>,
    pub has_pulls: Option<bool>,
}

impl RepoChanges {
    fn applied_to(&self, mut row: repository::Model) -> Result<repository::Model> {
        if let Some(name) = &self.name {
            row.name = name.to_string();
        }
        if let Some(description) = &self.description {
            row.description =
                text::optional("description", description.as_deref(), text::MAX_DESCRIPTION)?;
        }
        if let Some(homepage) = &self.homepage {
            row.homepage = text::web_address("homepage", homepage.as_deref())?;
        }
        if let Some(Some(html)) = &self.readme {
            text::check("readme", html, MAX_README)?;
        }
        row.visibility = self.visibility.unwrap_or(row.visibility);
        row.archived = self.archived.unwrap_or(row.archived);
        row.template = self.template.unwrap_or(row.template);
        row.has_issues = self.has_issues.unwrap_or(row.has_issues);
        row.has_pulls = self.has_pulls.unwrap_or(row.has_pulls);
        Ok(row)
    }
}

/// Checks what really changes, since clients send back values that they leave as they are.
fn require_each_change(old: &Repo, new: &repository::Model, changes_more: bool) -> Result<()> {
    let settings = |row: &repository::Model| {
        (row.description.clone(), row.homepage.clone(), row.template, row.has_issues, row.has_pulls)
    };
    let actions = [
        (Action::Restrict, new.archived != old.archived || new.visibility < old.visibility),
        (Action::Administer, new.name != old.name || new.visibility > old.visibility),
        (Action::Maintain, changes_more || settings(new) != settings(old)),
    ];
    // One request may edit and then archive, or unarchive and then edit.
    let access = RepoAccess { archived: old.archived && new.archived, ..old.access() };
    let mut needed =
        actions.into_iter().filter_map(|(action, is_needed)| is_needed.then_some(action));
    needed.try_for_each(|action| old.caller().rights().require(action, access))
}

pub(super) fn require_visibility_within(visibility: Visibility, most: Visibility) -> Result<()> {
    if visibility > most {
        let problem = format!("a fork of a {most} repository cannot be {visibility}");
        return Err(Error::invalid("visibility", problem));
    }
    Ok(())
}

impl Repos {
    /// Makes all of `changes` or none.
    pub async fn update_repository(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        changes: RepoChanges,
    ) -> Result<Repo> {
        let found = self.access.authorize(caller, key, Action::OpenSettings).await?;
        let new_head = match changes.default_branch.as_deref().map(BranchName::from) {
            Some(branch) => prepare_head(&found, branch.clone()).await?.map(|lock| (lock, branch)),
            None => None,
        };
        let (tx, old) =
            self.access.begin_change(caller, RepoKey::Id(found.id), Action::OpenSettings).await?;
        let row = changes.applied_to(old.to_row())?;
        require_each_change(&old, &row, new_head.is_some() || changes.readme.is_some())?;
        require_visibility_within(row.visibility, row.max_visibility)?;
        if let Some(html) = &changes.readme {
            tx.set_readme(old.id, html.clone()).await?;
        }
        let new = self.save(&tx, caller, row).await?;
        self.audit_settings(&tx, &old, &new).await?;
        // Last, since the disk cannot roll back.
        if let Some((lock, branch)) = &new_head {
            new.disk().set_head(lock, branch).await?;
        }
        tx.commit().await?;
        Ok(new)
    }

    async fn audit_settings(&self, tx: &Tx, old: &Repo, new: &Repo) -> Result<()> {
        let entries = [
            (old.name != new.name).then(|| Audited::Renamed { from: &old.name, to: &new.name }),
            (old.visibility != new.visibility)
                .then(|| Audited::VisibilityChanged { from: old.visibility, to: new.visibility }),
            (!old.archived && new.archived).then_some(Audited::Archived),
            (old.archived && !new.archived).then_some(Audited::Unarchived),
        ];
        for entry in entries.into_iter().flatten() {
            self.audit(tx, new.caller(), new.id, entry).await?;
        }
        Ok(())
    }

    /// Replaces the whole set.
    pub async fn set_topics(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        names: &[String],
    ) -> Result<Repo> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::SetTopics).await?;
        let row = repository::Model { topics: Topics::new(names)?, ..repo.to_row() };
        let repo = self.save(&tx, caller, row).await?;
        tx.commit().await?;
        Ok(repo)
    }

    /// The HTML that was set for those of `repos` that have any, as it was given.
    pub async fn custom_readmes(&self, repos: &[Repo]) -> Result<HashMap<RepoId, String>> {
        let readmes = self.database.read().readmes(ids_for(repos, Action::ReadMetadata)?).await?;
        Ok(readmes.into_iter().map(|readme| (readme.repo_id, readme.html)).collect())
    }
}

/// The lock under which HEAD can move to `branch`, or `None` if it is there already.
async fn prepare_head(repo: &Repo, branch: BranchName) -> Result<Option<WriteLock>> {
    let lock = repo.disk().lock().await?;

    let must_move = move |git: &Reader| {
        if git.default_branch()? == branch {
            return Ok(false);
        }
        match git.reference(&branch.to_ref())? {
            Some(_) => Ok(true),
            None => {
                let problem = format!("there is no branch {:?}; push it first", branch.to_string());
                Err(Error::invalid(field::DEFAULT_BRANCH, problem))
            }
        }
    };
    Ok(repo.disk().objects().read(&Cancel::default(), must_move).await?.then_some(lock))
}
