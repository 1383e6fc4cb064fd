//! The schema's output types, a file for each topic.

mod accounts;
mod artifact;
mod blob;
mod changes;
mod commit;
mod comparison;
mod enums;
mod events;
mod git_source;
mod mirror;
mod node;
mod oauth;
mod object;
mod reference;
mod repository;
mod repository_access;
mod repository_follows;
mod repository_git;
mod repository_lists;
mod repository_log;
mod search;
mod ssh_keys;
mod templates;
mod tokens;
mod tree;
mod version;
mod webhooks;

pub use self::{
    accounts::{Organization, OrganizationMember, User},
    artifact::Artifact,
    commit::Commit,
    enums::{AccessMode, OrganizationRole, Role, Visibility, WatchLevel},
    events::{WebhookEvent, WebhookPayload},
    git_source::Git,
    node::Node,
    oauth::{OAuthClient, OAuthGrant},
    reference::{Ref, Reference},
    repository::{Repository, TransferOffer},
    repository_access::{Acl, Collaborator},
    repository_lists::{Filter, list_own, list_owned, list_repositories},
    ssh_keys::{DeployKey, UserKey},
    templates::{InitInput, Templates},
    tokens::{CurrentToken, Token},
    version::Version,
    webhooks::WebhookSubscription,
};
