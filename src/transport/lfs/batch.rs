//! The batch API, which tells a client what to transfer and where.

use axum::{
    body::Body,
    http::{HeaderMap, StatusCode, header::AUTHORIZATION},
    response::Response,
};
use serde::{Deserialize, Serialize};

use super::protocol::{Call, LfsError, Link, lfs_status, reply};
use crate::model::{Error, LfsOperation, LfsPointer, Result};

const TRANSFER: &str = "basic";
const HASH: &str = "sha256";
/// A longer `Authorization` header is not repeated for every object. The client then finds its
/// credentials again.
const LONGEST_AUTHORIZATION: usize = 512;

#[derive(Deserialize)]
struct Batch {
    operation: LfsOperation,
    objects: Vec<Named>,
    transfers: Option<Vec<String>>,
    hash_algo: Option<String>,
}

/// An object as a client names it.
#[derive(Deserialize, Serialize)]
pub struct Named {
    oid: String,
    size: i64,
}

impl Named {
    pub fn pointer(&self) -> Result<LfsPointer> {
        let size = self.size.try_into();
        let size = size.map_err(|_| Error::invalid("size", "a size cannot be negative"))?;
        Ok(LfsPointer { oid: self.oid.parse()?, size })
    }
}

#[derive(Serialize)]
struct Answer<'a> {
    transfer: &'static str,
    hash_algo: &'static str,
    objects: Vec<Judged<'a>>,
}

#[derive(Serialize)]
struct Judged<'a> {
    #[serde(flatten)]
    object: &'a Named,
    authenticated: bool,
    /// `None` for an upload that the repository holds already.
    #[serde(flatten)]
    next: Option<Next<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Next<'a> {
    Actions(Actions<'a>),
    Error { code: u16, message: String },
}

#[derive(Serialize)]
#[serde(untagged)]
enum Actions<'a> {
    Download { download: Link<'a> },
    Upload { upload: Link<'a>, verify: Link<'a> },
}

/// `POST objects/batch`
pub async fn answer(call: Call, headers: HeaderMap, body: Body) -> Result<Response, LfsError> {
    let batch: Batch = call.read(body).await?;
    batch.require_supported()?;
    let (forge, request) = (&call.app.forge, call.request());
    let pointers = batch.objects.iter().map(Named::pointer).collect();
    let verdicts = forge.lfs.batch(request, batch.operation, pointers).await?;

    // Links keep the request's own spelling of the address, for which a credential may be sealed.
    let base = forge.urls().lfs(request.owner, request.name);
    let authorization = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok());
    let authorization = authorization.filter(|value| value.len() <= LONGEST_AUTHORIZATION);
    let lifetime = call.caller.lfs_grant().map(|grant| grant.time_left(forge.now()));
    let link = |path: &str| Link::new(format!("{base}/objects/{path}"), authorization, lifetime);
    let actions = |Named { oid, size }: &Named| match batch.operation {
        LfsOperation::Download => Actions::Download { download: link(oid) },
        LfsOperation::Upload => {
            Actions::Upload { upload: link(&format!("{oid}/{size}")), verify: link("verify") }
        }
    };
    let judged = batch.objects.iter().zip(verdicts).map(|(object, verdict)| Judged {
        object,
        authenticated: authorization.is_some(),
        next: match verdict {
            Ok(is_needed) => is_needed.then(|| Next::Actions(actions(object))),
            Err(error) => {
                Some(Next::Error { code: lfs_status(&error).as_u16(), message: error.to_string() })
            }
        },
    });
    let objects = judged.collect();
    Ok(reply(StatusCode::OK, Answer { transfer: TRANSFER, hash_algo: HASH, objects }))
}

impl Batch {
    fn require_supported(&self) -> Result<()> {
        let transfers = self.transfers.as_deref().unwrap_or_default();
        if !transfers.is_empty() && !transfers.iter().any(|name| name == TRANSFER) {
            return Err(Error::invalid("transfers", "the only transfer served is basic"));
        }
        if !matches!(self.hash_algo.as_deref(), None | Some("" | HASH)) {
            return Err(Error::invalid("hash_algo", "the only hash_algo taken is sha256"));
        }
        Ok(())
    }
}
