//! Push mirrors: other hosts that are kept equal to a repository here.

use std::{collections::HashMap, time::Duration};

use url::Url;

use super::Imports;
use crate::{
    forge::{
        Caller, PushMirror, Repo, RepoKey, jobs::Job, lfs::copies::has_lfs_objects,
        repos::audit::Audited,
    },
    git::{self, Source, Tips},
    model::{
        Action, Address, Conflict, Credentials, Denial, Error, LfsOperation, RepoId, Result,
        Timestamp, bad_source,
    },
    net::LfsClient,
    store::UNSAVED,
};

/// For one repository.
const MAX_PUSH_MIRRORS: usize = 10;
const RETRY_AFTER: Duration = Duration::from_mins(10);

impl Imports {
    /// The first push is queued at once.
    pub async fn add_push_mirror(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        address: &str,
        credentials: Option<Credentials>,
    ) -> Result<PushMirror> {
        caller.rights().require_push_mirror_maker()?;
        let (tx, repo) = self.access.begin_change(caller, key, Action::AddPushMirror).await?;
        let (url, credentials) = self.check_target(address, credentials)?;
        let (address, others) = (url.to_string(), tx.push_mirrors(vec![repo.id]).await?);
        if others.iter().any(|other| other.address == address) {
            let problem = "the repository is pushed to this address already; delete that first";
            return Err(Error::conflict(Conflict::NameTaken, problem));
        }
        if others.len() >= MAX_PUSH_MIRRORS {
            let problem = format!("there are {MAX_PUSH_MIRRORS} push mirrors; delete one first");
            return Err(Error::forbidden(Denial::Policy, problem));
        }
        let mirror = PushMirror {
            id: UNSAVED,
            repo_id: repo.id,
            credentials: self.seal(credentials, &address)?,
            address,
            created: self.clock.now(),
            last_pushed: None,
            last_error: None,
        };
        let mirror = tx.insert(mirror).await?;
        let added = Audited::PushMirrorAdded { url: &mirror.address };
        self.repos.audit(&tx, caller, repo.id, added).await?;
        Job::PushMirrors { repo: repo.id }.enqueue(&tx, self.clock.now()).await?;
        tx.commit().await.map(|()| mirror)
    }

    /// The other host keeps what it has.
    pub async fn delete_push_mirror(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        address: &str,
    ) -> Result<PushMirror> {
        let (tx, repo) = self.access.begin_change(caller, key, Action::Revoke).await?;
        let address = Address::parse(address).map_err(blame_url)?.0.to_string();
        let mirrors = tx.push_mirrors(vec![repo.id]).await?;
        let mirror = mirrors.into_iter().find(|mirror| mirror.address == address);
        let mirror = mirror.ok_or_else(|| Error::not_found("push mirror"))?;
        tx.delete(mirror.clone()).await?;
        self.repos
            .audit(&tx, caller, repo.id, Audited::PushMirrorDeleted { url: &address })
            .await?;
        tx.commit().await.map(|()| mirror)
    }

    /// Each repository's, oldest first, or why the caller may not see them. It takes one query.
    pub async fn push_mirrors(
        &self,
        repos: &[Repo],
    ) -> Result<HashMap<RepoId, Result<Vec<PushMirror>>>> {
        let ids = repos.iter().map(|repo| repo.id).collect();
        let rows = self.database.read().push_mirrors(ids).await?;
        let of = |repo: &Repo| rows.iter().filter(|row| row.repo_id == repo.id).cloned().collect();
        let checked = |repo: &Repo| repo.require(Action::ReadPushMirrors).map(|()| of(repo));
        Ok(repos.iter().map(|repo| (repo.id, checked(repo))).collect())
    }

