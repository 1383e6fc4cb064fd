//! Which repositories a list holds for a caller, as SQL.

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, JoinType, QueryFilter, QuerySelect, QueryTrait,
    Select,
    sea_query::{Expr, LikeExpr, SelectStatement},
};

use super::{
    follows::starred_by,
    team_roles::{granted_to, has_team_role},
};
use crate::{
    model::{
        AccountId, BaseRole, OrgRole, Relationship, RepoId, Result, Rights, Role, TeamId,
        Timestamp, Visibility,
    },
    store::{
        db::cells::Cells,
        entity::{
            account, collaborator, membership,
            repository::{Column, Entity},
        },
        queries::{accounts::join_account, former_names::account_id_at},
    },
};

/// Words past this many are ignored, which keeps the condition within every database's limits.
const MAX_KEYWORDS: usize = 16;
/// Longer than anything that is searched.
const MAX_PATTERN: usize = 2048;

/// The roles that the joined membership has in the joined repository through teams. A repository has
/// few teams and a member may have many, and `CROSS JOIN` makes SQLite start from the former.
const TEAM_ROLES: &str = "(SELECT string_agg(team_roles.role, ' ') \
    FROM team_roles CROSS JOIN team_members \
    WHERE team_roles.repo_id = repositories.id AND team_members.team_id = team_roles.team_id \
    AND team_members.membership_id = memberships.id)";

/// Narrows a list. The default is every live repository that is listed for the caller.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RepoFilter {
    pub owner: Option<AccountId>,
    pub owner_name: Option<String>,
    pub parent: Option<RepoId>,
    /// Only public ones, whatever else the caller may see.
    pub public: bool,
    /// Only those in which the caller has a role of their own, and not as a site admin.
    pub with_role: bool,
    /// Only those in which this team has a role.
    pub team: Option<TeamId>,
    /// Part of the name or of the description.
    pub text: Option<String>,
    /// Words, each part of the name, the owner's name, the description or a topic.
    pub keywords: Option<String>,
    pub topic: Option<String>,
    pub starred_by: Option<AccountId>,
    /// Lists those deleted since then, instead of the live ones.
    pub deleted_since: Option<Timestamp>,
}

/// The ids of all of `owner`'s repositories, whoever may see them, deleted or not.
pub(super) fn owned_by(owner: AccountId) -> SelectStatement {
    Entity::find().filter(Column::OwnerId.eq(owner)).select_only().column(Column::Id).into_query()
}

/// Repositories joined to their owner and to `user`'s membership and collaboration, if any.
pub(in crate::store) fn joined(user: Option<AccountId>) -> Select<Entity> {
    joined_for(Expr::val(user))
}

pub(super) fn joined_for(user: Expr) -> Select<Entity> {
    join_relationship(Entity::find(), user)
}

pub(super) fn join_relationship(rows: Select<Entity>, user: Expr) -> Select<Entity> {
    // Comparing with NULL matches no row, which is right for an anonymous caller.
    let is_user = move |column: Expr| Condition::all().add(column.eq(user.clone()));
    let is_member = is_user.clone();
    let collaboration = Entity::belongs_to(collaborator::Entity)
        .from(Column::Id)
        .to(collaborator::Column::RepoId)
        .on_condition(move |_, _| is_user(collaborator::Column::UserId.into_expr()));
    let membership = Entity::belongs_to(membership::Entity)
        .from(Column::OwnerId)
        .to(membership::Column::OrgId)
        .on_condition(move |_, _| is_member(membership::Column::UserId.into_expr()));
    join_account(rows, Column::OwnerId)
        .join(JoinType::LeftJoin, collaboration.into())
        .join(JoinType::LeftJoin, membership.into())
}

/// Adds the columns of joined rows that [`read_relationship`] reads.
pub(super) fn select_relationship(rows: Select<Entity>) -> Select<Entity> {
    rows.column(membership::Column::Role)
        .column(account::Column::BaseRole)
        .expr(Expr::cust(TEAM_ROLES))
        .column(collaborator::Column::Role)
}

