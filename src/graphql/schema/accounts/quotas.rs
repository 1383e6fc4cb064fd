//! Disk usage and quotas.

use async_graphql::{Context, Object};

use super::types::Entity;
use crate::{
    graphql::session::Session,
    model::{self, Error, Quota, Result},
};

pub struct DiskUsage(pub model::DiskUsage);

/// What is stored, in bytes. A file that forks share counts in full for each of them.
#[Object]
impl DiskUsage {
    /// git's objects, as they lie on disk: compressed, and with those that no ref reaches.
    async fn git(&self) -> u64 {
        self.0.git
    }

    /// Git LFS objects.
    async fn lfs(&self) -> u64 {
        self.0.lfs
    }

    /// Artifacts, and releases' assets.
    async fn artifacts(&self) -> u64 {
        self.0.artifacts
    }

    /// All three together, which is what a quota bounds.
    async fn total(&self) -> u64 {
        self.0.total()
    }
}

#[derive(Default)]
pub struct QuotaMutations;

#[Object]
impl QuotaMutations {
    /// Sets how much an owner's repositories may hold together. For site admins.
    async fn set_quota(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A user or an organization.")] owner: String,
        #[graphql(desc = "Null lifts the quota, even if the site has a default one.")]
        bytes: Option<i64>,
        #[graphql(
            desc = "Have the owner follow the site's default again, in place of `bytes`.",
            default_with = "Some(false)"
        )]
        use_default: Option<bool>,
    ) -> Result<Entity> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let quota = match (bytes.map(u64::try_from), use_default == Some(true)) {
            (None, false) => Quota::Unlimited,
            (None, true) => Quota::Default,
            (Some(Ok(bytes)), false) => Quota::Bytes(bytes),
            (Some(Err(_)), _) => return Err(Error::invalid("bytes", "bytes must not be negative")),
            (Some(_), true) => {
                return Err(Error::invalid("bytes", "give either bytes or useDefault"));
            }
        };
        Ok(forge.quotas.set_quota(caller, &owner, quota).await?.into())
    }
}
