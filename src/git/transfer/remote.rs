//! Talking to the repository that an import or a mirror copies, or that a push mirror fills.

use std::{
    collections::BTreeMap,
    env,
    ffi::OsString,
    path::{self, PathBuf},
};

use tokio::sync::mpsc;
use url::Url;

use crate::{
    git::{
        BString, BranchName, ByteSlice, Exit, ObjectId, Repository, Storage,
        process::{command::Git, fsck},
        storage::staging::Scratch,
    },
    model::{Credentials, Result, WithPath, bad_source},
    net::{Guard, Relay, Route},
};

const GIT_PORT: u16 = 9418;
/// Credentials travel in the environment, which unlike arguments is hidden from other users.
const CREDENTIAL_HELPER: &str =
    r#"!printf 'username=%s\npassword=%s\n' "$SOURCE_USERNAME" "$SOURCE_PASSWORD"; :"#;
const UNFETCHABLE: &str = "the source cannot be fetched";
pub(super) const NOT_SHA1: &str = "the source uses SHA-256 object ids, and only SHA-1 is supported";
pub(super) const SHALLOW: &str = "the source is shallow; run `git fetch --unshallow` in it first";

pub(in crate::git) type Refs = BTreeMap<BString, ObjectId>;

/// A repository to copy from.
pub enum Source {
    Network {
        url: Url,
        credentials: Option<Credentials>,
        guard: Guard,
    },
    /// The path is absolute, so git takes it for neither an option nor a URL.
    Disk(PathBuf),
    Hosted(Repository),
}

/// The way to a source, open for as long as this lives.
pub(in crate::git) struct Remote {
    address: OsString,
    config: Vec<(String, String)>,
    environment: Vec<(&'static str, OsString)>,
    secret: Option<String>,
    relay: Option<Relay>,
    /// Over HTTP, a folder for the list of the programs that a fetch runs.
    trace: Option<Scratch>,
}

/// What a source offers.
pub(in crate::git) struct Listing {
    pub refs: Refs,
    pub default_branch: Option<BranchName>,
}

impl Storage {
    pub(in crate::git) async fn reach(&self, source: &Source) -> Result<Remote> {
        let (url, credentials, guard) = match source {
            Source::Disk(path) => return Ok(Remote::at(path)),
            Source::Hosted(repository) => return Ok(Remote::at(&repository.path)),
            Source::Network { url, credentials, guard } => (url, credentials, *guard),
        };
        if url.scheme() == "git" {
            let host = url.host_str().unwrap_or_default().to_owned();
            let route = Route::To { host, port: url.port().unwrap_or(GIT_PORT) };
            let relay = Relay::start(guard, route, self.0.max_push).await?;
            let remote = Remote::at(format!("git://{}{}", relay.address, url.path()));
            let environment = vec![
                ("GIT_ALLOW_PROTOCOL", "git".into()),
                ("GIT_OVERRIDE_VIRTUAL_HOST", url.authority().into()),
            ];
            return Ok(Remote { environment, relay: Some(relay), ..remote });
        }
        let relay = Relay::start(guard, Route::Socks, self.0.max_push).await?;
        let mut remote = Remote::at(url.as_str());
        remote.config.push(("http.proxy".to_owned(), format!("socks5h://{}", relay.address)));
        remote.environment.push(("GIT_ALLOW_PROTOCOL", "http:https".into()));
        remote.environment.extend(trusted_certificates());
        if let Some((username, password)) = credentials {
            // For this origin alone, so that a redirect takes them nowhere else.
            let setting = format!("credential.{}.helper", url.origin().ascii_serialization());
            remote.config.push((setting, CREDENTIAL_HELPER.to_owned()));
            let password = password.expose();
            remote.environment.push(("SOURCE_USERNAME", username.into()));
            remote.environment.push(("SOURCE_PASSWORD", password.into()));
            // Some hosts take a token as the user name.
            remote.secret = Some(if password.is_empty() { username } else { password }.to_owned());
        }
        Ok(Remote { relay: Some(relay), trace: Some(Scratch::new(self).await?), ..remote })
    }
}

impl Remote {
    pub fn at(address: impl Into<OsString>) -> Self {
        let (config, environment) = Default::default();
        Self {
            address: address.into(),
            config,
            environment,
            secret: None,
            relay: None,
            trace: None,
        }
    }

    /// `git` must be inside some repository, or it would read no bundle.
    pub async fn list(&self, git: Git, problem: &str) -> Result<Listing> {
        let git = self.prepare(git).args(["ls-remote", "--symref", "--"]).arg(&self.address);
        let (exit, output) = git.attempt(&[]).await?;
        self.check(&exit, problem)?;
        let named = output.lines().find_map(|line| {
            BranchName::from_ref(line.strip_prefix(b"ref: ")?.strip_suffix(b"\tHEAD")?)
        });
        let refs = parse_refs(&output)?;
        let default_branch = named.or_else(|| guess_branch(&refs));
        Ok(Listing { refs, default_branch })
    }

