//! Uploading artifacts.

use reqwest::{
    Method,
    blocking::multipart::{Form, Part},
};

use super::{Caller, Reply, Repo, json};

impl Caller {
    /// `uploadArtifact`, selecting every field.
    pub fn upload(&self, repo: &Repo, revspec: &str, filename: &str, content: &[u8]) -> Reply {
        let query = "mutation ($id: Int!, $revspec: String!, $file: Upload!) {
            uploadArtifact(repoId: $id, revspec: $revspec, file: $file) {
                id created filename checksum size url
            }
        }";
        let variables = json!({ "id": repo.id, "revspec": revspec, "file": null });
        let form = Form::new()
            .text("operations", json!({ "query": query, "variables": variables }).to_string())
            .text("map", r#"{"0": ["variables.file"]}"#)
            .part("0", Part::bytes(content.to_vec()).file_name(filename.to_owned()));
        Reply::of(self.request(Method::POST, "/query").multipart(form))
    }
}
