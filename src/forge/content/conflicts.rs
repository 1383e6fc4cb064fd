//! The preview of a merge.

use std::sync::Arc;

use super::repo_content::RepoContent;
use crate::{
    git::{BString, ConflictKind, Divergence, ObjectId, PathConflict, Side},
    model::Result,
};

pub struct MergeConflict {
    pub path: BString,
    pub kind: ConflictKind,
    /// A blob of the head's repository.
    pub base: Option<ObjectId>,
    /// A blob of the base's repository.
    pub ours: Option<ObjectId>,
    /// A blob of the head's repository.
    pub theirs: Option<ObjectId>,
    pub marked: Option<String>,
}

impl RepoContent {
    /// What merging the head of `divergence`, which is in this repository, into its base would meet.
    /// `max_marked` is the size up to which marked texts are loaded, if any are.
    pub async fn conflicts(
        &self,
        base: &Self,
        divergence: &Divergence,
        max_marked: Option<u64>,
    ) -> Result<Vec<MergeConflict>> {
        let merge_base = divergence.require_related()?;
        let tips = divergence.base.zip(divergence.ahead.first().copied());
        let Some((ours, theirs)) = tips.filter(|_| divergence.behind > 0) else {
            return Ok(Vec::new());
        };
        let sources = [self.objects.clone(), base.objects.clone()];
        let workspace = self.repo().disk().workspace(&sources, &self.cancel).await?;
        let merged = self.cancel.run(workspace.merge(ours, theirs)).await?;
        if merged.conflicts.is_empty() {
            return Ok(Vec::new());
        }
        let texts = match max_marked {
            Some(max) => workspace.marked_texts(&merged, max).await?,
            None => vec![None; merged.conflicts.len()],
        };
        let found = Arc::<[PathConflict]>::from(merged.conflicts);
        let bases = self.blobs_of_side(found.clone(), Side::Base, merge_base).await?;
        let ours = base.blobs_of_side(found.clone(), Side::Ours, ours).await?;
        let theirs = self.blobs_of_side(found.clone(), Side::Theirs, theirs).await?;
        let conflicts = found.iter().zip(texts).enumerate().map(|(at, (conflict, marked))| {
            let (path, kind) = (conflict.path.clone(), conflict.kind());
            MergeConflict {
                path,
                kind,
                base: bases[at],
                ours: ours[at],
                theirs: theirs[at],
                marked,
            }
        });
        Ok(conflicts.collect())
    }

    async fn blobs_of_side(
        &self,
        conflicts: Arc<[PathConflict]>,
        side: Side,
        commit: ObjectId,
    ) -> Result<Vec<Option<ObjectId>>> {
        self.read_heavy(move |git| {
            conflicts.iter().map(|conflict| git.blob_in_conflict(conflict, side, commit)).collect()
        })
        .await
    }
}
