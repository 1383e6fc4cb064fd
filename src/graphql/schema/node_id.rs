//! The ids by which clients cache objects and fetch them again.
//!
//! An id grants nothing. But knowing a name is enough to read an unlisted repository or a profile, so
//! their ids hold something as hard to guess, and never a row's number alone.

use std::{fmt, str::FromStr};

use data_encoding::BASE64URL_NOPAD;

use crate::{
    git::{self, BString, ByteSlice, ObjectId, Origin},
    model::{AccountId, Rid, TeamId, Timestamp},
};

#[derive(Debug, Clone, PartialEq)]
pub enum NodeId {
    /// With the microsecond of its creation, so that counting does not list the accounts.
    Account(AccountId, Timestamp),
    /// By the name of its stored file.
    Artifact(Rid),
    Team(TeamId),
    Token(i64),
    UserKey(i64),
    OAuthGrant(i64),
    UserWebhook(i64),
    GitWebhook(i64),
    Hook(i64),
    Repository(Rid),
    Acl(Rid, i64),
    DeployKey(Rid, i64),
    Release(Rid, i64),
    Git(Rid, GitNode),
}

/// Something in a repository's git data.
#[derive(Debug, Clone, PartialEq)]
pub enum GitNode {
    /// A commit, a tag or a blob, whose fields do not depend on the way to it.
    Object(ObjectId),
    Ref(BString),
    Tree(Location),
    Entry(Location),
    Submodule(Location),
}

/// A path in a commit, or in a tree that was reached without one.
#[derive(Debug, Clone, PartialEq)]
pub struct Location {
    pub revision: ObjectId,
    pub path: BString,
}

impl Location {
    pub fn new(origin: Origin, path: &BString) -> Self {
        Self { revision: origin.commit.unwrap_or(origin.root), path: path.clone() }
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let (revision, path) = text.split_once_str(":")?;
        Some(Self { revision: object_id(revision)?, path: path.into() })
    }
}

impl NodeId {
    /// `None` for anything that is not an id's spelling.
    pub fn parse(id: &str) -> Option<Self> {
        let text = BASE64URL_NOPAD.decode(id.as_bytes()).ok()?;
        let (kind, rest) = text.split_once_str(":")?;
        let (first, rest) = rest.split_once_str(":").unwrap_or((rest, b""));
        let in_git = |node| Some(Self::Git(field(first)?, node));
        Some(match kind {
            b"account" => Self::Account(AccountId(field(first)?), Timestamp(field(rest)?)),
            b"artifact" => Self::Artifact(field(first)?),
            b"team" => Self::Team(TeamId(field(first)?)),
            b"token" => Self::Token(field(first)?),
            b"user-key" => Self::UserKey(field(first)?),
            b"grant" => Self::OAuthGrant(field(first)?),
            b"user-webhook" => Self::UserWebhook(field(first)?),
            b"git-webhook" => Self::GitWebhook(field(first)?),
            b"hook" => Self::Hook(field(first)?),
            b"repository" => Self::Repository(field(first)?),
            b"acl" => Self::Acl(field(first)?, field(rest)?),
            b"deploy-key" => Self::DeployKey(field(first)?, field(rest)?),
            b"release" => Self::Release(field(first)?, field(rest)?),
            b"object" => in_git(GitNode::Object(object_id(rest)?))?,
            b"ref" => in_git(GitNode::Ref(rest.into()))?,
            b"tree" => in_git(GitNode::Tree(Location::parse(rest)?))?,
            b"entry" => in_git(GitNode::Entry(Location::parse(rest)?))?,
            b"submodule" => in_git(GitNode::Submodule(Location::parse(rest)?))?,
            _ => return None,
        })
    }

    /// Fields joined by colons. A name or a path comes last, so it may hold any byte.
    fn to_bytes(&self) -> Vec<u8> {
        let located = |kind, repo, Location { revision, path }: &Location| {
            [format!("{kind}:{repo}:{revision}:").as_bytes(), path].concat()
        };
        match self {
            Self::Account(id, created) => format!("account:{id}:{}", created.0).into(),
            Self::Artifact(file) => format!("artifact:{file}").into(),
            Self::Team(id) => format!("team:{id}").into(),
            Self::Token(id) => format!("token:{id}").into(),
            Self::UserKey(id) => format!("user-key:{id}").into(),
            Self::OAuthGrant(id) => format!("grant:{id}").into(),
            Self::UserWebhook(id) => format!("user-webhook:{id}").into(),
            Self::GitWebhook(id) => format!("git-webhook:{id}").into(),
            Self::Hook(id) => format!("hook:{id}").into(),
            Self::Repository(repo) => format!("repository:{repo}").into(),
            Self::Acl(repo, id) => format!("acl:{repo}:{id}").into(),
            Self::DeployKey(repo, id) => format!("deploy-key:{repo}:{id}").into(),
            Self::Release(repo, id) => format!("release:{repo}:{id}").into(),
            Self::Git(repo, node) => match node {
                GitNode::Object(id) => format!("object:{repo}:{id}").into(),
                GitNode::Ref(name) => [format!("ref:{repo}:").as_bytes(), name].concat(),
                GitNode::Tree(at) => located("tree", repo, at),
                GitNode::Entry(at) => located("entry", repo, at),
                GitNode::Submodule(at) => located("submodule", repo, at),
            },
        }
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        BASE64URL_NOPAD.encode_write(&self.to_bytes(), f)
    }
}

fn field<T: FromStr>(text: &[u8]) -> Option<T> {
    text.to_str().ok()?.parse().ok()
}

fn object_id(hex: &[u8]) -> Option<ObjectId> {
    git::parse_id(hex.to_str().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn any_path_or_name_reads_back(hash: [u8; 20], path: Vec<u8>) {
            let at = Location { revision: hash.into(), path: path.clone().into() };
            for node in [GitNode::Entry(at), GitNode::Ref(path.into())] {
                let id = NodeId::Git(Rid::generate(), node);
                assert_eq!(NodeId::parse(&id.to_string()), Some(id));
            }
        }
    }
}
