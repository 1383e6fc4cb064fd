//! What a commit keeps when it is copied onto another parent.

use gix::objs::Kind;

use super::fields::Fields;
use crate::{
    git::read::{ByteSlice, ObjectId, Reader},
    model::Result,
};

/// A commit's own bytes, since decoding them could lose some.
pub struct Authorship {
    /// Whole header lines, of which old tools wrote none or several.
    pub(in crate::git) author: Vec<u8>,
    pub(in crate::git) encoding: Vec<u8>,
    pub(in crate::git) message: Vec<u8>,
}

impl Reader {
    pub fn authorship(&self, commit: ObjectId) -> Result<Authorship> {
        let data = self.load(commit, Kind::Commit)?;
        let Fields { headers, message } = Fields::new(&data);
        let lines = |key: &[u8]| {
            let found = headers.lines_with_terminator().filter(|line| line.starts_with(key));
            Vec::from_iter(found.flatten().copied())
        };
        let (author, encoding) = (lines(b"author "), lines(b"encoding "));
        Ok(Authorship { author, encoding, message: message.to_vec() })
    }
}
