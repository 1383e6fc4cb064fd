//! Repositories that begin with a commit: of template files, or of another repository's files.

use chrono::Datelike;

use super::{
    Repos,
    templates::{Init, fill},
};
use crate::{
    forge::{
        Caller, NewRepo, Repo, RepoKey,
        accounts::names::owner_at,
        lfs::copies::{copy_lfs_objects, has_lfs_objects},
    },
    git::{Edit, EntryKind, FileEdit, NewCommit, Tips},
    model::{Action, Error, Result},
    store::{Tx, entity::repository},
};

const MESSAGE: &str = "Initial commit";

impl Repos {
    /// Makes a repository with one commit, or an empty one if `init` names nothing.
    pub async fn create_initialized(
        &self,
        caller: &Caller,
        new: NewRepo,
        init: Init,
    ) -> Result<Repo> {
        caller.rights().require_creation()?;
        let files = self.templates.template_files(init).await?;
        if files.readme.is_none() && files.license.is_none() && files.gitignore.is_none() {
            return self.create_repository(caller, new).await;
        }
        let author = self.refs.author(caller)?;
        let owner = match &new.owner {
            Some(name) => owner_at(self.database.read(), name).await?,
            None => caller.require_user()?.clone(),
        };
        let row = self.prepare_row(caller, new).await?;

        let full_name = format!("{}/{}", owner.name, row.name);
        let about = [
            ("{Name}", row.name.clone()),
            ("{Description}", row.description.clone().unwrap_or_default()),
            ("{CloneURL.HTTPS}", self.urls.clone_url(&full_name)),
            ("{CloneURL.SSH}", self.urls.ssh_clone_url(&full_name).unwrap_or_default()),
        ];
        let holder = owner.display_name.unwrap_or(owner.name);
        let notice = format!("{} {holder}", author.time.year());
        let copyright =
            [("<year> <owner>", notice.clone()), ("<year> <copyright holders>", notice)];
        let contents = [
            ("README.md", files.readme.map(|text| fill(&text, &about))),
            ("LICENSE", files.license.map(|text| fill(&text, &copyright))),
            (".gitignore", files.gitignore),
        ];
        let edits = contents.into_iter().filter_map(|(path, text)| {
            let content = Some(format!("{}\n", text?.trim_end()).into());
            Some(FileEdit { path: path.into(), edit: Edit::Write(content?, EntryKind::File) })
        });
        let commit = NewCommit { edits: edits.collect(), ..NewCommit::root(author, MESSAGE) };

        let staged = self.stage_empty().await?;
        staged.begin_with(&commit).await?;
        let row = repository::Model { pushed: Some(self.clock.now()), ..row };
        self.install(caller, row, staged, async |_, _| Ok(())).await
    }

    /// Makes a repository whose one commit holds the files of a template's default branch.
    pub async fn generate_repository(
        &self,
        caller: &Caller,
        template: RepoKey<'_>,
        new: NewRepo,
    ) -> Result<Repo> {
        let commit = NewCommit::root(self.refs.author(caller)?, MESSAGE);
        let template = self.access.authorize(caller, template, Action::Fork).await?;
        if !template.template {
            let problem = "the repository is not a template; mark it as one, or fork it";
            return Err(Error::invalid("template", problem));
        }
        let row = self.prepare_row(caller, new).await?;
        let (staged, pushed) = match self.storage.stage_snapshot(template.disk(), commit).await? {
            Some(staged) => (staged, Some(self.clock.now())),
            None => (self.stage_empty().await?, None),
        };
        let mut pointers = Vec::new();
        if has_lfs_objects(self.database.read(), template.id).await? {
            pointers = staged.repository().lfs_pointers(Tips::AllRefs, Tips::NONE).await?;
        }
        let (from, now) = (template.id, self.clock.now());
        let share_objects = async move |tx: &Tx, to| {
            copy_lfs_objects(tx, &self.limits, [from, to], Some(&pointers), now).await
        };
        self.install(caller, repository::Model { pushed, ..row }, staged, share_objects).await
    }
}
