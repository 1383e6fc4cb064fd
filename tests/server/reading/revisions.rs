//! Short ids, and the split of `{ref}/{path}`.

use gix::{hash::Kind::Sha1, objs};

use super::*;

#[test]
fn a_path_that_looks_like_a_description_is_a_path() {
    let git = Git::with_readme();
    git.run("tag --message=Release release/v1.0");
    git.commit("README.md", "second");
    let described = git.run("describe");
    let folder = format!("builds/v1.0-3-g{}", git.run("rev-parse --short HEAD"));
    git.write(&format!("{folder}~1/README.md"), "a backup");
    git.commit(&format!("{folder}/README.md"), "a build");
    let (_server, alice, _) = host(&git);

    for route in ["/alice/demo/raw", &format!("{API}/raw"), "/api/~alice/repos/demo/blob"] {
        let expected = [
            ("trunk", format!("{folder}/README.md")),
            ("trunk", format!("{folder}~1/README.md")),
            (&described, "README.md".to_owned()),
            (&folder["builds/".len()..], "README.md".to_owned()),
        ];
        for (revision, path) in expected {
            let content = download(&alice, &format!("{route}/{revision}/{path}"));
            assert_eq!(content, git.run(&format!("show {revision}:{path}")));
        }
        assert_eq!(alice.get(&format!("{route}/absent/{folder}/README.md")).status(), 404);
    }
    let tree = alice.fetch(&format!("/api/~alice/repos/demo/tree/trunk/{folder}"));
    // Without the last slash, some versions of git take this path for a description too.
    assert_eq!(tree["id"], git.id(&format!("trunk:{folder}/")));
}

/// Stores an object whose id starts with `prefix`, and keeps it under a tag.
fn collide(git: &Git, prefix: &str, kind: objs::Kind, content: impl Fn(u32) -> Vec<u8>) -> String {
    let collides = |data: &Vec<u8>| {
        objs::compute_hash(Sha1, kind, data).unwrap().to_string().starts_with(prefix)
    };
    let id = git.store(&kind.to_string(), &(0..).map(content).find(collides).unwrap());
    git.run(&format!("tag keep-{kind} {id}"));
    id
}

#[test]
fn a_shared_short_id_names_the_object_of_the_type_that_is_wanted() {
    let git = Git::with_readme();
    let tip = git.commit("README.md", "second");
    let short = &tip[..4];
    let blob = collide(&git, short, objs::Kind::Blob, |n| n.to_string().into());
    let (_server, alice, repo) = host(&git);

    let assert_as_git = || {
        for suffix in ["", "~1", "^", "^0", "^{commit}", "^{/Write}"] {
            for revspec in [format!("{short}{suffix}"), format!("v1-1-g{short}{suffix}")] {
                let selection = format!("it: revparse_single(revspec: {revspec:?}) {{ id }}");
                let expected = git.run(&format!("log -1 --format=%H {revspec} --"));
                assert_eq!(alice.read(&repo, &selection).value()["it"]["id"], expected);
            }
        }
        assert_eq!(alice.fetch(&format!("{API}/commits/{short}"))["sha"], tip);
        assert_eq!(alice.fetch(&format!("{API}/commits?sha={short}"))[0]["sha"], tip);
        let log = alice.fetch(&format!("/api/~alice/repos/demo/log/{short}"));
        assert_eq!(log["results"][0]["id"], tip);
        let content = download(&alice, &format!("/api/~alice/repos/demo/blob/{short}"));
        assert_eq!(content, git.run(&format!("cat-file blob {blob}")));
    };
    assert_as_git();
    assert_eq!(alice.get(&format!("/alice/demo/archive/{short}.zip")).status(), 200);
    let raw = format!("/alice/demo/raw/{short}/README.md");
    assert_eq!(download(&alice, &raw), git.run(&format!("show {short}:README.md")));
    let file = alice.fetch(&format!("{API}/contents/README.md?ref={short}"));
    assert_eq!(file["sha"], git.id(&format!("{short}:README.md")));

    let entry = data_encoding::HEXLOWER.decode(blob.as_bytes()).unwrap();
    collide(&git, short, objs::Kind::Tree, |n| {
        [format!("100644 {n}\0").as_bytes(), &entry].concat()
    });
    git.push(&alice.remote(&repo));
    assert_as_git();
    git.fails(&format!("show {short}:README.md"));
    assert_eq!(alice.get(&raw).status(), 404);
}
