//! Revisions that a write acts on.
//!
//! git takes the first ref that answers to a name, and tags come before branches. So whoever may
//! make a tag could choose what somebody else merges.

use super::revision::{Wanted, full_names, split_name};
use crate::{
    git::read::{ByteSlice, ObjectId, Reader},
    model::{Error, Result, text::quoted},
};

impl Reader {
    /// `revspec` with its ref's name in full, so that no ref made later can take its place. It fails,
    /// blaming `field`, if the name stands for more than one object.
    pub fn unambiguous(&self, field: &'static str, revspec: &str) -> Result<String> {
        let (name, suffixes) = split_name(revspec.as_bytes());
        // These always mean one thing, and are the way out of an ambiguity.
        if name == b"@" || ObjectId::from_hex(name).is_ok() || self.reference(name)?.is_some() {
            return Ok(revspec.to_owned());
        }
        let mut meanings = Vec::new();
        for full_name in full_names(name) {
            meanings.extend(self.reference(&full_name)?.map(|it| (it.name.to_string(), it.target)));
        }
        let Some((first, target)) = meanings.first().cloned() else {
            return Ok(revspec.to_owned());
        };
        if let Some(id) = self.find_short_id(name, Wanted::Commitish)?
            && self.peel_to_commit(id)?.is_some()
        {
            meanings.push((id.to_string(), id));
        }
        if meanings.iter().all(|(_, id)| *id == target) {
            return Ok(format!("{first}{}", suffixes.as_bstr()));
        }
        let choices = Vec::from_iter(meanings.into_iter().map(|(name, _)| name)).join(" or ");
        let problem = format!("{} is ambiguous; give {choices}", quoted(name.as_bstr()));
        Err(Error::invalid(field, problem))
    }

    /// The commit that the input `field` names without ambiguity.
    pub fn require_commit(&self, field: &'static str, revspec: &str) -> Result<ObjectId> {
        self.resolve_commit(self.unambiguous(field, revspec)?)?.ok_or_else(|| {
            let advice = "check the name, or push it first";
            Error::invalid(field, format!("there is no commit {}; {advice}", quoted(revspec)))
        })
    }
}
