//! Writing annotated tags.

use gix::objs::Kind;

use super::{
    message::{check_message, strip_space},
    new_commit::identity,
    new_pack::NewPack,
};
use crate::{
    git::{Object, ObjectId, Quarantine, Signature},
    model::Result,
};

pub struct NewTag {
    /// Its short name, which the caller has checked.
    pub name: String,
    pub target: Object,
    pub tagger: Signature,
    pub message: String,
}

impl Quarantine {
    /// No ref moves.
    pub async fn write_tag(&self, tag: &NewTag) -> Result<ObjectId> {
        check_message(&tag.message)?;
        let (kind, target) = match tag.target {
            Object::Commit { id, .. } => (Kind::Commit, id),
            Object::Tree(id) => (Kind::Tree, id),
            Object::Blob { id, .. } => (Kind::Blob, id),
            Object::Tag { id, .. } => (Kind::Tag, id),
        };
        let (name, tagger) = (&tag.name, identity(&tag.tagger)?);
        let header = format!("object {target}\ntype {kind}\ntag {name}\ntagger {tagger}\n\n");
        let data = [header.into_bytes(), strip_space(tag.message.as_bytes())].concat();
        let mut pack = NewPack::default();
        let id = pack.add(Kind::Tag, &data)?;
        self.store(&pack.finish()?).await.map(|()| id)
    }
}
