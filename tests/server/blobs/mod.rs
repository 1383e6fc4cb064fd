//! The store for large files, in the data folder and on S3.

mod moving;
mod outages;
mod storing;

use std::fs;

use crate::support::*;

/// A running server on which alice has pushed `demo`.
struct Site {
    server: Server,
    alice: Caller,
    repo: Repo,
}

impl Site {
    fn on(mut server: Server) -> Self {
        server.serve("");
        let alice = server.user("alice");
        let repo = alice.create("demo", "PRIVATE");
        Git::with_readme().push(&alice.remote(&repo));
        Self { server, alice, repo }
    }

    fn upload(&self, filename: &str, content: &[u8]) -> Reply {
        self.alice.upload(&self.repo, "trunk", filename, content)
    }

    /// An artifact and an LFS object, which [`Self::assert_served_by`] asks for.
    fn add_files(&self) {
        self.upload("notes.txt", b"notes").value();
        assert!(self.alice.lfs_put(&self.repo, &noise(600_000)).status().is_success());
    }

    #[track_caller]
    fn assert_served_by(&self, server: &Server) {
        let (alice, object) = (server.anonymous().with_token(self.alice.token()), noise(600_000));
        assert_eq!(alice.get(&artifact_url("notes.txt", b"notes")).text().unwrap(), "notes");
        assert!(alice.lfs_get(&self.repo, &object).bytes().unwrap() == object);
        assert_contains(&server.cli("check").ok(), "No damage");
    }
}

fn artifact_url(filename: &str, content: &[u8]) -> String {
    format!("/query/artifact/sha256:{}/{filename}", lfs_oid(content))
}
