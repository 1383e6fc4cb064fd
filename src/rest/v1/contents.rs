//! Files and directories.

use data_encoding::BASE64;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{
    forge::{PathContents, Repo, RepoContent, SizedEntry},
    git::{self, EntryKind},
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

impl Entry {
    fn of(
        call: &Call,
        repo: &Repo,
        revision: &[u8],
        SizedEntry { entry, size }: &SizedEntry,
    ) -> Self {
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
    async fn of(
        call: &Call,
        content: &RepoContent,
        revision: &[u8],
        file: &SizedEntry,
    ) -> Result<Self> {
        let max = call.forge.limits().inline_blob;
        let bytes = match file.size {
            Some(_) => content.blob_prefix(file.entry.id, max).await?,
            None => Vec::new(),
        };
        Ok(Self {
            entry: Entry::of(call, content.repo(), revision, file),
            encoding: "base64",
            content: BASE64.encode(&bytes),
            binary: !git::is_text(&bytes),
            truncated: file.size > Some(max),
        })
    }
}

/// Every way to have no README reads the same, a missing repository included.
pub async fn readme(call: Call, Query(at): Query<At>) -> Result<Json<Content>> {
    let missing = || Error::not_found("README");
    let repo = call.forge.access.find(&call.caller, call.repo_key()?, Action::ReadObjects).await?;
    let content = repo.ok_or_else(missing)?.content(&call.cancel)?;
    let (file, revision) = content.readme_contents(at.r#ref).await?.ok_or_else(missing)?;
    let mut readme = Content::of(&call, &content, &revision, &file).await?;
    // Here, unlike under `contents`, shithub documents `size` as what `content` decodes to.
    readme.entry.size = readme.entry.size.min(call.forge.limits().inline_blob);
    Ok(Json(readme))
}

pub async fn get(call: Call, Query(at): Query<At>) -> Result<Json<Contents>> {
    let content = call.content().await?;
    let (found, revision) = content.path_contents(at.r#ref, call.bytes("path").to_vec()).await?;
    Ok(Json(match found {
        PathContents::File(file) => {
            Contents::File(Content::of(&call, &content, &revision, &file).await?)
        }
        PathContents::Directory(entries) => Contents::Directory(
            entries.iter().map(|it| Entry::of(&call, content.repo(), &revision, it)).collect(),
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
