//! Making, editing, publishing and deleting releases.

use super::Releases;
use crate::{
    concurrency::Cancel,
    forge::{Caller, Release, Repo, RepoKey, TagRequest},
    git::{Reader, RefName},
    model::{Action, Conflict, Error, ReleaseAction, Result, Timestamp, text},
    store::{Db, Tx, UNSAVED},
};

const MAX_RELEASES: u64 = 10_000;
const MAX_NOTES_BYTES: usize = 125_000;
const MAX_TARGET: usize = 1024;

/// What is `None` stays as it is. For a text, `Some(None)` clears it.
#[derive(Default)]
pub struct ReleaseChanges {
    pub tag: Option<String>,
    pub target: Option<Option<String>>,
    pub name: Option<Option<String>>,
    pub notes: Option<Option<String>>,
    pub draft: Option<bool>,
    pub prerelease: Option<bool>,
}

impl ReleaseChanges {
    fn apply(&self, mut release: Release, now: Timestamp) -> Result<Release> {
        if let Some(tag) = &self.tag {
            release.tag.clone_from(tag);
        }
        if let Some(target) = &self.target {
            release.target = text::optional("target", target.as_deref(), MAX_TARGET)?;
        }
        if let Some(name) = &self.name {
            release.name = text::optional("name", name.as_deref(), text::MAX_LINE)?;
        }
        if let Some(notes) = &self.notes {
            release.notes = notes.as_deref().map_or(Ok(None), check_notes)?;
        }
        if let Some(draft) = self.draft {
            release.published = (!draft).then(|| release.published.unwrap_or(now));
        }
        release.prerelease = self.prerelease.unwrap_or(release.prerelease);
        Ok(release)
    }
}

/// They are not trimmed, since Markdown gives indentation a meaning.
fn check_notes(notes: &str) -> Result<Option<String>> {
    if notes.len() > MAX_NOTES_BYTES {
        let problem = format!("notes has {} bytes; the most is {MAX_NOTES_BYTES}", notes.len());
        return Err(Error::invalid("notes", problem));
    }
    text::check("notes", notes, MAX_NOTES_BYTES)?;
    Ok((!notes.trim().is_empty()).then(|| notes.to_owned()))
}

impl Releases {
    /// It is published unless `new` asks for a draft.
    pub async fn create_release(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        new: ReleaseChanges,
        cancel: &Cancel,
    ) -> Result<(Repo, Release)> {
        let repo = self.access.authorize(caller, key, Action::ChangeReleases).await?;
        repo.access().require_ready()?;
        let now = self.clock.now();
        let blank = Release {
            id: UNSAVED,
            repo_id: repo.id,
            tag: String::new(),
            target: None,
            name: None,
            prerelease: false,
            creator_id: caller.rights().user,
            creator_name: caller.user().map(|user| user.name.clone()),
            created: now,
            updated: now,
            published: Some(now),
            notes: None,
        };
        let release = new.apply(blank, now)?;
        self.prepare_tag(&repo, &release, cancel).await?;

        let key = RepoKey::Id(repo.id);
        let (tx, repo) = self.access.begin_change(caller, key, Action::ChangeReleases).await?;
        require_place(&tx, &release).await?;
        let release = tx.insert(release).await?;
        if !release.is_draft() {
            self.events.record_release(&tx, &repo, &release, ReleaseAction::Published).await?;
        }
        tx.commit().await.map(|()| (repo, release))
    }

