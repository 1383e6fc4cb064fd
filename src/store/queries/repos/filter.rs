//! Which repositories a list holds for a caller, as SQL.

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, JoinType, QueryFilter, QuerySelect, Select,
    sea_query::{Expr, LikeExpr},
};

use super::follows::starred_by;
use crate::{
    model::{AccountId, RepoId, Rights, Timestamp, Visibility},
    store::{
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

/// Narrows a list. The default is every live repository that is listed for the caller.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RepoFilter {
    pub owner: Option<AccountId>,
    pub owner_name: Option<String>,
    pub parent: Option<RepoId>,
    /// Only public ones, whatever else the caller may see.
    pub public: bool,
    /// Only those that the caller owns, collaborates on or has through an organization.
    pub with_role: bool,
    /// Part of the name or of the description.
    pub text: Option<String>,
    /// Words, each part of the name, the owner's name, the description or a topic.
    pub keywords: Option<String>,
    pub topic: Option<String>,
    pub starred_by: Option<AccountId>,
    /// Lists those deleted since then, instead of the live ones.
    pub deleted_since: Option<Timestamp>,
}

/// Repositories joined to their owner and to `user`'s membership and collaboration, if any.
pub(in crate::store) fn joined(user: Option<AccountId>) -> Select<Entity> {
    joined_for(Expr::val(user))
}

pub(super) fn joined_for(user: Expr) -> Select<Entity> {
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
    join_account(Entity::find(), Column::OwnerId)
        .join(JoinType::LeftJoin, collaboration.into())
        .join(JoinType::LeftJoin, membership.into())
}

fn has_role(rights: &Rights) -> Condition {
    Condition::any()
        .add_option(rights.user.map(|user| Column::OwnerId.eq(user)))
        .add(collaborator::Column::Id.is_not_null())
        .add(membership::Column::Id.is_not_null())
}

/// The one condition that filters every list: public, or `Rights::role` is some role.
fn is_listed(rights: &Rights) -> Condition {
    let needs_no_tie = rights.administers_site() || rights.is_hook;
    let has_role = if needs_no_tie { Condition::all() } else { has_role(rights) };
    let is_reached = rights.only.as_ref().map(|only| Column::Id.is_in(only.iter()));
    Condition::any()
        .add(Column::Visibility.eq(Visibility::Public))
        .add(Condition::all().add(has_role).add_option(is_reached))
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
        .add_option(filter.with_role.then(|| has_role(rights)))
        .add_option(filter.text.as_deref().map(|text| contains(Column::SearchText, text)))
        .add_option(filter.keywords.as_deref().map(has_keywords))
        .add_option(filter.topic.as_deref().map(has_topic));
    joined(rights.user).filter(matches).filter(is_listed(rights))
}
