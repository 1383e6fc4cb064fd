//! Folders, their entries and READMEs.

use async_graphql::{Context, ID, Object, Value};

use super::{
    blob::Blob,
    commit::Commit,
    git_source::Git,
    lfs_object::LfsObject,
    object::{GitObject, Submodule},
};
use crate::{
    forge::Treeish,
    git::{self, ByteSlice, Origin, TreePlace, short_id},
    graphql::{
        schema::{
            enums::{EntryKind, ObjectType},
            lines::Lines,
            node_id::{GitNode, Location},
            paging::{Hex, Paged, Pager, split},
            scalars::{Cursor, Url},
        },
        session::Session,
    },
    model::Result,
};

/// How many highlighted lines take the memory of one field, and so cost as much.
const LINES_PER_FIELD: usize = 5;

pub struct Tree {
    git: Git,
    tree: TreePlace,
}

impl Tree {
    pub fn new(git: &Git, tree: TreePlace) -> Self {
        Self { git: git.clone(), tree }
    }
}

/// A cursor names the very tree that it began in, so its pages add up while the branch moves.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
struct EntriesPosition(Hex, Option<Hex>, Hex, usize);

impl EntriesPosition {
    fn new(tree: &TreePlace, skip: usize) -> Self {
        Self(Hex(tree.id), tree.origin.commit.map(Hex), Hex(tree.origin.root), skip)
    }

    fn resume(self, path: git::BString) -> (TreePlace, usize) {
        let Self(Hex(id), commit, Hex(root), skip) = self;
        (
            TreePlace { id, path, origin: Origin { commit: commit.map(|commit| commit.0), root } },
            skip,
        )
    }
}

/// A folder.
#[Object]
impl Tree {
    /// Which kind of object it is.
    #[graphql(name = "type")]
    pub async fn object_type(&self) -> ObjectType {
        ObjectType::Tree
    }

    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        let at = Location::new(self.tree.origin, &self.tree.path);
        self.git.node_id(GitNode::Tree(at))
    }

    /// The full id, in hexadecimal.
    pub async fn id(&self) -> String {
        self.tree.id.to_string()
    }

    /// The first seven digits of the id.
    pub async fn short_id(&self) -> String {
        short_id(self.tree.id)
    }

    /// What is in it, in the order of `git ls-tree`.
    async fn entries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
        #[graphql(
            desc = "Also what is in its folders, as `git ls-tree -r -t` lists it. Repeat it on every page."
        )]
        recursive: Option<bool>,
    ) -> Result<Paged<TreeEntry>> {
        let recursive = recursive.unwrap_or_default();
        let pager = Pager::<EntriesPosition>::new(ctx, cursor, count)?;
        let (tree, skip) = match pager.position {
            Some(position) => position.resume(self.tree.path.clone()),
            None => (self.tree.clone(), 0),
        };
        let size = pager.size;
        let next = EntriesPosition::new(&tree, skip.saturating_add(size));
        let content = self.git.content();
        let entries = async {
            let page = content.entries(tree.clone(), recursive, skip, size).await?;
            let needs_walk = ctx.look_ahead().field("results").field("lastCommit").exists();
            if let Some(first) = page.items.first().filter(|_| needs_walk) {
                // Or each entry would queue for the same walk. The field itself reports a failure.
                content.last_commit(first).await.ok();
            }
            Ok(split(page, |_| next, |entry| TreeEntry::new(&self.git, entry)))
        };
        let page = pager.fill(entries, content.count_entries(tree.clone(), recursive)).await?;
        Ok(page.with_plain_fields(TreeEntry::plain_field))
    }

    /// One entry, at any depth below. Null if there is none.
    async fn entry(
        &self,
        #[graphql(desc = "From this folder, such as `src/main.rs`.")] path: Option<String>,
    ) -> Result<Option<TreeEntry>> {
        let (tree, path) = (Treeish::Tree(self.tree.clone()), path.unwrap_or_default());
        let entry = self.git.content().entry(tree, path.into()).await?;
        Ok(entry.map(|entry| TreeEntry::new(&self.git, entry)))
    }
}

pub struct TreeEntry {
    git: Git,
    entry: git::Entry,
}

impl TreeEntry {
    pub fn new(git: &Git, entry: git::Entry) -> Self {
        Self { git: git.clone(), entry }
    }

    /// The same values as the resolvers of these names give.
    fn plain_field(name: &str) -> Option<fn(&Self) -> Value> {
        Some(match name {
            "id" => |it| it.entry.id.to_string().into(),
            "nodeId" => |it| it.key().0.into(),
            "name" => |it| String::from_utf8_lossy(it.entry.name()).into(),
            "path" => |it| String::from_utf8_lossy(&it.entry.path).into(),
            "kind" => |it| EntryKind::from(it.entry.kind()).into(),
            "mode" => |it| it.entry.mode.into(),
            _ => return None,
        })
    }

