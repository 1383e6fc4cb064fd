//! Settings that come with a push, as in `git push -o visibility=public`.

use super::git_service::GitService;
use crate::{
    forge::{Repo, RepoChanges, RepoKey},
    model::Result,
};

impl GitService {
    /// Applies all of `options` or none, with the pusher's rights. Returns what to tell them.
    pub(super) async fn apply_push_options(&self, repo: &Repo, options: &[String]) -> String {
        match self.update_from(repo, options).await {
            Ok(()) => String::new(),
            Err(error) => format!("the push options were not applied: {}\n", error.logged()),
        }
    }

    async fn update_from(&self, repo: &Repo, options: &[String]) -> Result<()> {
        // Other options are left alone: people set them in git's configuration, for other hosts.
        let last = |prefix| options.iter().rev().find_map(|option| option.strip_prefix(prefix));
        let changes = RepoChanges {
            description: last("description=").map(|text| Some(text.to_owned())),
            visibility: last("visibility=").map(str::parse).transpose()?,
            ..RepoChanges::default()
        };
        if changes.description.is_some() || changes.visibility.is_some() {
            self.repos.update_repository(repo.caller(), RepoKey::Id(repo.id), changes).await?;
        }
        Ok(())
    }
}
