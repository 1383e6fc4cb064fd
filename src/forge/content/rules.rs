//! Which rules apply to a ref.

use std::sync::Arc;

use super::repo_content::RepoContent;
use crate::{
    git::BString,
    model::{RefRule, Result},
};

impl RepoContent {
    /// Those of `rules` that match `name`. It takes a lane, since patterns and names are users' own
    /// and long ones are slow to match.
    pub async fn matching_rules(
        &self,
        rules: Arc<[RefRule]>,
        name: BString,
    ) -> Result<Vec<RefRule>> {
        if rules.is_empty() {
            return Ok(Vec::new());
        }
        self.read(move |_| {
            Ok(rules.iter().filter(|it| it.pattern.matches(&name)).cloned().collect())
        })
        .await
    }
}