    fn key(&self) -> ID {
        self.git.node_id(GitNode::Entry(Location::new(self.entry.origin, &self.entry.path)))
    }

    /// The commit, or else the tree, that this entry was reached from.
    fn revision(&self) -> String {
        self.entry.origin.commit.unwrap_or(self.entry.origin.root).to_string()
    }

    fn raw_url_of(&self, ctx: &Context<'_>, path: &[u8]) -> Result<String> {
        let revision = self.revision();
        Ok(Session::of(ctx)?.forge.urls().raw(
            &self.git.repo().full_name(),
            revision.as_bytes(),
            path,
        ))
    }
}

/// A name in a folder.
#[Object]
impl TreeEntry {
    /// A text file's lines as HTML, up to the inline limit. Tokens are in spans with classes such as
    /// `hl-keyword`, and all else is escaped. Null for anything but a file that git takes for text,
    /// which need not be UTF-8.
    async fn highlighted(&self, ctx: &Context<'_>) -> Result<Option<Lines>> {
        if matches!(self.entry.kind(), git::EntryKind::Directory | git::EntryKind::Submodule) {
            return Ok(None);
        }
        let (session, name) = (Session::of(ctx)?, self.entry.name().to_string());
        let content =
            self.git.blob_prefix(self.entry.id, session.forge.limits().inline_blob).await?;
        session.charge_items(ctx, content.lines().count() / LINES_PER_FIELD)?;
        Ok(self.git.content().highlight(name, content).await?.map(Lines))
    }

    /// Its key in a cache, and what `node` takes.
    pub async fn node_id(&self) -> ID {
        self.key()
    }

    /// The id of its object.
    async fn id(&self) -> String {
        self.entry.id.to_string()
    }

    /// The last part of its path. Bytes that are not UTF-8 read as U+FFFD; `id` and `rawUrl` still
    /// reach such a file.
    async fn name(&self) -> String {
        self.entry.name().to_string()
    }

    /// Its path from the root.
    async fn path(&self) -> String {
        self.entry.path.to_string()
    }

    /// What it is.
    async fn kind(&self) -> EntryKind {
        self.entry.kind().into()
    }

    /// git's mode as a number: 33188 (octal 100644) for a plain file.
    async fn mode(&self) -> u32 {
        self.entry.mode
    }

    /// What it holds: a blob, a tree or a submodule.
    async fn object(&self) -> Result<GitObject> {
        if self.entry.kind() == git::EntryKind::Submodule {
            return Ok(Submodule { git: self.git.clone(), entry: self.entry.clone() }.into());
        }
        match self.entry.as_tree() {
            Some(tree) => Ok(Tree::new(&self.git, tree).into()),
            None => GitObject::named(&self.git, self.entry.id).await,
        }
    }

    /// The commit that last changed it, as `git log -1 -- path`. Null where the entry was not
    /// reached through a commit. One walk answers for a whole folder.
    async fn last_commit(&self) -> Result<Option<Commit>> {
        let found = self.git.content().last_commit(&self.entry).await?;
        Ok(found.map(|commit| Commit::new(&self.git, commit)))
    }

    /// The large file that it stands for. Null unless its whole content is a Git LFS pointer.
    async fn lfs(&self, ctx: &Context<'_>) -> Result<Option<LfsObject>> {
        if !self.entry.kind().is_file() {
            return Ok(None);
        }
        let (urls, name) = (Session::of(ctx)?.forge.urls(), self.entry.name());
        let file = self.git.lfs_file(self.entry.id).await?;
        Ok(file.map(|file| LfsObject::new(urls, self.git.repo(), name, file)))
    }

    /// Where to download this version of the file. Null for a folder or a submodule.
    async fn raw_url(&self, ctx: &Context<'_>) -> Result<Option<Url>> {
        if matches!(self.entry.kind(), git::EntryKind::Directory | git::EntryKind::Submodule) {
            return Ok(None);
        }
        Ok(Some(Url(self.raw_url_of(ctx, &self.entry.path)?)))
    }
}

pub struct Readme(pub TreeEntry);

/// The file that introduces a repository.
#[Object]
impl Readme {
    /// Its path from the root.
    async fn path(&self) -> String {
        self.0.entry.path.to_string()
    }

    /// Its content.
    async fn blob(&self) -> Result<Blob> {
        Blob::named(&self.0.git, self.0.entry.id).await
    }

    /// Rendered and sanitized, with relative links made absolute. Anything but Markdown is shown
    /// as plain text.
    async fn html(&self, ctx: &Context<'_>) -> Result<String> {
        let (session, TreeEntry { git, entry }) = (Session::of(ctx)?, &self.0);
        let content = git.blob_prefix(entry.id, session.forge.limits().inline_blob).await?;
        let (name, revision) = (git.repo().full_name(), self.0.revision());
        let bases = session.forge.urls().bases(&name, revision.as_bytes(), &entry.path);
        git.content().render_markup(entry.path.clone(), content, bases).await
    }
}
