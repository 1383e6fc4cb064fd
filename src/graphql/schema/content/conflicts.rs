//! The conflicts that a merge would meet.

use async_graphql::{Context, Enum, Object};

use super::{blob::Blob, git_source::Git};
use crate::{
    forge,
    git::{Divergence, ObjectId},
    graphql::session::Session,
    model::Result,
};

/// Why git cannot merge a path by itself.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::git::ConflictKind")]
enum ConflictKind {
    /// Both sides changed the same lines, or the same binary file.
    Content,
    /// Each side added a different file here.
    AddAdd,
    /// One side changed the file, and the other deleted it.
    ModifyDelete,
    /// One side renamed the file or its folder, and the other renamed, deleted or added to it.
    Rename,
    /// One side has a file where the other has a folder. The file's path gains `~ours` or `~theirs`.
    FileDirectory,
    /// Any other cause, such as a submodule that both sides moved, or a file against a link.
    Other,
}

pub struct MergeConflict {
    base: Git,
    head: Git,
    found: forge::MergeConflict,
}

pub async fn list_conflicts(
    ctx: &Context<'_>,
    base: &Git,
    head: &Git,
    divergence: &Divergence,
) -> Result<Vec<MergeConflict>> {
    let session = Session::of(ctx)?;
    let wants_text = ctx.field().selection_set().any(|field| field.name() == "marked");
    let max_marked = wants_text.then_some(session.forge.limits().inline_blob);
    let found = head.content().conflicts(base.content(), divergence, max_marked).await?;
    session.charge_items(ctx, found.len())?;
    let texts = found.iter().filter_map(|conflict| conflict.marked.as_ref());
    session.charge_loaded(texts.map(|text| text.len() as u64).sum())?;
    let show = |found| MergeConflict { base: base.clone(), head: head.clone(), found };
    Ok(found.into_iter().map(show).collect())
}

async fn blob(git: &Git, id: Option<ObjectId>) -> Result<Option<Blob>> {
    let Some(id) = id else { return Ok(None) };
    Blob::named(git, id).await.map(Some)
}

/// A path that git cannot merge by itself. A side is null if it has no file there.
#[Object]
impl MergeConflict {
    /// From the root. It is the path that a resolution names.
    async fn path(&self) -> String {
        self.found.path.to_string()
    }

    /// The cause.
    async fn kind(&self) -> ConflictKind {
        self.found.kind.into()
    }

    /// The file before the two sides parted.
    async fn base(&self) -> Result<Option<Blob>> {
        blob(&self.head, self.found.base).await
    }

    /// The file in the comparison's base, which is merged into.
    async fn ours(&self) -> Result<Option<Blob>> {
        blob(&self.base, self.found.ours).await
    }

    /// The file in the comparison's head.
    async fn theirs(&self) -> Result<Option<Blob>> {
        blob(&self.head, self.found.theirs).await
    }

    /// The whole file as git would leave it, with conflict markers around the lines that both sides
    /// changed. Null unless it is UTF-8 text within the inline limit of 1 MiB.
    async fn marked(&self) -> Option<&str> {
        self.found.marked.as_deref()
    }
}
