//! Turning files into HTML. It reads no git data, but takes as long as a heavy read.

use std::sync::Arc;

use super::repo_content::RepoContent;
use crate::{
    concurrency::Cancel,
    forge::Repo,
    git::{self, BString},
    model::{Bases, Result},
    render::{highlight, markup},
};

impl RepoContent {
    /// Each line as HTML. `None` if git takes `content` for binary.
    pub async fn highlight(
        &self,
        file_name: String,
        content: Vec<u8>,
    ) -> Result<Option<Vec<String>>> {
        let cancel = self.cancel.clone();
        self.read_heavy(move |_| {
            if git::is_binary(&content) {
                return Ok(None);
            }
            highlight::lines(&file_name, &markup::decode(&content), &|| cancel.check()).map(Some)
        })
        .await
    }

    /// Sanitized HTML, with relative links resolved against `bases`.
    pub async fn render_markup(
        &self,
        path: BString,
        content: Vec<u8>,
        bases: Bases,
    ) -> Result<String> {
        let cancel = self.cancel.clone();
        self.read_heavy(move |_| markup::render(&path, &content, bases, &|| cancel.check())).await
    }
}

impl Repo {
    /// For the README that is stored with the settings, and therefore needs no OBJECTS scope.
    pub async fn sanitize_html(
        &self,
        html: Arc<str>,
        bases: Bases,
        cancel: &Cancel,
    ) -> Result<String> {
        let (objects, flag) = (self.disk().objects(), cancel.clone());
        objects.read_heavy(cancel, move |_| markup::sanitize(&html, bases, &|| flag.check())).await
    }
}
