//! Per-request dataloaders, so that a list costs as many queries as one of its items.
//!
//! They batch and do not cache: a mutation's result never shows what was read before it.

use std::{
    collections::HashMap,
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

use dataloader::{BatchFn, non_cached};
use futures_util::future::BoxFuture;

use crate::{
    forge::{
        Account, Artifact, Caller, Collaborator, Forge, Interest, Mirror, OwnerUsage, PushMirror,
        Release, Repo, TeamRole, webhooks::Hook,
    },
    model::{AccountId, DiskUsage, Error, PageSize, RefRule, RepoId, Result},
};

pub struct Loaders {
    pub accounts: Loader<AccountId, Account>,
    pub repositories: Loader<RepoId, Repo>,
    pub collaborators: RepoLoader<Arc<[Collaborator]>>,
    pub team_roles: RepoLoader<Arc<[TeamRole]>>,
    pub artifacts: RepoLoader<Arc<[Artifact]>>,
    pub releases: Loader<i64, Release>,
    pub latest_releases: RepoLoader<Release>,
    /// By release.
    pub assets: Loader<i64, Arc<[Artifact]>>,
    pub repository_usage: RepoLoader<DiskUsage>,
    pub owner_usage: Loader<AccountId, OwnerUsage>,
    pub readmes: RepoLoader<Arc<str>>,
    pub interests: RepoLoader<Interest>,
    pub mirrors: RepoLoader<Mirror>,
    pub fork_counts: RepoLoader<i64>,
    pub ref_rules: RepoLoader<Arc<[RefRule]>>,
    pub push_mirrors: RepoLoader<Result<Vec<PushMirror>>>,
    pub hooks: RepoLoader<Result<Vec<Hook>>>,
}

impl Loaders {
    pub fn new(forge: &Forge, caller: &Caller) -> Self {
        let context = (forge.clone(), caller.clone());
        Self {
            accounts: Loader::new(context.clone(), |(forge, caller), ids| async move {
                let accounts = forge.accounts.accounts_by_id(&caller, &ids).await?;
                Ok(accounts.into_iter().map(|account| (account.id, account)).collect())
            }),
            repositories: Loader::new(context.clone(), |(forge, caller), ids| async move {
                forge.access.find_many(&caller, ids).await
            }),
            collaborators: RepoLoader::new(forge.clone(), |forge, repos| async move {
                Ok(shared(forge.repos.collaborators(&repos).await?))
            }),
            team_roles: RepoLoader::new(forge.clone(), |forge, repos| async move {
                Ok(shared(forge.repos.team_roles(&repos).await?))
            }),
            artifacts: RepoLoader::new(forge.clone(), |forge, repos| async move {
                Ok(shared(forge.artifacts.artifacts(&repos).await?))
            }),
            releases: Loader::new(context.clone(), |(forge, caller), ids| async move {
                forge.releases.releases_by_id(&caller, ids).await
            }),
            latest_releases: RepoLoader::new(forge.clone(), |forge, repos| async move {
                forge.releases.latest_releases(&repos).await
            }),
            assets: Loader::new(context.clone(), |(forge, caller), ids| async move {
                Ok(shared(forge.releases.assets(&caller, ids).await?))
            }),
            repository_usage: RepoLoader::new(forge.clone(), |forge, repos| async move {
                forge.quotas.usage_of_repos(&repos).await
            }),
            owner_usage: Loader::new(context.clone(), |(forge, caller), ids| async move {
                forge.quotas.usage_of_owners(&caller, ids).await
            }),
            ref_rules: RepoLoader::new(forge.clone(), |forge, repos| async move {
                Ok(shared(forge.refs.ref_rules(&repos).await?))
            }),
            readmes: RepoLoader::new(forge.clone(), |forge, repos| async move {
                Ok(shared(forge.repos.custom_readmes(&repos).await?))
            }),
            interests: RepoLoader::new(context.clone(), |(forge, caller), repos| async move {
                forge.repos.interests(&caller, &repos).await
            }),
            mirrors: RepoLoader::new(context.clone(), |(forge, caller), repos| async move {
                forge.imports.mirrors(&caller, &repos).await
            }),
            push_mirrors: RepoLoader::new(context.clone(), |(forge, _), repos| async move {
                forge.imports.push_mirrors(&repos).await
            }),
            hooks: RepoLoader::new(context.clone(), |(forge, caller), repos| async move {
                forge.webhooks.repository_hooks(&caller, &repos).await
            }),
            fork_counts: RepoLoader::new(context, |(forge, caller), repos| async move {
                forge.repos.count_forks(&caller, &repos).await
            }),
        }
    }
}

/// Makes values cheap to hand to many fields.
pub fn shared<K: Key, V, Shared: From<V>>(values: HashMap<K, V>) -> HashMap<K, Shared> {
    values.into_iter().map(|(id, value)| (id, value.into())).collect()
}

pub trait Key: Clone + Eq + Hash + fmt::Debug + Send + Sync + 'static {}
impl<K: Clone + Eq + Hash + fmt::Debug + Send + Sync + 'static> Key for K {}

type Fetch<K, V> = dyn Fn(Vec<K>) -> BoxFuture<'static, Result<HashMap<K, V>>> + Send + Sync;

struct Batch<K, V>(Box<Fetch<K, V>>);

impl<K: Key, V> BatchFn<K, Result<Option<V>>> for Batch<K, V> {
    async fn load(&mut self, keys: &[K]) -> HashMap<K, Result<Option<V>>> {
        let mut found = (self.0)(keys.to_vec()).await;
        let mut take =
            |key| found.as_mut().map(|found| found.remove(key)).map_err(|error| error.clone());
        keys.iter().map(|key| (key.clone(), take(key))).collect()
    }
}

/// Gathers the keys that sibling fields ask for, and fetches them together.
pub struct Loader<K: Key, V: Clone>(non_cached::Loader<K, Result<Option<V>>, Batch<K, V>>);

impl<K: Key, V: Clone + Send + 'static> Loader<K, V> {
    /// `fetch` gets its own copy of `context` for each batch.
    pub fn new<C, F>(context: C, fetch: impl Fn(C, Vec<K>) -> F + Send + Sync + 'static) -> Self
    where
        C: Clone + Send + Sync + 'static,
        F: Future<Output = Result<HashMap<K, V>>> + Send + 'static,
    {
        let batch = Batch(Box::new(move |keys| Box::pin(fetch(context.clone(), keys))));
        // A request is one task, so by its second turn every sibling has asked.
        Self(
            non_cached::Loader::new(batch)
                .with_max_batch_size(PageSize::MAX.get())
                .with_yield_count(2),
        )
    }

    pub async fn load(&self, key: K) -> Result<Option<V>> {
        self.0.try_load(key).await.map_err(Error::internal)?
    }
}

/// A loader for something that belongs to a repository. Its keys are the proofs of access.
pub struct RepoLoader<V: Clone>(Loader<ById, V>);

impl<V: Clone + Send + 'static> RepoLoader<V> {
    fn new<C, F>(context: C, fetch: impl Fn(C, Vec<Repo>) -> F + Send + Sync + 'static) -> Self
    where
        C: Clone + Send + Sync + 'static,
        F: Future<Output = Result<HashMap<RepoId, V>>> + Send + 'static,
    {
        Self(Loader::new(context, move |context, keys: Vec<ById>| {
            let found = fetch(context, keys.iter().map(|key| key.0.clone()).collect());
            async move {
                let mut found = found.await?;
                Ok(keys
                    .into_iter()
                    .filter_map(|key| found.remove(&key.0.id).map(|value| (key, value)))
                    .collect())
            }
        }))
    }

    pub async fn load(&self, repo: &Repo) -> Result<Option<V>> {
        self.0.load(ById(repo.clone())).await
    }
}

#[derive(Clone)]
struct ById(Repo);

impl PartialEq for ById {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl Eq for ById {}

impl Hash for ById {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.id.hash(state);
    }
}

impl fmt::Debug for ById {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.id.fmt(f)
    }
}
