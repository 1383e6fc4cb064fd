//! The tidying up that follows pushes and imports.

use std::path::Path;

use crate::support::*;

fn is_tidy(repository: &Path) -> bool {
    let has = |file: &str| repository.join(file).exists();
    has("objects/pack/multi-pack-index")
        && has("objects/info/commit-graphs/commit-graph-chain")
        && !has("refs/heads/trunk")
}

#[test]
fn pushes_are_followed_by_maintenance_that_changes_no_answer() {
    let server = Server::start_with(&[("maintenance-delay", "0s")]);
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PUBLIC"), Git::init());
    for push in 0..10 {
        // Enough objects for git to keep each push as a pack.
        (0..110).for_each(|file| git.write(&file.to_string(), format!("{push} {file}")));
        git.commit_all("Change everything");
        git.push(&alice.remote(&repo));
        let log = alice.read(&repo, r#"log(path: "7") { results { id } }"#).value();
        assert_eq!(column(&log["log"], "id"), git.lines("rev-list HEAD -- 7"));
    }
    let home = server.directory(&repo);
    let packs = || {
        let files = home.join("objects/pack").read_dir().unwrap().flatten();
        files.filter(|file| file.path().extension() == Some("pack".as_ref())).count()
    };
    eventually("it is tidied up", || is_tidy(&home) && packs() < 8);
    let fork = format!(r#"forkRepository(repoId: $id, name: "fork") {{ {} }}"#, Repo::FIELDS);
    for repo in [Repo::of(&alice.change(&repo, &fork).value()), repo] {
        let clone = Git::clone_of(&alice.remote(&repo));
        assert_eq!(clone.id("HEAD"), git.id("HEAD"));
        clone.run("fsck --strict");
    }
}

#[test]
fn an_import_arrives_tidy() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_readme());
    server.cli(&format!("import {} alice/demo", git.path().display())).ok();
    assert!(is_tidy(&server.directory(&alice.find("alice/demo").unwrap())));
}
