//! Deploy keys, and users' SSH keys.

use async_graphql::{ComplexObject, Context, ID, SimpleObject};

use crate::{
    forge::{self, Repo},
    graphql::{
        schema::{AccessMode, Repository, User, node_id::NodeId, scalars::Time},
        session::Session,
    },
    model::{AccountId, Result, SshKey, Timestamp},
};

/// A deploy key: an SSH key that has access to one repository, and belongs to no user.
#[derive(SimpleObject)]
#[graphql(name = "SSHKey", complex)]
pub struct DeployKey {
    /// Its key in a cache, and what `node` takes.
    #[graphql(owned)]
    pub node_id: ID,
    /// Unique among this server's deploy keys.
    id: i64,
    /// What `deleteDeployKey` takes.
    rid: ID,
    /// Whether it may push.
    access: AccessMode,
    #[graphql(flatten)]
    details: KeyDetails,
    #[graphql(skip)]
    repo: Repo,
    #[graphql(skip)]
    creator_id: Option<AccountId>,
    #[graphql(skip)]
    made_by: Option<String>,
}

#[ComplexObject]
impl DeployKey {
    /// The repository that it has access to. Needs REPOSITORIES:RO.
    async fn repo(&self, ctx: &Context<'_>) -> Result<Repository> {
        Session::of(ctx)?.caller.require_repositories()?;
        Ok(self.repo.clone().into())
    }

    /// Who added it. Null if their account is gone. Needs PROFILE:RO.
    async fn creator(&self, ctx: &Context<'_>) -> Result<Option<User>> {
        User::load(ctx, self.creator_id).await
    }

    /// Their username at the time. Needs PROFILE:RO.
    async fn creator_name(&self, ctx: &Context<'_>) -> Result<Option<&str>> {
        Session::of(ctx)?.caller.require_profiles()?;
        Ok(self.made_by.as_deref())
    }
}

impl DeployKey {
    pub fn new(repo: Repo, row: &forge::DeployKey) -> Self {
        Self {
            node_id: NodeId::DeployKey(repo.rid, row.id).into(),
            id: row.id,
            rid: row.rid.into(),
            access: AccessMode::of(Some(row.role)),
            details: KeyDetails::new(&row.key, row.created, row.last_used),
            repo,
            creator_id: row.creator_id,
            made_by: row.creator_name.clone(),
        }
    }
}

/// An SSH key that fetches and pushes as its user.
#[derive(SimpleObject)]
pub struct UserKey {
    /// Its key in a cache, and what `node` takes.
    #[graphql(owned)]
    pub node_id: ID,
    /// What `deleteUserKey` takes.
    id: i64,
    #[graphql(flatten)]
    details: KeyDetails,
}

impl UserKey {
    pub fn new(row: &forge::UserKey) -> Self {
        Self {
            node_id: NodeId::UserKey(row.id).into(),
            id: row.id,
            details: KeyDetails::new(&row.key, row.created, row.last_used),
        }
    }
}

#[derive(SimpleObject)]
struct KeyDetails {
    /// The public key, as a line of `authorized_keys`.
    key: String,
    /// Its type, such as `ssh-ed25519`.
    key_type: String,
    /// Its fingerprint, as `ssh-keygen -l` prints it.
    #[graphql(name = "fingerprintSHA256")]
    fingerprint: String,
    /// The words after the key. Null if there are none.
    comment: Option<String>,
    /// When it was added.
    created: Time,
    /// When it last fetched or pushed, to within a minute. Null if it never has.
    last_used: Option<Time>,
}

impl KeyDetails {
    fn new(key: &SshKey, created: Timestamp, last_used: Option<Timestamp>) -> Self {
        Self {
            key: key.to_string(),
            key_type: key.kind().to_owned(),
            fingerprint: key.fingerprint().to_owned(),
            comment: key.comment().map(str::to_owned),
            created: created.into(),
            last_used: last_used.map(Time::from),
        }
    }
}