/// All but `owns`, which takes no column.
pub(super) fn read_relationship(row: &mut Cells<'_>) -> Result<Relationship> {
    let (membership, base_role) = (row.cell()?, row.cell::<BaseRole>()?.role());
    let mut team = None;
    for role in row.cell::<Option<String>>()?.iter().flat_map(|roles| roles.split(' ')) {
        team = Ord::max(team, Some(role.parse::<Role>()?));
    }
    Ok(Relationship { owns: false, membership, base_role, team, collaboration: row.cell()? })
}

/// `Relationship::role` is some role.
pub(super) fn has_role(user: Expr) -> Condition {
    let member_has_role = Condition::any()
        .add(membership::Column::Role.eq(OrgRole::Owner))
        .add(account::Column::BaseRole.ne(BaseRole::None))
        .add(has_team_role(user.clone()));
    Condition::any()
        .add(Column::OwnerId.into_expr().eq(user))
        .add(collaborator::Column::Id.is_not_null())
        .add(Condition::all().add(membership::Column::Id.is_not_null()).add(member_has_role))
}

/// Whether `Rights::role` is some role.
pub(in crate::store) fn carries_role(rights: &Rights) -> Condition {
    let needs_no_tie = rights.administers_site() || rights.is_hook;
    let has_role = if needs_no_tie { Condition::all() } else { has_role(Expr::val(rights.user)) };
    let is_reached = rights.only.as_ref().map(|only| Column::Id.is_in(only.iter()));
    Condition::all().add(has_role).add_option(is_reached)
}

/// The one condition that filters every list.
fn is_listed(rights: &Rights) -> Condition {
    Condition::any().add(Column::Visibility.eq(Visibility::Public)).add(carries_role(rights))
}

/// Whether `column`, which is in lower case, contains `text` taken literally.
fn contains(column: impl ColumnTrait, text: &str) -> Expr {
    if text.contains('\0') || text.len() > MAX_PATTERN {
        return Expr::val(false);
    }
    let literal = text.to_lowercase().replace('!', "!!").replace('%', "!%").replace('_', "!_");
    column.into_expr().like(LikeExpr::new(format!("%{literal}%")).escape('!'))
}

fn has_keywords(keywords: &str) -> Condition {
    let words =
        keywords.split(|c: char| c.is_whitespace() || c == '/').filter(|word| !word.is_empty());
    words.take(MAX_KEYWORDS).fold(Condition::all(), |all, word| {
        all.add(
            contains(Column::SearchText, word)
                .or(contains(Column::Topics, word))
                .or(contains(account::Column::NameKey, word.trim_start_matches('~'))),
        )
    })
}

pub(in crate::store) fn listed(rights: &Rights, filter: &RepoFilter) -> Select<Entity> {
    let has_topic = |topic: &str| contains(Column::Topics, &format!(" {} ", topic.trim()));
    let is_owned_by = |name: &str| Column::OwnerId.into_expr().eq(account_id_at(name));
    let matches = Condition::all()
        .add(
            filter
                .deleted_since
                .map_or(Column::Deleted.is_null(), |since| Column::Deleted.gt(since)),
        )
        .add_option(filter.owner.map(|owner| Column::OwnerId.eq(owner)))
        .add_option(filter.owner_name.as_deref().map(is_owned_by))
        .add_option(filter.parent.map(|parent| Column::ParentId.eq(parent)))
        .add_option(filter.starred_by.map(|user| Column::Id.in_subquery(starred_by(user))))
        .add_option(filter.public.then(|| Column::Visibility.eq(Visibility::Public)))
        .add_option(filter.with_role.then(|| has_role(Expr::val(rights.user))))
        .add_option(filter.team.map(|team| Column::Id.in_subquery(granted_to(team))))
        .add_option(filter.text.as_deref().map(|text| contains(Column::SearchText, text)))
        .add_option(filter.keywords.as_deref().map(has_keywords))
        .add_option(filter.topic.as_deref().map(has_topic));
    joined(rights.user).filter(matches).filter(is_listed(rights))
}
