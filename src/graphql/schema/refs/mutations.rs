//! Commits and refs, without a clone.

use async_graphql::{Context, InputObject, Object};
use data_encoding::BASE64;

use super::branch_update::BranchUpdate;
use crate::{
    forge::{CommitRequest, PatchRequest, RefRequest, TagRequest},
    git::{self, FileAction, FileEditRequest, Signature},
    graphql::{
        schema::{Commit, Git, Ref, inputs::by_id, scalars::Time},
        session::Session,
    },
    model::{Error, Result, text::quoted},
};

/// One file's change: exactly one of `text`, `base64`, `moveFrom` and `delete`.
#[derive(InputObject)]
pub(super) struct FileChangeInput {
    /// From the root, such as `src/main.rs`. Folders are made as needed.
    path: String,
    /// Its new content.
    text: Option<String>,
    /// Its new content, for bytes that are not text.
    base64: Option<String>,
    /// The file or folder that moves to `path`.
    move_from: Option<String>,
    /// Removes the file or folder.
    delete: Option<bool>,
    /// By default a file keeps its mode, and a new one is not executable.
    executable: Option<bool>,
}

impl TryFrom<FileChangeInput> for FileEditRequest {
    type Error = Error;

    fn try_from(input: FileChangeInput) -> Result<Self> {
        let FileChangeInput { path, text, base64, move_from, delete, executable } = input;
        let action = match (text, base64, move_from, delete.unwrap_or_default()) {
            (Some(text), None, None, false) => FileAction::Write(text.into()),
            (None, Some(encoded), None, false) => {
                // `base64` and similar programs wrap their lines.
                let encoded: String = encoded.split_ascii_whitespace().collect();
                FileAction::Write(BASE64.decode(encoded.as_bytes()).map_err(|error| {
                    Error::invalid(
                        "base64",
                        format!("the content of {} is not base64: {error}", quoted(&path)),
                    )
                })?)
            }
            (None, None, Some(source), false) => FileAction::MoveFrom(source.into()),
            (None, None, None, true) => FileAction::Delete,
            _ => {
                let problem = format!(
                    "give {} exactly one of text, base64, moveFrom and delete",
                    quoted(&path)
                );
                return Err(Error::invalid("changes", problem));
            }
        };
        Ok(Self { path: path.into(), action, executable })
    }
}

/// Who made a commit, and when.
#[derive(InputObject)]
pub(super) struct SignatureInput {
    /// Their name.
    name: String,
    /// Their email address.
    email: String,
    /// Now by default. Its offset is kept.
    time: Option<Time>,
}

impl SignatureInput {
    pub(super) fn or_at(self, now: Time) -> Signature {
        Signature { name: self.name, email: self.email, time: self.time.unwrap_or(now).0 }
    }
}

/// The update of one ref.
#[derive(InputObject)]
struct RefUpdateInput {
    /// The full name, such as `refs/heads/trunk`.
    name: String,
    /// The id that it must hold now. Null demands that it is new.
    expected: Option<String>,
    /// An id, or any other revision. Null deletes the ref.
    target: Option<String>,
    /// False allows only a new ref or a fast-forward. Anything else, such as moving a tag or
    /// deleting, is then CONFLICT with the reason DIVERGED.
    #[graphql(default_with = "Some(true)")]
    force: Option<bool>,
}

#[derive(Default)]
pub struct RefMutations;

#[Object]
impl RefMutations {
    /// Makes one commit of many files, under the rules and hooks of a push. Needs the WRITE role and
    /// OBJECTS:RW.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn create_commit(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Its short name. In an empty repository it is made.")] branch: String,
        #[graphql(desc = "The commit's message.")] message: String,
        #[graphql(desc = "They all apply to the parent at once.")] changes: Vec<FileChangeInput>,
        #[graphql(
            desc = "CONFLICT unless the branch is at this id. Forty zeros begin a new history."
        )]
        expected_head: Option<String>,
        #[graphql(desc = "The caller by default, with a no-reply address.")] author: Option<
            SignatureInput,
        >,
        #[graphql(desc = "If the branch does not exist, it starts at this revision.")] from: Option<
            String,
        >,
    ) -> Result<Commit> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        caller.require_pusher()?;
        let author = author.map(|author| author.or_at(forge.now().into()));
        let changes = changes.into_iter().map(TryInto::try_into).collect::<Result<_>>()?;
        let request = CommitRequest { branch, message, changes, expected_head, author, from };
        let (repo, id) = forge.refs.create_commit(caller, by_id(repo_id), request).await?;
        Ok(Commit::new(&Git::open(ctx, &repo)?, id))
    }

    /// Commits patches as `git am` does, all or none, under the rules and hooks of a push. One that
    /// does not apply is CONFLICT with the reason PATCH_FAILED. Needs the WRITE role and OBJECTS:RW.
    async fn apply_patch(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Its short name. In an empty repository it is made.")] branch: String,
        #[graphql(desc = "The output of `git format-patch`, or a plain diff.")] patch: String,
        #[graphql(desc = "The commit's message, for a plain diff only.")] message: Option<String>,
        #[graphql(desc = "CONFLICT unless the branch is at this id.")] expected_head: Option<
            String,
        >,
    ) -> Result<BranchUpdate> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let request = PatchRequest { branch, patch, message, expected_head };
        Ok(BranchUpdate(forge.refs.apply_patch(caller, by_id(repo_id), request, cancel).await?))
    }

    /// Makes a tag, under the rules and hooks of a push. One that exists is CONFLICT with the reason
    /// NAME_TAKEN. Needs the WRITE role and OBJECTS:RW.
    async fn create_tag(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "Its short name, such as `v1.0`.")] name: String,
        #[graphql(desc = "An id, or any other revision.")] target: String,
        #[graphql(desc = "Makes it an annotated tag, by the caller.")] message: Option<String>,
    ) -> Result<Ref> {
        let Session { forge, caller, cancel, .. } = Session::of(ctx)?;
        let request = TagRequest { name, target, message };
        let (repo, tag) = forge.refs.create_tag(caller, by_id(repo_id), request, cancel).await?;
        Ok(Ref::new(&Git::open(ctx, &repo)?, tag))
    }

    /// Creates, moves and deletes refs, all or none, under the rules and hooks of a push. Returns
    /// them in order, with null for a deleted one. Needs the WRITE role and OBJECTS:RW.
    async fn update_refs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The repository.")] repo_id: i64,
        #[graphql(desc = "At most 1,000.")] updates: Vec<RefUpdateInput>,
    ) -> Result<Vec<Option<Ref>>> {
        let Session { forge, caller, .. } = Session::of(ctx)?;
        let requests =
            updates.into_iter().map(|RefUpdateInput { name, expected, target, force }| {
                RefRequest { name, expected, target, force: force.unwrap_or(true) }
            });
        let (repo, made) =
            forge.refs.update_refs(caller, by_id(repo_id), requests.collect()).await?;
        let git = Git::open(ctx, &repo)?;
        let refs = made.into_iter().map(|update| {
            Some(Ref::new(&git, git::Ref { name: update.name.into(), target: update.new? }))
        });
        Ok(refs.collect())
    }
}
