//! Real git-lfs, and LFS's HTTP API.

use data_encoding::HEXLOWER;
use reqwest::{Method, blocking::Response};
use sha2::{Digest, Sha256};

use super::{Caller, Git, Repo, Value, json};

/// The id that LFS gives to `content`.
pub fn lfs_oid(content: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(content))
}

/// The file that git holds in place of `content`.
pub fn lfs_pointer(content: &[u8]) -> String {
    let (oid, size) = (lfs_oid(content), content.len());
    format!("version https://git-lfs.github.com/spec/v1\noid sha256:{oid}\nsize {size}\n")
}

impl Git {
    /// A repository without commits, in which git-lfs takes every `*.bin`.
    pub fn with_lfs() -> Self {
        let git = Self::init();
        git.install_lfs();
        git.write(".gitattributes", "*.bin filter=lfs diff=lfs merge=lfs -text\n");
        git
    }

    /// Sets up git-lfs's filters and hooks, in this repository alone.
    pub fn install_lfs(&self) {
        self.run("lfs install --local");
        self.run("config lfs.transfer.maxretries 1");
    }

    /// A clone whose work tree has the content of its LFS files. All of it must come.
    #[track_caller]
    pub fn lfs_clone_of(source: &str) -> Self {
        let git = Self::clone_of(source);
        git.install_lfs();
        git.run("lfs pull");
        git
    }

    /// A file of the work tree.
    #[track_caller]
    pub fn content(&self, path: &str) -> Vec<u8> {
        std::fs::read(self.path().join(path)).unwrap()
    }
}

impl Caller {
    /// Posts JSON to `route`, such as `objects/batch`, of the repository's LFS server.
    pub fn lfs_post(&self, repo: &Repo, route: &str, body: &Value) -> Response {
        let request = self.request(Method::POST, &format!("/{}.git/info/lfs/{route}", repo.path));
        let request = request.header("Content-Type", "application/vnd.git-lfs+json");
        request.body(body.to_string()).send().unwrap()
    }

    /// Asks to `upload` or `download` one object.
    pub fn lfs_batch(&self, repo: &Repo, operation: &str, content: &[u8]) -> Response {
        let objects = json!([{ "oid": lfs_oid(content), "size": content.len() }]);
        self.lfs_post(repo, "objects/batch", &json!({ "operation": operation, "objects": objects }))
    }

    /// Uploads one object, with no batch before it.
    pub fn lfs_put(&self, repo: &Repo, content: &[u8]) -> Response {
        let target = format!("{}/{}", object_path(repo, content), content.len());
        self.request(Method::PUT, &target).body(content.to_vec()).send().unwrap()
    }

    /// Downloads the object that has this content, with no batch before it.
    pub fn lfs_get(&self, repo: &Repo, content: &[u8]) -> Response {
        self.get(&object_path(repo, content))
    }
}

fn object_path(repo: &Repo, content: &[u8]) -> String {
    format!("/{}.git/info/lfs/objects/{}", repo.path, lfs_oid(content))
}
