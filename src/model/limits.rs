//! How much one request may ask for.

use std::time::Duration;

/// The values in force. Sizes are in bytes.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub rest_body: u64,
    pub query_text: u64,
    pub graphql_body: u64,
    pub query_depth: u64,
    pub query_cost: u64,
    pub output: u64,
    pub request_time: Duration,
    pub push: u64,
    pub artifact: u64,
    pub lfs_object: u64,
    pub lfs_transfers: usize,
    pub import_time: Duration,
    /// For each owner who has none of their own.
    pub quota: Option<u64>,
    pub git_processes: usize,
    pub heavy_reads: usize,
    pub buffers: u64,
    pub git_time: Duration,
    pub websockets: u32,
    pub inline_blob: u64,
    pub inline_patch: u64,
    pub tree_listing: u64,
    /// A minute, for each user. Zero turns every rate limit off.
    pub requests: u32,
    /// A minute, for each address.
    pub anonymous_requests: u32,
    /// In a quarter of an hour, for each name at each address.
    pub failed_sign_ins: u32,
}

impl Limits {
    /// How often a password or a device's code may be wrong. `None` where there is no limit.
    pub fn wrong_guesses(&self) -> Option<u32> {
        (self.requests > 0 && self.failed_sign_ins > 0).then_some(self.failed_sign_ins)
    }
}

/// A limit that a request can be refused for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    RestBody,
    QueryText,
    GraphqlBody,
    QueryDepth,
    QueryCost,
    Output,
    TreeListing,
    RequestTime,
    Push,
    Artifact,
    LfsObject,
    LfsTransfers,
    GitProcesses,
    Quota,
    Buffers,
    GitTime,
    Connections,
    IdleTime,
    WebSockets,
    SshIdleTime,
    Requests,
    AnonymousRequests,
    FailedSignIns,
}

impl Limit {
    /// The setting that changes it.
    pub fn setting(self) -> &'static str {
        match self {
            Self::RestBody => "max-rest-body",
            Self::QueryText => "max-query-text",
            Self::GraphqlBody => "max-graphql-body",
            Self::QueryDepth => "max-query-depth",
            Self::QueryCost => "max-query-cost",
            Self::Output => "max-output",
            Self::TreeListing => "max-tree-listing",
            Self::RequestTime => "max-request-time",
            Self::Push => "max-push",
            Self::Artifact => "max-artifact",
            Self::LfsObject => "max-lfs-object",
            Self::LfsTransfers => "max-lfs-transfers",
            Self::GitProcesses => "max-git-processes",
            Self::Quota => "quota",
            Self::Buffers => "max-buffers",
            Self::GitTime => "max-git-time",
            Self::Connections => "max-connections",
            Self::IdleTime => "max-idle-time",
            Self::WebSockets => "max-websockets",
            Self::SshIdleTime => "max-ssh-idle-time",
            Self::Requests => "rate-limit",
            Self::AnonymousRequests => "anonymous-rate-limit",
            Self::FailedSignIns => "sign-in-limit",
        }
    }
}
