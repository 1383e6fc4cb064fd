//! Who has access to a repository, and its audit log.

use std::sync::Arc;

use async_graphql::{Context, ID, Object, SimpleObject};

use super::access_list::UserAccess;
use crate::{
    forge::{self, Repo},
    graphql::{
        schema::{
            AccessMode, DeployKey, Repository, Role, TeamRole, User,
            accounts::types::Entity,
            node_id::NodeId,
            paging::{Paged, Pager, split},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{Result, lookup_key},
};

pub struct AccessFields(pub Repo);

impl AccessFields {
    async fn rows(&self, ctx: &Context<'_>) -> Result<Arc<[forge::Collaborator]>> {
        Ok(Session::of(ctx)?.loaders().collaborators.load(&self.0).await?.unwrap_or_default())
    }
}

#[Object]
impl AccessFields {
    /// The caller's role, from whatever source. Null without one.
    async fn role(&self) -> Option<Role> {
        self.0.role().map(Role::from)
    }

    /// Whether the caller's role lets them push.
    async fn access(&self) -> AccessMode {
        AccessMode::of(self.0.role())
    }

    /// The users who were given a role here, newest first. For those who have one in another
    /// way, see `usersWithAccess`. Needs ACLS:RO.
    async fn collaborators(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Collaborator>> {
        let convert = |row: &forge::Collaborator| Collaborator::from((self.0.clone(), row.clone()));
        Pager::new(ctx, cursor, count)?.slice(&self.rows(ctx).await?, |row| row.id, convert).await
    }

    /// One collaborator. Null if that user is none. Needs ACLS:RO.
    async fn collaborator(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "In any letter case, with or without `~`.")] username: String,
    ) -> Result<Option<Collaborator>> {
        let (rows, key) = (self.rows(ctx).await?, lookup_key(&username));
        let row = rows.iter().find(|row| key.as_ref() == Some(&row.user.name_key));
        Ok(row.map(|row| (self.0.clone(), row.clone()).into()))
    }

    /// The collaborators, as sourcehut shows them. Needs ACLS:RO.
    async fn acls(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<Acl>> {
        let convert = |row: &forge::Collaborator| Acl(self.0.clone(), row.clone());
        Pager::new(ctx, cursor, count)?.slice(&self.rows(ctx).await?, |row| row.id, convert).await
    }

    /// The teams that were given a role here, newest first. Only the members of its organization see
    /// any. Needs ACLS:RO.
    async fn teams(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<TeamRole>> {
        let rows = Session::of(ctx)?.loaders().team_roles.load(&self.0).await?.unwrap_or_default();
        let convert = |row: &forge::TeamRole| TeamRole::new(&row.team, self.0.clone(), row.role);
        Pager::new(ctx, cursor, count)?.slice(&rows, |row| row.id, convert).await
    }

    /// Every user who has a role here, and what gives it, the newest account first. Site admins are
    /// not listed for being that. Needs the ADMIN role and ACLS:RO.
    async fn users_with_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Option<Paged<UserAccess>>> {
        let forge = &Session::of(ctx)?.forge;
        let pager = Pager::new(ctx, cursor, count)?;
        let users = async {
            let page = forge.repos.access_list(&self.0, pager.position, pager.size).await?;
            Ok(split(page, |access| access.user.id.0, UserAccess))
        };
        pager.fill(users, forge.repos.count_access_list(&self.0)).await.map(Some)
    }

    /// Its deploy keys, newest first. Needs the ADMIN role and ACLS:RO.
    async fn deploy_keys(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<DeployKey>> {
        let keys = Session::of(ctx)?.forge.repos.deploy_keys(&self.0).await?;
        let convert = |key: &forge::DeployKey| DeployKey::new(self.0.clone(), key);
        Pager::new(ctx, cursor, count)?.slice(&keys, |key| key.id, convert).await
    }

    /// Changes of access, rules, hooks, visibility and life cycle, newest first. Needs the ADMIN role and
    /// ACLS:RO.
    async fn audit_log(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Option<Paged<AuditEntry>>> {
        let forge = &Session::of(ctx)?.forge;
        let pager = Pager::new(ctx, cursor, count)?;
        let entries = async {
            let page = forge.repos.audit_log(&self.0, pager.position, pager.size).await?;
            Ok(split(page, |entry| entry.id, AuditEntry::from))
        };
        pager.fill(entries, forge.repos.count_audit_log(&self.0)).await.map(Some)
    }
}

/// A role that one user was given in one repository.
#[derive(SimpleObject)]
pub struct Collaborator {
    /// Who has it.
    user: User,
    /// What they may do.
    role: Role,
    /// When they were first added.
    created: Time,
    /// Where it holds.
    repository: Repository,
}

impl From<(Repo, forge::Collaborator)> for Collaborator {
    fn from((repo, row): (Repo, forge::Collaborator)) -> Self {
        Self {
            user: User(row.user),
            role: row.role.into(),
            created: row.created.into(),
            repository: repo.into(),
        }
    }
}

pub struct Acl(pub Repo, pub forge::Collaborator);

/// A collaborator, with their role reduced to sourcehut's two levels.
#[Object(name = "ACL")]
impl Acl {
    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        NodeId::Acl(self.0.rid, self.1.id).into()
    }

    /// What `deleteACL` takes.
    async fn id(&self) -> i64 {
        self.1.id
    }

    /// When they were first added.
    async fn created(&self) -> Time {
        self.1.created.into()
    }

    /// Where it holds.
    async fn repository(&self) -> Repository {
        self.0.clone().into()
    }

    /// Who has the access. Needs PROFILE:RO.
    async fn entity(&self, ctx: &Context<'_>) -> Result<Entity> {
        Session::of(ctx)?.caller.require_profiles()?;
        Ok(self.1.user.clone().into())
    }

    /// RW for the WRITE role and above, else RO.
    async fn mode(&self) -> Option<AccessMode> {
        Some(AccessMode::of(Some(self.1.role)))
    }
}

/// One recorded change.
#[derive(SimpleObject)]
pub struct AuditEntry {
    /// A stable name, such as `repository.rename` or `collaborator.set`.
    action: String,
    /// Who made the change. Null for the server's command line, or an account that is gone.
    actor: Option<User>,
    /// Their username at the time. Null for the server's command line.
    actor_name: Option<String>,
    /// The particulars, for people to read.
    detail: String,
    /// When it happened.
    created: Time,
}

impl From<forge::AuditEntry> for AuditEntry {
    fn from(
        forge::AuditEntry { actor, actor_name, action, detail, created, .. }: forge::AuditEntry,
    ) -> Self {
        Self { action, actor: actor.map(User), actor_name, detail, created: created.into() }
    }
}
