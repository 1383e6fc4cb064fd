//! Files and directories.

use data_encoding::BASE64;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{
    forge::Repo,
    git::{self, BString, EntryKind, Object, Reader},
    http::{archive_response, file_response},
    model::{Action, Error, Result},
    rest::{
        call::Call,
        input::Query,
        reply::{File, Json},
    },
};

#[derive(Deserialize, IntoParams)]
pub struct At {
    /// Any revision. The default branch by default.
    r#ref: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Entry {
    name: String,
    path: String,
    /// `file`, `dir`, `symlink` or `submodule`.
    r#type: &'static str,
    sha: String,
    size: u64,
    url: String,
    /// Streams the whole file, whatever its size. Null for a directory or a submodule.
    download_url: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Content {
    #[serde(flatten)]
    entry: Entry,
    /// `base64`.
    encoding: &'static str,
    content: String,
    binary: bool,
    /// Whether `content` stops short of the file's end.
    truncated: bool,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Contents {
    File(Content),
    /// Directories first.
    Directory(Vec<Entry>),
}

/// An entry, and its size if it is a blob.
type Measured = (git::Entry, Option<u64>);

fn measured(git: &Reader, entry: git::Entry) -> Result<Measured> {
    let size = match entry.kind() {
        EntryKind::Directory | EntryKind::Submodule => None,
        _ => match git.object(entry.id)? {
            Some(Object::Blob { size, .. }) => Some(size),
            _ => None,
        },
    };
    Ok((entry, size))
}

impl Entry {
    fn of(call: &Call, repo: &Repo, revision: &[u8], (entry, size): &Measured) -> Self {
        let (urls, full_name) = (call.forge.urls(), repo.full_name());
        let contents = format!("{}/repos/{full_name}/contents", call.dialect.prefix());
        Self {
            name: entry.name().to_string(),
            path: entry.path.to_string(),
            r#type: match entry.kind() {
                EntryKind::File | EntryKind::Executable => "file",
                EntryKind::Directory => "dir",
                EntryKind::Symlink => "symlink",
                EntryKind::Submodule => "submodule",
            },
            sha: entry.id.to_string(),
            size: size.unwrap_or_default(),
            url: urls.path_at_ref(&contents, &entry.path, revision),
            download_url: size.map(|_| urls.raw(&full_name, revision, &entry.path)),
        }
    }
}

impl Content {
    async fn of(call: &Call, repo: &Repo, revision: &[u8], file: &Measured) -> Result<Self> {
        let max = call.forge.limits().inline_blob;
        let bytes = match file.1 {
            Some(_) => repo.excerpt(&repo.objects()?, &call.cancel, file.0.id, max).await?,
            None => Vec::new(),
        };
        Ok(Self {
            entry: Entry::of(call, repo, revision, file),
            encoding: "base64",
            content: BASE64.encode(&bytes),
            binary: !git::is_text(&bytes),
            truncated: file.1 > Some(max),
        })
    }
}

/// Every way to have no README reads the same, a missing repository included.
pub async fn readme(call: Call, Query(at): Query<At>) -> Result<Json<Content>> {
    let missing = || Error::not_found("README");
    let repo = call.forge.access.find(&call.caller, call.repo_key()?, Action::ReadObjects).await?;
    let repo = repo.ok_or_else(missing)?;
    let read = move |git: &Reader| {
        let (root, revision) = git.linked_root(at.r#ref.as_deref())?.ok_or_else(missing)?;
        Ok((measured(git, git.readme(&root)?.ok_or_else(missing)?)?, revision))
    };
    let (file, revision) = call.read(&repo, read).await?;
    let mut readme = Content::of(&call, &repo, &revision, &file).await?;
    // Here, unlike under `contents`, shithub documents `size` as what `content` decodes to.
    readme.entry.size = readme.entry.size.min(call.forge.limits().inline_blob);
    Ok(Json(readme))
}

pub async fn get(call: Call, Query(at): Query<At>) -> Result<Json<Contents>> {
    enum Found {
        File(Measured),
        Directory(Vec<Measured>),
    }
    let repo = call.repo(Action::ReadObjects).await?;
    let path = call.bytes("path").to_vec();
    let read = move |git: &Reader| {
        if at.r#ref.is_none() && path.is_empty() && git.head()?.is_none() {
            return Ok((Found::Directory(Vec::new()), BString::default()));
        }
        let (root, revision) =
            git.linked_root(at.r#ref.as_deref())?.ok_or_else(|| Error::not_found("reference"))?;
        let Some(tree) = git.subtree(root.clone(), &path)? else {
            let entry = git.entry(&root, &path)?.ok_or_else(|| Error::not_found("path"))?;
            return Ok((Found::File(measured(git, entry)?), revision));
        };
        let mut entries = git.entries(&tree, false, 0, usize::MAX)?.items;
        entries.sort_by_key(|entry| entry.kind() != EntryKind::Directory);
        let entries = entries.into_iter().map(|entry| measured(git, entry));
        Ok((Found::Directory(entries.collect::<Result<_>>()?), revision))
    };
    Ok(Json(match call.read(&repo, read).await? {
        (Found::File(file), revision) => {
            Contents::File(Content::of(&call, &repo, &revision, &file).await?)
        }
        (Found::Directory(entries), revision) => Contents::Directory(
            entries.iter().map(|entry| Entry::of(&call, &repo, &revision, entry)).collect(),
        ),
    }))
}

pub async fn raw(call: Call, (): ()) -> Result<File> {
    let repo = call.repo(Action::ReadObjects).await?;
    file_response(&call.conditions, &repo, call.bytes("ref").to_vec()).await.map(File)
}

pub async fn archive(call: Call, (): ()) -> Result<File> {
    let repo = call.repo(Action::ReadObjects).await?;
    archive_response(&call.conditions, &repo, call.bytes("ref")).await.map(File)
}
