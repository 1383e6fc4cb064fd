//! Bringing in repositories that exist elsewhere.

use std::path::Path;

use super::{Caller, Forge, NewRepo, Repo};
use crate::model::Result;

impl Forge {
    /// Copies a repository from the server's own disk, and returns when it is whole.
    pub async fn import_local(
        &self,
        caller: &Caller,
        new: NewRepo,
        source: &Path,
        progress: impl FnMut(&str) + Send,
    ) -> Result<Repo> {
        caller.rights().require_site_admin()?;
        let draft = self.draft(caller, new).await?;
        let staged = self.storage.stage_local(source, progress).await?;
        self.establish(caller, draft, staged, async |_, _| Ok(())).await
    }
}
