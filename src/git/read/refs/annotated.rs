//! Which commit an annotated tag stands for.

use crate::{
    git::{
        RefKind,
        read::{Object, ObjectId, Reader, Ref},
    },
    model::Result,
};

impl Reader {
    /// `None` for a branch, a lightweight tag, and a tag of anything but a commit.
    pub fn annotated_commit(&self, found: &Ref) -> Result<Option<ObjectId>> {
        if found.kind() != RefKind::Tag {
            return Ok(None);
        }
        match self.object(found.target)? {
            Some(Object::Tag { id, .. }) => self.peel_to_commit(id),
            _ => Ok(None),
        }
    }
}
