//! Moving a mirror's refs to where its source has them.

use super::{
    RefWriter,
    change::{Origin, RefChange},
};
use crate::{
    forge::{Repo, quotas::room::admit_git_objects},
    git::MirrorFetch,
    model::Result,
};

impl RefWriter {
    /// HEAD follows the source's too.
    pub(in crate::forge) async fn move_mirror_refs(
        &self,
        repo: &Repo,
        fetched: MirrorFetch,
    ) -> Result<()> {
        let MirrorFetch { objects: quarantine, clearing, updates, default_branch } = fetched;
        let new_bytes = quarantine.objects().quarantined_size().await?;
        if new_bytes > 0 {
            let tx = self.database.begin().await?;
            admit_git_objects(&tx, &self.limits, repo, new_bytes).await?;
            tx.commit().await?;
        }
        // A purge must not find a pack half moved.
        let lock = repo.disk().lock().await?;
        quarantine.accept().await?;
        drop(lock);
        let objects = &repo.disk().objects();
        for updates in [clearing.as_slice(), updates.as_slice()] {
            if !updates.is_empty() {
                let change =
                    RefChange { repo, origin: Origin::Mirror, updates, options: &[], objects };
                self.apply(&change, None).await?;
            }
        }
        let Some(branch) = default_branch else { return Ok(()) };
        repo.disk().set_head(&repo.disk().lock().await?, &branch).await
    }
}
