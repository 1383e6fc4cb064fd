//! Commits a mailbox's patches one after another, or a plain diff.

use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

use super::{
    failure::invalid,
    index::{Index, printed_id},
    mailbox::{Author, Mail, is_mailbox},
};
use crate::{
    concurrency::Cancel,
    git::{
        ByteSlice, ObjectId, Quarantine, Signature,
        write::message::{check_message, strip_space},
    },
    model::{Error, Result},
};

/// Of all the files, trees and commits that a series makes. git's checks hold them in memory.
const MAX_NEW_BYTES: u64 = 64 << 20;

/// A mailbox or a plain diff, as somebody saved it.
pub struct PatchSeries {
    text: String,
    /// Only a plain diff has one.
    message: Option<String>,
}

impl PatchSeries {
    pub fn new(text: &str, message: Option<String>) -> Result<Self> {
        // Files that were joined have a byte-order mark each.
        let text = text.trim_start_matches('\u{feff}').trim_start();
        let text = text.replace("\n\u{feff}From ", "\nFrom ");
        let message = message.filter(|message| !message.trim().is_empty());
        let problem = match (is_mailbox(text.as_bytes()), &message) {
            _ if text.is_empty() => return Err(invalid("the patch is empty")),
            (true, Some(_)) => "a mailbox has its own messages; leave message out",
            (false, None) => "the patch is no mailbox from git format-patch, so it needs a message",
            _ => {
                message.as_deref().map(check_message).transpose()?;
                return Ok(Self { text, message });
            }
        };
        Err(Error::invalid("message", problem))
    }
}

/// The commits so far.
struct Progress<'a> {
    quarantine: &'a Quarantine,
    committer: &'a Signature,
    index: Index<'a>,
    tip: Option<ObjectId>,
}

impl Progress<'_> {
    async fn commit(&mut self, Mail { name, author, message, diff }: Mail) -> Result<()> {
        let tree = self.index.apply(diff, &name).await?;
        let now = self.committer.time.format("@%s %z").to_string();
        let date = author.date.as_ref().map_or(now.as_bytes(), |date| date.as_slice());
        let git = self
            .quarantine
            .git()
            .env("GIT_AUTHOR_NAME", OsStr::from_bytes(&author.name))
            .env("GIT_AUTHOR_EMAIL", OsStr::from_bytes(&author.email))
            .env("GIT_AUTHOR_DATE", OsStr::from_bytes(date))
            .env("GIT_COMMITTER_NAME", &self.committer.name)
            .env("GIT_COMMITTER_EMAIL", &self.committer.email)
            .env("GIT_COMMITTER_DATE", &now)
            .config("core.fsync", "none")
            .args(["commit-tree", &tree.to_string()])
            .args(
                self.tip.map(|parent| ["-p".to_owned(), parent.to_string()]).into_iter().flatten(),
            );
        let (exit, id) = git.attempt(&strip_space(&message)).await?;
        self.quarantine.check_patch(&exit, &name)?;
        self.tip = Some(printed_id(&id)?);
        Ok(())
    }
}

impl Quarantine {
    /// Writes a commit for each patch on top of `base`, and returns the last. No ref moves.
    pub async fn apply_patches(
        &self,
        base: Option<ObjectId>,
        series: &PatchSeries,
        committer: &Signature,
        cancel: &Cancel,
    ) -> Result<ObjectId> {
        if let Some(base) = base {
            self.require_bounded_tree(base, cancel).await?;
        }
        let index = Index::of(self, base, cancel).await?;
        let mut progress = Progress { quarantine: self, committer, index, tip: base };
        if let Some(message) = &series.message {
            let (name, email) = (committer.name.as_str().into(), committer.email.as_str().into());
            let (message, diff) = (message.clone().into(), series.text.clone().into());
            let author = Author { name, email, date: None };
            progress.commit(Mail { name: "the patch".to_owned(), author, message, diff }).await?;
        } else {
            let mut number = 1;
            for file in self.split_mailbox(series.text.as_bytes()).await? {
                if let Some(mail) = self.read_mail(file, number).await? {
                    progress.commit(mail).await?;
                    number += 1;
                }
            }
        }
        let tip = progress.tip.filter(|tip| Some(*tip) != base);
        let tip = tip.ok_or_else(|| invalid("the mailbox holds a cover letter, but no patch"))?;
        if self.new_bytes().await? > MAX_NEW_BYTES {
            let most = MAX_NEW_BYTES >> 20;
            return Err(invalid(format!(
                "the patched files take over {most} MiB; push them with git"
            )));
        }
        self.require_bounded_tree(tip, cancel).await.map(|()| tip)
    }

    /// A few small trees can stand for billions of files, which an index would list one by one.
    async fn require_bounded_tree(&self, commit: ObjectId, cancel: &Cancel) -> Result<()> {
        let objects = self.objects();
        let measured = objects.read_heavy(cancel, move |git| git.require_bounded(commit)).await;
        measured.map_err(|error| error.for_field("patch"))
    }

    /// The size of the quarantine's own objects, inflated.
    async fn new_bytes(&self) -> Result<u64> {
        let git = self.git().env("GIT_ALTERNATE_OBJECT_DIRECTORIES", "");
        let git = git.args(["cat-file", "--batch-all-objects", "--batch-check=%(objectsize)"]);
        let (exit, sizes) = self.run_heavy(git, &[]).await?;
        exit.check()?;
        Ok(sizes.to_str_lossy().lines().filter_map(|size| size.parse::<u64>().ok()).sum())
    }
}
