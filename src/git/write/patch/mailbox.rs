//! Reads a mailbox, with `git mailsplit` and `git mailinfo`.

use std::{ffi::OsString, fs, path::PathBuf};

use super::{failure::invalid, line_endings::without_added_crs};
use crate::{
    git::{
        BString, ByteSlice, Quarantine,
        disk::{self, blocking},
    },
    model::{Result, WithPath},
};

const MAX_MAILS: usize = 250;
/// Of an author's name, address or date, which go to git in its environment.
const LONGEST_HEADER: usize = 1024;

/// One commit to make.
pub(super) struct Mail {
    /// What errors call it.
    pub name: String,
    pub author: Author,
    pub message: Vec<u8>,
    pub diff: Vec<u8>,
}

/// As the mail has it. git parses the date, and trims the rest.
pub(super) struct Author {
    pub name: BString,
    pub email: BString,
    pub date: Option<BString>,
}

fn headers(mail: &[u8]) -> impl Iterator<Item = &[u8]> {
    mail.lines().take_while(|line| !line.is_empty())
}

fn header<'a>(mail: &'a [u8], name: &str) -> Option<&'a [u8]> {
    headers(mail).find_map(|line| {
        let (found, value) = line.split_once_str(":")?;
        found.eq_ignore_ascii_case(name.as_bytes()).then(|| value.trim_ascii())
    })
}

pub(super) fn is_mailbox(text: &[u8]) -> bool {
    header(text, "From").is_some()
}

/// By its number, as in `[PATCH v2 00/12]`. It may well hold a diff, against the earlier version.
fn is_cover_letter(mail: &[u8]) -> bool {
    let subject = header(mail, "Subject").unwrap_or_default();
    let tags = subject.split_inclusive(|byte| *byte == b']').map(<[u8]>::trim_ascii);
    let tags = tags.map_while(|tag| tag.strip_prefix(b"[")?.strip_suffix(b"]"));
    let mut numbers = tags.flat_map(|tag| tag.fields()).filter_map(|it| it.split_once_str("/"));
    numbers.any(|(number, _)| !number.is_empty() && number.iter().all(|digit| *digit == b'0'))
}

impl Quarantine {
    /// A file for each mail, in order.
    pub(super) async fn split_mailbox(&self, mailbox: &[u8]) -> Result<Vec<PathBuf>> {
        // git starts a mail at no other line, and would write a file for each.
        let starts = mailbox.lines().filter(|it| it.starts_with(b"From ") && it.contains(&b':'));
        if starts.count() > MAX_MAILS {
            let problem = format!("a mailbox has at most {MAX_MAILS} mails; send it in parts");
            return Err(invalid(problem));
        }
        let folder = self.file("mails");
        tokio::fs::create_dir(&folder).await.with_path(&folder)?;
        let output = OsString::from_iter(["-o".as_ref(), folder.as_os_str()]);
        let git = self.git().args(["mailsplit", "-b", "--keep-cr"]).arg(output);
        self.check_patch(&self.run_heavy(git, mailbox).await?.0, "the mailbox")?;
        blocking(move || Ok(disk::names(&folder)?.iter().map(|it| folder.join(it)).collect())).await
    }

    /// `None` for a cover letter. `number` is its place among the patches.
    pub(super) async fn read_mail(&self, file: PathBuf, number: usize) -> Result<Option<Mail>> {
        let mail =
            blocking(move || fs::read(&file).with_path(&file).map(without_added_crs)).await?;
        if is_cover_letter(&mail) {
            return Ok(None);
        }
        let files = [self.file("message"), self.file("diff")];
        let git = self.git().args(["mailinfo", "-u", "--quoted-cr=nowarn"]).args(&files);
        let (exit, info) = self.run_heavy(git, &mail).await?;
        self.check_patch(&exit, &format!("patch {number}"))?;
        let [body, diff] = files.map(|file| move || fs::read(&file).with_path(&file));
        let (body, diff) = (blocking(body).await?, blocking(diff).await?);

        let subject = header(&info, "Subject").unwrap_or_default();
        let name = format!("patch {number} (\"{:.80}\")", subject.to_str_lossy());
        let field = |key| match header(&info, key) {
            Some(value) if value.len() > LONGEST_HEADER || value.contains(&0) => Err(invalid(
                format!("the {key} of {name} has a NUL, or over {LONGEST_HEADER} bytes"),
            )),
            value => Ok(value.filter(|value| !value.is_empty()).map(BString::from)),
        };
        let Some((author, email)) = field("Author")?.zip(field("Email")?) else {
            return Err(invalid(format!("{name} needs a header From: NAME <ADDRESS>")));
        };
        let author = Author { name: author, email, date: field("Date")? };
        Ok(Some(Mail { name, author, message: [subject, b"\n\n", &body].concat(), diff }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cover_letter_is_number_zero() {
        let is_cover = |subject| is_cover_letter(format!("subject: {subject}\n\n").as_bytes());
        assert!(["[PATCH 0/2] a", "[list] [RFC PATCH v2 00/12]"].into_iter().all(is_cover));
        assert!(!["[PATCH 10/12] a", "[PATCH] a [0/0]", "[PATCH] 0/0"].into_iter().any(is_cover));
    }
}
