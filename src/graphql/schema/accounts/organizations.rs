//! Organizations and their members.

use async_graphql::{Context, ID, Object, SimpleObject};

use super::{quotas::DiskUsage, types::account_object};
use crate::{
    forge::{Account, Membership, RepoKey},
    graphql::{
        schema::{
            BaseRole, Filter, Hook, OrganizationRole, Repository, Team, User, list_owned,
            node_id::NodeId,
            paging::{Paged, Pager, split},
            repos::access::AuditEntry,
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{Action, Result},
};

pub struct Organization(pub Account);

account_object! {
    /// A group of users that owns repositories together.
    impl Organization {
        /// The name, without `~`.
        async fn name(&self) -> &str {
            &self.0.name
        }

        /// Whether members who are not owners may create repositories in it.
        async fn allow_member_repo_create(&self) -> bool {
            self.0.members_create
        }

        /// What every member has in all its repositories.
        async fn base_role(&self) -> BaseRole {
            self.0.base_role.into()
        }

        /// Its teams, newest first. Only its members see any. Needs PROFILE:RO.
        async fn teams(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
            #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        ) -> Result<Paged<Team>> {
            let Session { forge, caller, .. } = Session::of(ctx)?;
            let teams = forge.accounts.teams(caller, self.0.id).await?;
            Pager::new(ctx, cursor, count)?.slice(&teams, |it| it.id.0, |it| Team(it.clone())).await
        }

        /// One of its teams. Null for anybody but its members. Needs PROFILE:RO.
        async fn team(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "In any letter case.")] name: String,
        ) -> Result<Option<Team>> {
            let Session { forge, caller, .. } = Session::of(ctx)?;
            Ok(forge.accounts.team_by_name(caller, self.0.id, &name).await?.map(Team))
        }

        /// Its members and owners, latest joined first. Needs PROFILE:RO.
        async fn members(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
            #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        ) -> Result<Paged<OrganizationMember>> {
            let Session { forge, caller, .. } = Session::of(ctx)?;
            let members = forge.accounts.members(caller, self.0.id).await?;
            let pager = Pager::new(ctx, cursor, count)?;
            pager.slice(&members, |member| member.id, OrganizationMember::new).await
        }

        /// The hooks that cover all its repositories, newest first. For its owners, with all four
        /// scopes at RO and a token that is not limited to chosen repositories.
        async fn hooks(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
            #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        ) -> Result<Paged<Hook>> {
            let Session { forge, caller, .. } = Session::of(ctx)?;
            let all = forge.webhooks.organization_hooks(caller, &self.0).await?;
            Hook::page(ctx, &all, cursor, count).await
        }

        /// Changes to its hooks, newest first. For its owners, with ACLS:RO and a token that is not
        /// limited to chosen repositories.
        async fn audit_log(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
            #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        ) -> Result<Option<Paged<AuditEntry>>> {
            let Session { forge, caller, .. } = Session::of(ctx)?;
            let (org, pager) = (self.0.id, Pager::new(ctx, cursor, count)?);
            let entries = async {
                let page =
                    forge.repos.organization_audit_log(caller, org, pager.position, pager.size);
                Ok(split(page.await?, |entry| entry.id, AuditEntry::from))
            };
            let total = forge.repos.count_organization_audit_log(caller, org);
            pager.fill(entries, total).await.map(Some)
        }
    }
}

/// A user's membership of an organization.
#[derive(SimpleObject)]
pub struct OrganizationMember {
    /// Who it is.
    user: User,
    /// What they may do.
    role: OrganizationRole,
    /// When they joined.
    created: Time,
}

impl OrganizationMember {
    pub fn new(member: &Membership) -> Self {
        Self {
            user: User(member.account.clone()),
            role: member.role.into(),
            created: member.created.into(),
        }
    }
}
