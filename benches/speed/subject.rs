//! What the rows measure: a server, the repository on it, and the places to look at.

use std::collections::BTreeMap;

use serde_json::Value;
use tempfile::TempDir;

use crate::{Options, Result, client::Request, git::Git, memory::Gauge, sample, server::Server};

/// The name of the measured repository.
pub const NAME: &str = "subject";
/// How many small repositories lie beside it.
pub const OTHERS: usize = 30;

pub struct Subject {
    pub options: Options,
    pub server: Server,
    /// The hosted folder, which git's side of each row reads too.
    pub git: Git,
    pub branch: String,
    /// A commit up to 200 first parents behind the tip.
    pub base: String,
    /// Files that the tip holds, those changed most often lately first. Never empty.
    pub files: Vec<String>,
}

impl Subject {
    pub fn prepare(options: Options) -> Result<Self> {
        let scratch = TempDir::new()?;
        let source = match &options.repo {
            Some(path) => path.canonicalize()?,
            None => sample::generate(scratch.path().join("git"), options.size(20_000, 300))?.0,
        };
        let mut server = Server::new(&options.binary, Gauge::start())?;
        server.restart()?;
        eprintln!("Importing {}", source.display());
        let git = server.import(&source, NAME)?;
        for n in 0..OTHERS {
            server.create(&other(n))?;
        }
        let branch = git.text(&["symbolic-ref", "--short", "HEAD"])?;
        let line = git.text(&["rev-list", "--first-parent", "-201", "HEAD"])?;
        let base = line.lines().last().ok_or("the repository is empty")?.to_owned();
        let files = busiest_files(&git)?;
        let commits = git.text(&["rev-list", "--count", "HEAD"])?;
        println!("{commits} commits on `{branch}`, {}.\n", git.text(&["version"])?);
        Ok(Self { options, server, git, branch, base, files })
    }

    pub fn query(&self, fields: &str) -> Request {
        self.server.query(NAME, fields)
    }

    pub fn ask(&self, fields: &str) -> Result<Value> {
        self.server.ask(NAME, fields)
    }

    pub fn tip(&self) -> Result<String> {
        self.git.text(&["rev-parse", "HEAD"])
    }
}

pub fn other(n: usize) -> String {
    format!("other-{n:02}")
}

fn busiest_files(git: &Git) -> Result<Vec<String>> {
    let tree = git.text(&["ls-tree", "-r", "HEAD"])?;
    let files = tree.lines().filter(|entry| entry.starts_with("100"));
    let mut changes: BTreeMap<_, _> =
        files.filter_map(|entry| Some((entry.split_once('\t')?.1, 0))).collect();
    for path in git.text(&["log", "-2000", "--format=", "--name-only", "--no-renames"])?.lines() {
        if let Some(count) = changes.get_mut(path) {
            *count += 1;
        }
    }
    let mut files: Vec<_> = changes.keys().map(|&path| path.to_owned()).collect();
    files.sort_by_key(|path| -changes[path.as_str()]);
    if files.is_empty() { Err("the repository has no files".into()) } else { Ok(files) }
}
