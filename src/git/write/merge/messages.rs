//! The messages that git proposes for a merge, a squash and a revert.

use crate::{
    git::{BranchName, Commit, ObjectId, Reader, RefKind, Signature, short_id},
    model::Result,
};

/// How many commits the message of a squash lists.
const MAX_SQUASHED: usize = 250;

impl Reader {
    /// `head` is a revision of this repository, whose name is `source` if `into` is in another.
    pub fn merge_message(
        &self,
        head: &str,
        source: Option<&str>,
        into: &BranchName,
    ) -> Result<String> {
        // A full id means the object, even if a ref has it as its name.
        let is_id = ObjectId::from_hex(head.as_bytes()).is_ok();
        let what = match self.find_ref(head.as_bytes())?.filter(|_| !is_id) {
            Some(it) if it.kind() == RefKind::Branch => format!("branch '{}'", it.short_name()),
            Some(it) if it.kind() == RefKind::Tag => format!("tag '{}'", it.short_name()),
            _ => format!("commit '{head}'"),
        };
        let source = source.map(|name| format!(" of {name}")).unwrap_or_default();
        let into = if **into == "master" { String::new() } else { format!(" into {into}") };
        Ok(format!("Merge {what}{source}{into}"))
    }

    /// `commits` are in the order of a log.
    pub fn squash_message(&self, commits: &[ObjectId]) -> Result<String> {
        let mut lines = vec!["Squashed commit of the following:".to_owned()];
        for id in commits.iter().take(MAX_SQUASHED) {
            let commit = self.commit(*id)?;
            lines.push(format!("\ncommit {id}"));
            if commit.parents.len() > 1 {
                let parents = Vec::from_iter(commit.parents.iter().copied().map(short_id));
                lines.push(format!("Merge: {}", parents.join(" ")));
            }
            let Signature { name, email, time } = &commit.author;
            lines.push(format!("Author: {name} <{email}>"));
            lines.push(format!("Date:   {}\n", time.format("%a %b %-d %H:%M:%S %Y %z")));
            let indent = |line| format!("    {line}").trim_end().to_owned();
            lines.extend(commit.message.trim_end().lines().map(indent));
        }
        if commits.len() > MAX_SQUASHED {
            lines.push(format!("\nAnd {} earlier commits.", commits.len() - MAX_SQUASHED));
        }
        Ok(lines.join("\n").replace('\0', ""))
    }

    /// `parent` is the one that `commit` is reverted to.
    pub fn revert_message(&self, id: ObjectId, parent: Option<ObjectId>) -> Result<String> {
        self.inspect(id, |commit: &Commit| {
            let first_line = commit.message.trim_start().split(['\n', '\0']).next();
            let first_line = first_line.unwrap_or_default();
            let subject = match first_line.strip_prefix("Revert \"") {
                Some(rest) if !rest.starts_with("Revert \"") => format!("Reapply \"{rest}"),
                _ => format!("Revert \"{first_line}\""),
            };
            let mainline = parent.filter(|_| commit.parents.len() > 1);
            let reversing = mainline.map(|parent| format!(", reversing\nchanges made to {parent}"));
            format!("{subject}\n\nThis reverts commit {id}{}.", reversing.unwrap_or_default())
        })
    }
}
