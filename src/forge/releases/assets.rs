//! The files of a release. They are downloaded and deleted as any artifact is.

use std::collections::HashMap;

use super::Releases;
use crate::{
    forge::{Artifact, Caller, Upload, quotas::room::require_room},
    model::{Action, Conflict, Error, Result},
};

const MAX_ASSETS: usize = 1000;

impl Releases {
    pub async fn add_asset(&self, caller: &Caller, id: i64, upload: &Upload) -> Result<Artifact> {
        let (repo, _) = self.authorize(self.database.read(), caller, id).await?;
        let asset =
            Artifact { release_id: Some(id), ..self.artifacts.row_for(&repo, upload).await? };

        let tx = self.database.begin().await?;
        let (repo, _) = self.authorize(&tx, caller, id).await?;
        let others = tx.assets(vec![id]).await?;
        if others.iter().any(|other| other.filename == asset.filename) {
            let problem = format!(
                "the release already has an asset named {:?}; delete it or rename the file",
                asset.filename
            );
            return Err(Error::conflict(Conflict::NameTaken, problem));
        }
        if others.len() >= MAX_ASSETS {
            let problem = format!("the release has {MAX_ASSETS} assets; delete one first");
            return Err(Error::invalid("file", problem));
        }
        require_room(&tx, &self.limits, repo.owner(), asset.size.cast_unsigned()).await?;
        let asset = tx.insert(asset).await?;
        tx.commit().await.map(|()| asset)
    }

    /// The assets of those of `releases` that exist for the caller, newest first.
    pub async fn assets(
        &self,
        caller: &Caller,
        releases: Vec<i64>,
    ) -> Result<HashMap<i64, Vec<Artifact>>> {
        caller.rights().require_attempt(Action::ReadObjects)?;
        let db = self.database.read();
        let rows = db.assets(releases).await?;
        let mut by_release = HashMap::<_, Vec<_>>::new();
        for (_, asset) in self.artifacts.visible(db, caller, rows).await? {
            if let Some(release) = asset.release_id {
                by_release.entry(release).or_default().push(asset);
            }
        }
        Ok(by_release)
    }
}
