//! Uploading artifacts and assets.

use reqwest::{
    Method,
    blocking::multipart::{Form, Part},
};

use super::{Caller, Reply, Repo, Value, json};

impl Caller {
    /// `uploadArtifact`, selecting every field.
    pub fn upload(&self, repo: &Repo, revspec: &str, filename: &str, content: &[u8]) -> Reply {
        let query = "mutation ($id: Int!, $revspec: String!, $file: Upload!) {
            uploadArtifact(repoId: $id, revspec: $revspec, file: $file) {
                id created filename checksum size url
            }
        }";
        let variables = json!({ "id": repo.id, "revspec": revspec, "file": null });
        self.send_file(
            query,
            &variables,
            Part::bytes(content.to_vec()).file_name(filename.to_owned()),
        )
    }

    /// `uploadReleaseAsset`, of a file that claims to be a zip archive.
    pub fn upload_asset(&self, release: &Value, filename: &str, content: &[u8]) -> Reply {
        let query = "mutation ($id: Int!, $file: Upload!) {
            uploadReleaseAsset(releaseId: $id, file: $file) { id nodeId contentType url }
        }";
        let file = Part::bytes(content.to_vec()).file_name(filename.to_owned());
        let file = file.mime_str("application/zip").unwrap();
        self.send_file(query, &json!({ "id": release, "file": null }), file)
    }

    fn send_file(&self, query: &str, variables: &Value, file: Part) -> Reply {
        let form = Form::new()
            .text("operations", json!({ "query": query, "variables": variables }).to_string())
            .text("map", r#"{"0": ["variables.file"]}"#)
            .part("0", file);
        Reply::of(self.request(Method::POST, "/query").multipart(form))
    }
}
