//! Making repositories. Plain ones, forks and imports all take these two steps: prepare the
//! row, then install.

use super::{Repos, audit::Audited};
use crate::{
    forge::{
        Account, Caller, Repo, RepoKey,
        accounts::{names::owner_at, organizations::org_role_of, owner_rule},
        jobs::{ABANDONED_AFTER, Job},
        quotas::room::{admit_git_objects, require_room},
    },
    git::Staged,
    model::{
        AccountId, Denial, Error, PurgeCount, RepoId, RepoName, RepoStatus, Result, Rid, Role,
        Timestamp, Topics, Visibility, text,
    },
    store::{Db, Tx, UNSAVED, entity::repository},
};

pub struct NewRepo {
    /// The caller, if none is named.
    pub owner: Option<String>,
    pub name: RepoName,
    pub description: Option<String>,
    pub visibility: Visibility,
}

/// Fails unless the caller may put a repository under `owner`.
pub(super) async fn require_creation_under(
    db: &Db,
    caller: &Caller,
    owner: &Account,
) -> Result<()> {
    let rights = caller.rights();
    rights.require_creation()?;
    if owner.is_organization() {
        rights.require_creation_in_org(
            org_role_of(db, caller, owner.id).await?,
            owner.members_create,
        )?;
    } else {
        rights.require_creation_for_user(owner.id)?;
    }
    if caller.user().is_some_and(|user| !user.email_verified) {
        let problem = "your email address is not verified; ask a site admin to verify it";
        return Err(Error::forbidden(Denial::Unverified, problem));
    }
    Ok(())
}

impl repository::Model {
    /// A new private repository that has no name yet.
    pub(in crate::forge) fn blank(owner_id: AccountId, created: Timestamp) -> Self {
        Self {
            id: RepoId(UNSAVED),
            rid: Rid::generate(),
            owner_id,
            name: String::new(),
            name_key: None,
            description: None,
            search_text: String::new(),
            homepage: None,
            topics: Topics::default(),
            visibility: Visibility::Private,
            max_visibility: Visibility::Public,
            archived: false,
            mirror: false,
            template: false,
            has_issues: true,
            has_pulls: true,
            status: RepoStatus::Ready,
            failure: None,
            parent_id: None,
            star_count: 0,
            watcher_count: 0,
            git_size: Some(0),
            purges: PurgeCount::default(),
            pruned_until: created,
            created,
            updated: created,
            pushed: None,
            deleted: None,
        }
    }
}

impl Repos {
    /// Makes an empty repository.
    pub async fn create_repository(&self, caller: &Caller, new: NewRepo) -> Result<Repo> {
        let row = self.prepare_row(caller, new).await?;
        let staged = self.stage_empty().await?;
        self.install(caller, row, staged, async |_, _| Ok(())).await
    }

    pub(in crate::forge) async fn stage_empty(&self) -> Result<Staged> {
        self.storage.stage_empty(&self.default_branch).await
    }

    /// The unsaved row, after all the checks that can be made before any git data is gathered.
    pub(in crate::forge) async fn prepare_row(
        &self,
        caller: &Caller,
        new: NewRepo,
    ) -> Result<repository::Model> {
        caller.rights().require_creation()?;
        let db = self.database.read();
        let owner = match &new.owner {
            Some(name) => owner_at(db, name).await?,
            None => caller.require_user()?.clone(),
        };
        require_creation_under(db, caller, &owner).await?;
        let description =
            text::optional("description", new.description.as_deref(), text::MAX_DESCRIPTION)?;
        db.require_free_name(owner.id, &new.name.key()).await?;
        Ok(repository::Model {
            name: new.name.to_string(),
            description,
            visibility: new.visibility,
            ..repository::Model::blank(owner.id, self.clock.now())
        })
    }

    /// For git data that comes after the row does, and so is not checked when that is installed.
    pub(super) async fn require_room_for(&self, row: &repository::Model, bytes: u64) -> Result<()> {
        let db = self.database.read();
        let owner = db.account(row.owner_id).await?.ok_or_else(|| Error::not_found("owner"))?;
        require_room(db, &self.limits, &owner, bytes).await
    }

    /// Puts `staged` in place and then records it, so that no row ever lacks its folder. `also`
    /// adds to the same transaction.
    pub(super) async fn install(
        &self,
        caller: &Caller,
        row: repository::Model,
        staged: Staged,
        also: impl AsyncFnOnce(&Tx, RepoId) -> Result<()>,
    ) -> Result<Repo> {
        let (rid, size) = (row.rid, staged.repository().size().await?);
        // Disk and SQL share no transaction, so the cleanup is queued before the folder exists.
        let (tx, cleanup) = (self.database.begin().await?, || Job::DiscardFolder { repo: rid });
        cleanup().enqueue(&tx, self.clock.now() + ABANDONED_AFTER).await?;
        tx.commit().await?;
        staged.install(rid).await?;
        let recorded = async {
            let tx = self.database.begin().await?;
            let repo = self.record_new(&tx, caller, row).await?;
            admit_git_objects(&tx, &self.limits, &repo, size).await?;
            also(&tx, repo.id).await?;
            cleanup().withdraw(&tx).await?;
            Ok((tx, repo))
        };
        match recorded.await {
            // A commit that reports failure may still have happened, so the folder stays.
            Ok((tx, repo)) => tx.commit().await.map(|()| repo),
            Err(error) => {
                self.storage.remove(rid).await?;
                Err(error)
            }
        }
    }

    /// The job. It keeps a folder that has its row.
    pub(in crate::forge) async fn discard_folder(&self, rid: Rid) -> Result<()> {
        // Read in a transaction, to wait for a row that is being written.
        let row = self.database.begin().await?.repository(None, RepoKey::Rid(rid)).await?;
        if row.is_some() { Ok(()) } else { self.storage.remove(rid).await }
    }

    async fn record_new(&self, tx: &Tx, caller: &Caller, row: repository::Model) -> Result<Repo> {
        let repo = self.save(tx, caller, row).await?;
        owner_rule::check_creation(tx, caller, repo.owner()).await?;
        self.audit(tx, caller, repo.id, Audited::Created { visibility: repo.visibility }).await?;
        match caller.user() {
            // An organization's plain member might otherwise not even read what they made.
            Some(creator) if !repo.has_role(Role::Admin) => {
                self.grant(tx, &repo, creator, Role::Admin).await?;
                self.access.reload(tx, caller, repo.id).await
            }
            _ => Ok(repo),
        }
    }
}