    /// The job. Returns when to try again, if a push has failed.
    pub(in crate::forge) async fn run_push_mirrors(&self, id: RepoId) -> Result<Option<Timestamp>> {
        let (server, key) = (Caller::operator(), RepoKey::Id(id));
        let Some(repo) = self.access.find(&server, key, Action::ReadObjects).await? else {
            return Ok(None);
        };
        let mut retry = None;
        for mirror in self.database.read().push_mirrors(vec![id]).await? {
            let outcome = self.push_to(&repo, &mirror).await;
            let last_error = outcome.err().map(|error| error.logged().to_string());
            let (tx, now) = (self.database.begin().await?, self.clock.now());
            retry = last_error.as_ref().map(|_| now + RETRY_AFTER).or(retry);
            // It may have been deleted meanwhile.
            if tx.push_mirrors(vec![id]).await?.iter().any(|it| it.id == mirror.id) {
                let last_pushed = if last_error.is_none() { Some(now) } else { mirror.last_pushed };
                tx.update(PushMirror { last_pushed, last_error, ..mirror }).await?;
            }
            tx.commit().await?;
        }
        Ok(retry)
    }

    fn check_target(
        &self,
        address: &str,
        given: Option<Credentials>,
    ) -> Result<(Url, Option<Credentials>)> {
        let (address, credentials) = super::sources::parse(address, given).map_err(blame_url)?;
        let url = match address {
            Address::Url(url) if url.scheme() != "git" => url,
            _ => return Err(Error::invalid("url", "expected an http:// or https:// address")),
        };
        let host = self.guard.check_host(url.host_str().unwrap_or_default());
        host.map_err(|refusal| Error::invalid("url", refusal.to_string()))?;
        Ok((url, credentials))
    }

    /// LFS objects go first, as git-lfs sends them.
    #[crate::boxed]
    async fn push_to(&self, repo: &Repo, mirror: &PushMirror) -> Result<()> {
        let credentials = self.unseal(mirror.credentials.as_deref(), &mirror.address)?;
        let (url, credentials) = self.check_target(&mirror.address, credentials)?;
        let push = async {
            if has_lfs_objects(self.database.read(), repo.id).await? {
                let time = self.limits.import_time;
                let host = LfsClient::new(&url, credentials.clone(), self.guard, time);
                self.upload_lfs_objects(repo.id, repo.disk(), &host.map_err(blame_lfs)?).await?;
            }
            repo.disk().push_mirror(&Source::Network { url, credentials, guard: self.guard }).await
        };
        let too_slow = |_| bad_source("the push took too long (limit: max-import-time)");
        tokio::time::timeout(self.limits.import_time, push).await.map_err(too_slow)?
    }

    /// Only those that a ref reaches.
    async fn upload_lfs_objects(
        &self,
        repo: RepoId,
        disk: &git::Repository,
        host: &LfsClient,
    ) -> Result<()> {
        let pointers = disk.lfs_pointers(Tips::AllRefs, Tips::NONE).await?;
        let mut oids = Vec::from_iter(pointers.iter().map(|pointer| pointer.oid));
        oids.dedup();
        for oids in oids.chunks(LfsClient::BATCH_SIZE) {
            let held = self.database.read().lfs_objects(repo, oids).await?;
            if held.is_empty() {
                continue;
            }
            let batch = Vec::from_iter(held.iter().map(|object| object.pointer()));
            let offers = host.batch(LfsOperation::Upload, &batch).await.map_err(blame_lfs)?;
            for (object, offer) in held.iter().zip(offers) {
                let (actions, pointer) = (offer.map_err(blame_lfs)?, object.pointer());
                if actions.asks_for_upload() {
                    let blob = self.blobs.open(object.file, pointer.size)?;
                    let content = blob.read(0..pointer.size).await?;
                    host.upload(&actions, pointer, content).await.map_err(blame_lfs)?;
                }
            }
        }
        Ok(())
    }
}

fn blame_url(error: Error) -> Error {
    match error {
        Error::Invalid { field: "credentials", .. } => error,
        error => error.for_field("url"),
    }
}

fn blame_lfs(error: std::io::Error) -> Error {
    bad_source(format!("the LFS objects cannot be pushed: {error}"))
}
