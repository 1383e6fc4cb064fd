//! A writer of LFS objects and assets who also purges, and remembers what was acknowledged.

use std::sync::{
    Mutex,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use reqwest::{
    Method,
    blocking::multipart::{Form, Part},
};

use super::writers::mutate;
use crate::support::*;

pub struct LargeFileWriter {
    repo: Repo,
    release: Value,
    git: Git,
    names: AtomicUsize,
    objects: Mutex<Vec<String>>,
    /// The address and the content of each.
    assets: Mutex<Vec<(String, String)>>,
    pub purges: AtomicUsize,
}

impl LargeFileWriter {
    pub fn new(caller: &Caller, repo: &Repo) -> Self {
        let release = r#"createRelease(repoId: $id, tag: "v1", draft: true) { id }"#;
        Self {
            repo: repo.clone(),
            release: caller.change(repo, release).value()["id"].take(),
            git: Git::with_readme(),
            names: 0.into(),
            objects: Mutex::default(),
            assets: Mutex::default(),
            purges: 0.into(),
        }
    }

    /// `None` as soon as the server is gone.
    pub fn write(&self, caller: &Caller) -> Option<()> {
        let content = format!("large-{}", self.names.fetch_add(1, Relaxed));
        let (path, oid) = (&self.repo.path, lfs_oid(content.as_bytes()));
        let target = format!("/{path}.git/info/lfs/objects/{oid}/{}", content.len());
        let upload = caller.request(Method::PUT, &target).body(content.clone());
        upload.send().ok()?.error_for_status().ok()?;
        self.objects.lock().unwrap().push(content.clone());
        self.upload_asset(caller, &content)?;

        // First, or a pointer whose push a crash cut short would be dropped with the commit below.
        self.push(caller, "HEAD:large")?;
        // The purge finds a dropped commit, and an LFS object whose push is still to come.
        self.git.commit("dropped", &content);
        self.push(caller, "HEAD:dropped")?;
        self.push(caller, ":dropped")?;
        self.git.run("reset --hard HEAD~");
        mutate(caller, &format!("purgeUnreachable(repoId: {}) {{ id }}", self.repo.id)).ok()?;
        self.purges.fetch_add(1, Relaxed);
        self.git.commit("large.bin", lfs_pointer(content.as_bytes()));
        Some(())
    }

    fn push(&self, caller: &Caller, refspec: &str) -> Option<()> {
        let push = format!("push --force {} {refspec}", caller.remote(&self.repo));
        self.git.command(&push).output().unwrap().status.success().then_some(())
    }

    fn upload_asset(&self, caller: &Caller, content: &str) -> Option<()> {
        let query = "mutation ($id: Int!, $file: Upload!) {
            uploadReleaseAsset(releaseId: $id, file: $file) { url }
        }";
        let operations =
            json!({ "query": query, "variables": { "id": self.release, "file": null } });
        let form = Form::new()
            .text("operations", operations.to_string())
            .text("map", r#"{ "0": ["variables.file"] }"#)
            .part("0", Part::text(content.to_owned()).file_name(content.to_owned()));
        let reply = caller.request(Method::POST, "/query").multipart(form).send();
        let reply: Value = reply.ok()?.json().ok()?;
        let url = reply["data"]["uploadReleaseAsset"]["url"].as_str()?;
        let path = reqwest::Url::parse(url).unwrap().path().to_owned();
        self.assets.lock().unwrap().push((path, content.to_owned()));
        Some(())
    }

    #[track_caller]
    pub fn assert_kept(&self, caller: &Caller) {
        for content in &*self.objects.lock().unwrap() {
            assert_eq!(caller.lfs_get(&self.repo, content.as_bytes()).text().unwrap(), *content);
        }
        for (path, content) in &*self.assets.lock().unwrap() {
            assert_eq!(caller.get(path).text().unwrap(), *content);
        }
    }
}
