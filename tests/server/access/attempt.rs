//! Trying an operation through one interface, and reading its answer.

use std::sync::atomic::{AtomicUsize, Ordering};

use data_encoding::BASE64URL_NOPAD;
use reqwest::Method;

use super::cast::{Cast, Member};
use crate::{node_ids::node_ids, support::*};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Allowed,
    /// The repository seems not to exist.
    Hidden,
    SignIn,
    Scope,
    Forbidden,
    Unexpected,
}

#[derive(Debug, PartialEq)]
pub struct Answer {
    pub outcome: Outcome,
    /// All that the caller got to see, but for the repository's name and the request's id.
    seen: String,
}

/// In a mutation or a REST call, `RECEIVER` is an address for webhooks.
pub enum Attempt {
    /// A selection on the repository.
    Read(&'static str),
    /// A root field, in which `$id` is the repository.
    Query(&'static str),
    /// `node`, with the one `nodeId` that this selection on the repository gives the site admin.
    Node(&'static str),
    /// A mutation, in which `$id` is the repository and `RELEASE_ID` its release.
    Change(&'static str),
    /// A GET of this path below the repository's address.
    Download(&'static str),
    /// An upload of a new artifact.
    Upload,
    /// An upload of a new asset to its release.
    UploadAsset,
    /// A download of the artifact that is named after the repository.
    Artifact,
    /// A git command, in which `REMOTE` is the repository.
    Git(&'static str),
    /// A request of git's protocol, sent without the ones that git would send first.
    Protocol(Method, &'static str),
    /// A request below the repository's `info/lfs`, and its body. `OID` is that of the object `abc`,
    /// and `LOCK` the id of a lock.
    Lfs(Method, &'static str, &'static str),
    /// A call to `/api/v1`, in which `REPO` is the repository's path there.
    V1(&'static str),
    /// The same on `/gogs/api/v1`.
    Gogs(&'static str),
    /// The same on sourcehut's `/api`.
    Sourcehut(&'static str),
}

impl Attempt {
    pub fn run(&self, cast: &Cast, caller: &Caller, repo: &Repo) -> Answer {
        let below = |path| format!("/{}/{path}", repo.path);
        let aimed = |call: &str| call.replace("RECEIVER", &cast.receiver.url);
        let rest =
            |call: &str, path: String| http(caller.prepare(&aimed(call).replace("REPO", &path)));
        let (outcome, seen) = match self {
            Self::V1(call) => rest(call, format!("/api/v1/repos/{}", repo.path)),
            Self::Gogs(call) => rest(call, format!("/gogs/api/v1/repos/{}", repo.path)),
            Self::Sourcehut(call) => {
                rest(call, format!("/api/~{}", repo.path.replace('/', "/repos/")))
            }
            Self::Read(selection) => graphql(&caller.read(repo, selection)),
            Self::Query(field) => {
                graphql(&caller.query(&field.replace("$id", &repo.id.to_string())))
            }
            Self::Node(selection) => {
                let id = node_id(cast, repo, selection);
                graphql(&caller.query(&format!("node(nodeId: {id:?}) {{ __typename }}")))
            }
            Self::Change(field) => {
                let field = aimed(field).replace("RELEASE_ID", &cast.release_of(repo).to_string());
                graphql(&caller.change(repo, &field))
            }
            Self::Download(path) => http(caller.request(Method::GET, &below(path))),
            Self::Upload => graphql(&caller.upload(repo, "trunk", &new_filename(), b"new")),
            Self::UploadAsset => graphql(&caller.upload_asset(
                &cast.release_of(repo).into(),
                &new_filename(),
                b"new",
            )),
            Self::Artifact => {
                let (_, name) = repo.path.split_once('/').unwrap();
                http(
                    caller
                        .request(Method::GET, &format!("/query/artifact/{}/{name}", cast.checksum)),
                )
            }
            Self::Git(words) => {
                git(&cast.git, caller, &words.replace("REMOTE", &caller.remote(repo)))
            }
            Self::Lfs(method, route, body) => {
                let mut route = route.replace("OID", &lfs_oid(b"abc"));
                if route.contains("LOCK") {
                    route = route.replace("LOCK", &lfs_lock(cast));
                }
                let target = format!("/{}/info/lfs/{route}", repo.path);
                let body = body.replace("OID", &lfs_oid(b"abc"));
                http(caller.request(method.clone(), &target).body(body))
            }
            Self::Protocol(method, path) => {
                let request = caller.request(method.clone(), &below(path));
                let kind = format!("application/x-{path}-request");
                http(if method == Method::POST {
                    request.header("content-type", kind).body("0000")
                } else {
                    request
                })
            }
        };
        Answer { outcome, seen: seen.replace(&repo.path, "OWNER/NAME") }
    }

    /// What this interface tells a caller who sees the repository but lacks the role.
    pub fn role_too_low(&self) -> Outcome {
        if matches!(self, Self::V1(_)) { Outcome::Hidden } else { Outcome::Forbidden }
    }

    /// Whether `answer` is this interface's way to say `expected`.
    pub fn shows(&self, expected: Outcome, answer: &Answer, member: &Member) -> bool {
        // git sends credentials only after a 401.
        let challenges = matches!(self, Self::Git(_) | Self::Protocol(..) | Self::Lfs(..))
            && member.is_anonymous();
        match expected {
            Outcome::Hidden if challenges => answer.outcome == Outcome::SignIn,
            _ => answer.outcome == expected,
        }
    }
}

fn new_filename() -> String {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed).to_string()
}

/// The id of the lock on `art.bin`. Where there is none, the site admin takes it.
fn lfs_lock(cast: &Cast) -> String {
    let answer = cast.site_admin.lfs_post(&cast.repo, "locks", &json!({ "path": "art.bin" }));
    text(&answer.json::<Value>().unwrap()["lock"]["id"])
}

/// For any repository but the cast's, an id of the same kind whose `rid` does not exist.
fn node_id(cast: &Cast, repo: &Repo, selection: &str) -> String {
    let id = node_ids(&cast.site_admin.read(&cast.repo, selection).value()).remove(0);
    if repo.id == cast.repo.id {
        return id;
    }
    let plain = String::from_utf8(BASE64URL_NOPAD.decode(id.as_bytes()).unwrap()).unwrap();
    let rid = plain.split(':').nth(1).unwrap();
    BASE64URL_NOPAD.encode(plain.replace(rid, &"0".repeat(rid.len())).as_bytes())
}

fn graphql(reply: &Reply) -> (Outcome, String) {
    let outcome = if reply.is_ok() {
        let is_null = ["repository", "node"]
            .iter()
            .any(|root| reply.body["data"].get(root) == Some(&Value::Null));
        if is_null { Outcome::Hidden } else { Outcome::Allowed }
    } else {
        match reply.code().as_str() {
            "NOT_FOUND" => Outcome::Hidden,
            "UNAUTHENTICATED" => Outcome::SignIn,
            "INSUFFICIENT_SCOPE" => Outcome::Scope,
            "FORBIDDEN" => Outcome::Forbidden,
            _ => Outcome::Unexpected,
        }
    };
    (outcome, format!("{} {}", reply.status, reply.body))
}

fn http(request: reqwest::blocking::RequestBuilder) -> (Outcome, String) {
    let reply = RestReply::of(request);
    let outcome = match reply.status {
        200..300 => Outcome::Allowed,
        401 => Outcome::SignIn,
        403 if reply.text().contains("required scope") => Outcome::Scope,
        403 => Outcome::Forbidden,
        404 => Outcome::Hidden,
        _ => Outcome::Unexpected,
    };
    (outcome, reply.seen())
}

fn git(git: &Git, caller: &Caller, words: &str) -> (Outcome, String) {
    let mut command = git.command(words);
    // Unchallenged, git would keep the token to itself and read a public repository anonymously.
    if caller.is_signed_in() {
        command.envs([("GIT_CONFIG_COUNT", "1"), ("GIT_CONFIG_KEY_0", "http.extraHeader")]);
        command.env("GIT_CONFIG_VALUE_0", format!("Authorization: Bearer {}", caller.token()));
    }
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    let signs = [
        ("could not read Username", Outcome::SignIn),
        ("required scope", Outcome::Scope),
        ("access denied", Outcome::Forbidden),
        ("not found", Outcome::Hidden),
    ];
    let refusal = signs.into_iter().find(|(sign, _)| stderr.contains(sign));
    let refusal = refusal.map_or(Outcome::Unexpected, |(_, outcome)| outcome);
    (if output.status.success() { Outcome::Allowed } else { refusal }, stderr)
}
