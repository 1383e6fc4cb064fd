//! The root of all changes.

use async_graphql::MergedObject;

use super::{
    accounts::{
        organization_mutations::OrganizationMutations, quotas::QuotaMutations,
        teams::TeamMutations, user_mutations::AccountMutations,
    },
    auth::{ssh_key_mutations::KeyMutations, token_fields::TokenMutations},
    content::{artifact_mutations::ArtifactMutations, status::StatusMutations},
    events::{hook_mutations::HookMutations, webhook_mutations::WebhookMutations},
    oauth::mutations::OAuthMutations,
    refs::{
        merge_mutations::MergeMutations, mutations::RefMutations, rename::RenameMutations,
        rules::RuleMutations,
    },
    releases::mutations::ReleaseMutations,
    repos::{
        access_mutations::CollaboratorMutations, follow_mutations::FollowMutations,
        fork_mutations::ForkMutations, mirror_mutations::MirrorMutations,
        mutations::RepositoryMutations, purge_mutations::PurgeMutations,
    },
};

/// Everything that can be changed. Each mutation happens whole or not at all.
#[derive(MergedObject, Default)]
pub struct Mutation(
    RepositoryMutations,
    CollaboratorMutations,
    ForkMutations,
    PurgeMutations,
    ArtifactMutations,
    ReleaseMutations,
    StatusMutations,
    MirrorMutations,
    FollowMutations,
    TokenMutations,
    AccountMutations,
    KeyMutations,
    OAuthMutations,
    OrganizationMutations,
    TeamMutations,
    QuotaMutations,
    WebhookMutations,
    HookMutations,
    RefMutations,
    MergeMutations,
    RenameMutations,
    RuleMutations,
);
