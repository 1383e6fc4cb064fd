//! One odd object fails no list, and an odd name stays reachable.

use super::*;

const V1: &str = "/api/v1/repos/alice/demo";

#[test]
fn every_ref_and_commit_is_listed() {
    let Scene { alice, git, .. } = &Scene::of(Server::start(), Git::with_oddities());
    for (list, prefix) in [("branches", "refs/heads"), ("tags", "refs/tags")] {
        let names = git.lines(&format!("for-each-ref --format=%(refname:lstrip=2) {prefix}"));
        assert_eq!(column(&alice.fetch(&format!("{V1}/{list}")), "name"), names);
    }
    assert_eq!(alice.fetch(&format!("{V1}/branches/v1"))["commit_sha"], git.id("refs/heads/v1"));
    assert_eq!(column(&alice.fetch("/api/repos/demo/log"), "id"), git.lines("rev-list trunk"));
}

#[test]
fn every_entry_is_reached_by_the_urls_given_for_it() {
    let Scene { alice, git, .. } = &Scene::of(Server::start(), Git::with_oddities());
    let entries = alice.fetch(&format!("{V1}/contents"));
    assert_eq!(column(&entries, "sha").len(), git.lines("ls-tree trunk").len());
    for entry in entries.as_array().unwrap() {
        let found = alice.fetch(&text(&entry["url"]));
        if entry["type"] == "file" {
            let content = git.command("cat-file blob").arg(text(&entry["sha"])).bytes();
            assert_eq!(decoded(&found["content"]), content, "{entry}");
            assert_eq!(alice.get(&text(&entry["download_url"])).bytes().unwrap(), content);
        }
    }
    assert_eq!(decoded(&alice.fetch(&format!("{V1}/readme"))["content"]), b"# Linked\n");
    let tree = alice.fetch("/api/repos/demo/tree");
    assert_eq!(column(&tree["entries"], "id"), git.lines("ls-tree --object-only trunk"));
}