    /// Returns false if git may have taken objects without checking them. By the dumb HTTP protocol
    /// it checks none, and only the programs that it ran tell which protocol the source spoke.
    pub async fn fetch(
        &self,
        git: Git,
        refspecs: &[&str],
        progress: &mut (impl FnMut(&str) + Send),
    ) -> Result<bool> {
        let trace = self.trace.as_ref().map(|folder| folder.path().join("trace"));
        let git = trace.iter().fold(git, |git, file| git.env("GIT_TRACE", file));
        let (sender, mut lines) = mpsc::channel(256);
        let fetch = self
            .prepare(git)
            // Moving the files into place syncs them all at once, which beats a sync for each ref.
            .config("core.fsync", "none")
            .args(["fetch", "--progress", "--no-tags", "--no-write-fetch-head", "--"])
            .arg(&self.address)
            .args(refspecs)
            .progress(sender);
        let report = async {
            while let Some(line) = lines.recv().await {
                if line.contains("objects:") || line.contains("deltas:") {
                    progress(&self.scrub(&line));
                }
            }
        };
        let (fetched, ()) = tokio::join!(fetch.attempt(&[]), report);
        let (exit, _) = fetched?;
        // git merely warns, and leaves those refs out.
        if exit.mentions(&["shallow roots are not allowed"]) {
            return Err(bad_source(SHALLOW));
        }
        self.check(&exit, UNFETCHABLE)?;
        let Some(trace) = trace else { return Ok(true) };
        Ok(tokio::fs::read(&trace).await.with_path(&trace)?.contains_str(" --strict"))
    }

    /// Also deletes the refs that `refspecs` cover and that are not here.
    pub async fn push(&self, git: Git, refspecs: &[&str]) -> Result<()> {
        let push = self.prepare(git).args(["push", "--quiet", "--prune", "--"]).arg(&self.address);
        let (exit, _) = push.args(refspecs).attempt(&[]).await?;
        self.check(&exit, "the push failed")
    }

    /// Checks the objects of a fetch that did not.
    pub async fn fsck(&self, git: Git) -> Result<()> {
        let fsck = git.args(["fsck", "--strict", "--no-dangling", "--no-progress"]);
        let (exit, _) = fsck.attempt(&[]).await?;
        self.check(&exit, UNFETCHABLE)
    }

    /// Reports a failure as the source's, with git's reasons and without its progress lines.
    pub fn check(&self, exit: &Exit, problem: &str) -> Result<()> {
        // What comes over the network can say anything, a full disk included.
        if exit.success || (exit.disk_is_full() && !exit.mentions(&["remote"])) {
            return exit.check();
        }
        let reasons = if let Some(failure) = self.relay.as_ref().and_then(Relay::failure) {
            vec![failure]
        } else if exit.mentions(&["terminal prompts disabled"]) {
            vec!["it needs credentials, or does not exist"]
        } else {
            exit.stderr.split(['\r', '\n']).filter_map(reason).take(3).collect()
        };
        let advice = fsck::advice(&exit.stderr).map(|advice| format!("; {advice}"));
        let message = [vec![problem], reasons].concat().join(": ") + &advice.unwrap_or_default();
        Err(bad_source(self.scrub(&message)))
    }

    fn prepare(&self, git: Git) -> Git {
        let git = self.config.iter().fold(git, |git, (name, value)| git.config(name, value));
        self.environment.iter().fold(git, |git, (name, value)| git.env(name, value))
    }

    /// Makes text that the source had a hand in fit to show and to store.
    fn scrub(&self, text: &str) -> String {
        let text = text.replace(char::is_control, "");
        match &self.secret {
            Some(secret) => text.replace(secret, "***"),
            None => text,
        }
    }
}

/// git's variables for the certificate authorities that the server's own environment names.
fn trusted_certificates() -> impl Iterator<Item = (&'static str, OsString)> {
    let variables = [("GIT_SSL_CAINFO", "SSL_CERT_FILE"), ("GIT_SSL_CAPATH", "SSL_CERT_DIR")];
    variables.into_iter().filter_map(|(gits, usual)| {
        let value = env::var_os(gits).or_else(|| env::var_os(usual))?;
        // git runs in another folder.
        Some((gits, path::absolute(value).ok()?.into()))
    })
}

fn reason(line: &str) -> Option<&str> {
    if let Some((_, refusal)) = line.split_once("[remote rejected] ") {
        return Some(refusal.trim());
    }
    line.split_once("error: ").or_else(|| line.split_once("fatal: ")).map(|(_, why)| why.trim())
}

/// Reads lines of an id, a tab and a name.
pub(super) fn parse_refs(listing: &[u8]) -> Result<Refs> {
    listing
        .lines()
        .filter_map(|line| line.split_once_str("\t"))
        .filter(|(id, name)| !id.starts_with(b"ref: ") && !name.ends_with(b"^{}"))
        .map(|(id, name)| match ObjectId::from_hex(id) {
            Ok(id) if id.kind() == gix::hash::Kind::Sha1 => Ok((name.into(), id)),
            _ => Err(bad_source(NOT_SHA1)),
        })
        .collect()
}

/// For a bundle or a detached HEAD: a branch at HEAD's commit, or else any branch.
fn guess_branch(refs: &Refs) -> Option<BranchName> {
    let head = refs.get(b"HEAD".as_bstr());
    let usual = |branch: &[u8]| matches!(branch, b"main" | b"master" | b"trunk");
    refs.iter()
        .filter_map(|(name, id)| Some((id, BranchName::from_ref(name)?)))
        .min_by_key(|(id, branch)| (Some(*id) != head, !usual(branch)))
        .map(|(_, branch)| branch)
}
