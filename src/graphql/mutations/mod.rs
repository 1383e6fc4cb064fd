//! The root of all changes, a file for each topic.

mod accounts;
mod artifacts;
mod collaborators;
mod follows;
mod forks;
mod mirrors;
mod oauth;
mod organizations;
mod repositories;
mod ssh_keys;
mod webhooks;
mod writing;

use async_graphql::{MaybeUndefined, MergedObject};

use crate::{forge::RepoKey, model::RepoId};

/// Everything that can be changed. Each mutation happens whole or not at all.
#[derive(MergedObject, Default)]
pub struct Mutation(
    repositories::RepositoryMutations,
    collaborators::CollaboratorMutations,
    forks::ForkMutations,
    artifacts::ArtifactMutations,
    mirrors::MirrorMutations,
    follows::FollowMutations,
    accounts::AccountMutations,
    ssh_keys::KeyMutations,
    oauth::OAuthMutations,
    organizations::OrganizationMutations,
    webhooks::WebhookMutations,
    writing::WritingMutations,
);

fn by_id(id: i64) -> RepoKey<'static> {
    RepoKey::Id(RepoId(id))
}

/// An absent input leaves a value alone, and null clears it.
fn change<T>(input: MaybeUndefined<T>) -> Option<Option<T>> {
    input.into()
}
