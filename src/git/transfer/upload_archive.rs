//! The request of `git archive --remote`, checked before `upload-archive` sees it.

use tokio::io::{AsyncBufRead, AsyncReadExt};

use super::pkt_line;
use crate::{
    git::{BString, ByteSlice, Reader},
    model::{Error, Result},
};

const MAX_REQUEST: u64 = 32 * 1024;
/// git takes no more.
const MAX_ARGUMENTS: usize = 64;
/// git's other options name files on the server.
const OPTIONS: [&str; 7] =
    ["", "format", "list", "mtime", "prefix", "verbose", "worktree-attributes"];

#[derive(Clone)]
pub struct ArchiveRequest {
    arguments: Vec<BString>,
}

impl ArchiveRequest {
    pub async fn read(input: impl AsyncBufRead + Unpin) -> Result<Self> {
        let malformed = || {
            let problem = format!(
                "expected up to {MAX_ARGUMENTS} arguments of git archive, in {MAX_REQUEST} bytes"
            );
            Error::invalid("arguments", problem)
        };
        let (mut input, mut arguments) = (input.take(MAX_REQUEST), Vec::new());
        while arguments.len() <= MAX_ARGUMENTS {
            let packet = pkt_line::read(&mut input).await.ok().flatten().ok_or_else(malformed)?;
            if packet.is_empty() {
                return Ok(Self { arguments });
            }
            let line = packet.strip_suffix(b"\n").unwrap_or(&packet);
            // git would read only up to a NUL, and so not what is checked here.
            let argument = line.strip_prefix(b"argument ").filter(|it| !it.contains(&0));
            let argument = BString::from(argument.ok_or_else(malformed)?);
            if !is_served(&argument.to_str_lossy()) {
                let problem = format!("the option {argument:?} of git archive is not served");
                return Err(Error::invalid("arguments", problem));
            }
            arguments.push(argument);
        }
        Err(malformed())
    }

    /// Fails if an argument names a tree that is too large to list, which git would hold in memory.
    pub fn require_bounded(&self, git: &Reader) -> Result<()> {
        for argument in &self.arguments {
            let name = argument.split_str(":").next().unwrap_or_default();
            if let Some((id, [])) = git.split_revision(name)?
                && let Some(root) = git.root(id)?
            {
                git.count_entries(&root, true)?;
            }
        }
        Ok(())
    }

    pub fn encode(&self) -> Vec<u8> {
        let lines = self.arguments.iter().map(|it| [b"argument ", it.as_slice(), b"\n"].concat());
        lines.chain([Vec::new()]).flat_map(|line| pkt_line::encode(&line)).collect()
    }
}

fn is_served(argument: &str) -> bool {
    if let Some(option) = argument.strip_prefix("--") {
        return OPTIONS.contains(&option.split_once('=').map_or(option, |(name, _)| name));
    }
    let letters = argument.strip_prefix('-').unwrap_or_default();
    letters.chars().all(|letter| matches!(letter, '0'..='9' | 'l' | 'v'))
}
