//! Real git: the client under test, and the oracle for git data.

use std::{fs, path::Path, process::Command};

use tempfile::TempDir;

use super::{Run, isolated};

/// A work tree in a temporary directory. Its identity and dates are fixed, and so are its ids.
pub struct Git {
    directory: TempDir,
}

impl Git {
    /// An empty directory, in which to run `clone ... .` or `ls-remote`.
    pub fn nowhere() -> Self {
        Self { directory: TempDir::new().unwrap() }
    }

    /// A repository without commits, on the branch `trunk`.
    pub fn init() -> Self {
        let git = Self::nowhere();
        git.run("init --template= --initial-branch=trunk");
        git
    }

    /// A repository with one commit, which adds `README.md`.
    pub fn with_readme() -> Self {
        let git = Self::init();
        git.commit("README.md", "# Demo\n");
        git
    }

    /// Clones `source`, which is a URL and may follow flags.
    #[track_caller]
    pub fn clone_of(source: &str) -> Self {
        let git = Self::nowhere();
        git.run(&format!("clone --template= {source} ."));
        git
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    /// Any program, set up so that git behaves the same when that program runs it.
    pub fn program(&self, program: &str) -> Command {
        let mut command = isolated(program);
        command.current_dir(self.path());
        for role in ["AUTHOR", "COMMITTER"] {
            command.env(format!("GIT_{role}_NAME"), "Alice");
            command.env(format!("GIT_{role}_EMAIL"), "alice@example.com");
            command.env(format!("GIT_{role}_DATE"), "2024-01-31T12:00:00+02:00");
        }
        command
    }

    /// A git command. `words` is split at spaces.
    pub fn command(&self, words: &str) -> Command {
        let mut command = self.program("git");
        command.args(["-c", "maintenance.auto=false"]).args(words.split_whitespace());
        command
    }

    /// Its output. It must succeed.
    #[track_caller]
    pub fn run(&self, words: &str) -> String {
        self.command(words).ok()
    }

    #[track_caller]
    pub fn lines(&self, words: &str) -> Vec<String> {
        self.run(words).lines().map(str::to_owned).collect()
    }

    /// Its standard error. It must fail.
    #[track_caller]
    pub fn fails(&self, words: &str) -> String {
        self.command(words).fails()
    }

    /// The object that `revspec` names.
    #[track_caller]
    pub fn id(&self, revspec: &str) -> String {
        self.command("rev-parse --verify").arg(revspec).ok()
    }

    /// Writes a file and its folders, without committing.
    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Writes a file, commits the whole work tree and returns the commit's id.
    #[track_caller]
    pub fn commit(&self, path: &str, content: impl AsRef<[u8]>) -> String {
        self.write(path, content);
        self.commit_all(&format!("Write {path}"))
    }

    /// Commits the whole work tree and returns the commit's id.
    #[track_caller]
    pub fn commit_all(&self, message: &str) -> String {
        self.run("add --all");
        self.command("commit --allow-empty --message").arg(message).ok();
        self.id("HEAD")
    }

    /// Pushes every branch and tag.
    #[track_caller]
    pub fn push(&self, remote: &str) {
        self.run(&format!("push {remote} refs/heads/*:refs/heads/* refs/tags/*:refs/tags/*"));
    }

    /// What `name` points at on `remote`, if it exists there.
    #[track_caller]
    pub fn remote_id(&self, remote: &str, name: &str) -> Option<String> {
        self.run(&format!("ls-remote {remote} {name}")).split_once('\t').map(|(id, _)| id.into())
    }
}