    pub async fn update_release(
        &self,
        caller: &Caller,
        id: i64,
        changes: ReleaseChanges,
        cancel: &Cancel,
    ) -> Result<(Repo, Release)> {
        let (repo, seen) = self.authorize(self.database.read(), caller, id).await?;
        let wanted = changes.apply(seen.clone(), self.clock.now())?;
        // A mere edit does not bring back a tag that was deleted.
        let needs_tag = seen.is_draft() && (!wanted.is_draft() || wanted.target != seen.target);
        if needs_tag || wanted.tag != seen.tag {
            self.prepare_tag(&repo, &wanted, cancel).await?;
        }

        let (tx, now) = (self.database.begin().await?, self.clock.now());
        let (repo, old) = self.authorize(&tx, caller, id).await?;
        let new = changes.apply(old.clone(), now)?;
        if new == old {
            return Ok((repo, old));
        }
        if (&old.tag, old.is_draft()) != (&seen.tag, seen.is_draft()) {
            let problem = "the release's tag or state was changed meanwhile; try again";
            return Err(Error::conflict(Conflict::RefChanged, problem));
        }
        require_place(&tx, &new).await?;
        let new = tx.update(Release { updated: now, ..new }).await?;
        self.record_change(&tx, &repo, &old, &new).await?;
        tx.commit().await.map(|()| (repo, new))
    }

    /// Its assets go with it, and its tag stays.
    pub async fn delete_release(&self, caller: &Caller, id: i64) -> Result<(Repo, Release)> {
        caller.rights().require_attempt(Action::ChangeReleases)?;
        let tx = self.database.begin().await?;
        let (repo, release) = self.authorize(&tx, caller, id).await?;
        let files = Vec::from_iter(tx.assets(vec![id]).await?.iter().map(|asset| asset.file));
        tx.delete(release.clone()).await?;
        self.blobs.discard_later(&tx, files).await?;
        if !release.is_draft() {
            self.events.record_release(&tx, &repo, &release, ReleaseAction::Deleted).await?;
        }
        tx.commit().await.map(|()| (repo, release))
    }

    /// Any reader may hear of an event, so none tells anything of a draft.
    async fn record_change(
        &self,
        tx: &Tx,
        repo: &Repo,
        old: &Release,
        new: &Release,
    ) -> Result<()> {
        let (release, action) = match (old.is_draft(), new.is_draft()) {
            (true, true) => return Ok(()),
            (true, false) => (new, ReleaseAction::Published),
            (false, false) => (new, ReleaseAction::Edited),
            (false, true) => (old, ReleaseAction::Unpublished),
        };
        self.events.record_release(tx, repo, release, action).await
    }

    /// Checks the tag and the target, and makes a missing tag unless `release` is a draft. Refs and
    /// SQL share no transaction, so whatever could refuse the release is asked first.
    async fn prepare_tag(&self, repo: &Repo, release: &Release, cancel: &Cancel) -> Result<()> {
        let name = RefName::for_new_tag(&release.tag).map_err(|error| error.for_field("tag"))?;
        require_place(self.database.read(), release).await?;
        // A draft may be older than the first commit.
        if release.is_draft() && release.target.is_none() {
            return Ok(());
        }
        let target = release.target_or_head().to_owned();
        let missing_at = move |git: &Reader| match git.reference(&name)? {
            Some(_) => Ok(None),
            None => git.require_commit("target", &target).map(Some),
        };
        let commit = repo.objects()?.read(cancel, missing_at).await?;
        let Some(commit) = commit.filter(|_| !release.is_draft()) else { return Ok(()) };
        let tag =
            TagRequest { name: release.tag.clone(), target: commit.to_string(), message: None };
        let made = self.refs.create_tag(repo.caller(), RepoKey::Id(repo.id), tag, cancel).await;
        made.map(drop).map_err(|error| error.renaming("name", "tag"))
    }
}

/// Fails if another release has the tag, or if a new one would be too many.
async fn require_place(db: &Db, release: &Release) -> Result<()> {
    let other = db.release_of_tag(release.repo_id, &release.tag).await?;
    if other.is_some_and(|other| other.id != release.id) {
        let problem =
            format!("the tag {:?} has a release; change that one, or delete it", release.tag);
        return Err(Error::conflict(Conflict::NameTaken, problem));
    }
    if release.id == UNSAVED && db.count_releases(release.repo_id, true).await? >= MAX_RELEASES {
        let problem = format!("the repository has {MAX_RELEASES} releases; delete an old one");
        return Err(Error::invalid("repoId", problem));
    }
    Ok(())
}
