//! The schema's types and mutations, a folder for each topic. Doc comments become `schema.graphql`.
//!
//! A resolver calls one use case and renders its result. Types may refer to each other in circles.

mod accounts;
mod auth;
mod content;
mod enums;
mod events;
mod inputs;
mod items;
mod lines;
mod mutation;
mod node;
mod node_id;
mod oauth;
mod paging;
mod query;
mod refs;
mod releases;
mod repos;
pub mod scalars;
mod subscription;
mod version;

pub use self::{
    accounts::{
        organizations::{Organization, OrganizationMember},
        teams::{Team, TeamRole},
        types::User,
    },
    auth::{
        ssh_keys::{DeployKey, UserKey},
        tokens::{CurrentToken, Token},
    },
    content::{artifact::Artifact, commit::Commit, git_source::Git},
    enums::{AccessMode, BaseRole, OrganizationRole, Role, Visibility, WatchLevel},
    events::{
        hooks::Hook,
        payloads::{WebhookEvent, WebhookPayload},
        webhooks::WebhookSubscription,
    },
    mutation::Mutation,
    node::Node,
    oauth::types::{OAuthClient, OAuthGrant},
    query::Query,
    refs::reference::{Ref, Reference},
    releases::types::Release,
    repos::{
        access::{Acl, Collaborator},
        lists::{Filter, list_own, list_owned, list_repositories},
        repository::{Repository, TransferOffer},
        templates::{InitInput, Templates},
    },
    subscription::Subscription,
    version::Version,
};
