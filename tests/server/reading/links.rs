//! An address that the server hands out leads to what it described.

use super::*;

/// `trunk`, and after it a commit for other refs to point at, with other files at the same paths.
fn with_decoy() -> (Git, String) {
    let git = Git::init();
    git.write("docs/README.md", "the guide");
    git.commit("README.md", "![](docs/README.md)");
    git.run("switch --detach");
    git.write("docs/README.md", "decoy");
    let decoy = git.commit("README.md", "decoy");
    (git, decoy)
}

#[track_caller]
fn assert_links_hold(alice: &Caller, git: &Git) {
    for api in [API.to_owned(), format!("/gogs{API}")] {
        let files =
            ["readme", "contents/README.md", "contents/docs/README.md?ref=refs/heads/trunk"];
        let mut entries = Vec::from(files.map(|path| alice.fetch(&format!("{api}/{path}"))));
        entries.push(alice.fetch(&format!("{api}/contents/docs"))[0].take());
        for entry in entries {
            let expected = git.run(&format!("cat-file blob {}", text(&entry["sha"])));
            assert_eq!(download(alice, &text(&entry["download_url"])), expected, "{entry}");
            assert_eq!(alice.fetch(&text(&entry["url"]))["sha"], entry["sha"], "{entry}");
        }
    }
}

#[test]
fn no_other_ref_takes_over_a_link_into_the_default_branch() {
    let (git, decoy) = with_decoy();
    let rivals: [&[&str]; 4] =
        [&["trunk"], &["trunk/docs"], &["trunk/README.md"], &["trunk", "refs/heads/trunk/docs"]];
    for tags in rivals {
        let (server, alice, repo) = host(&git);
        for tag in tags {
            git.run(&format!("push {} {decoy}:refs/tags/{tag}", alice.remote(&repo)));
        }
        assert_links_hold(&alice, &git);
        git.run(&format!("--git-dir {} pack-refs --all", server.directory(&repo).display()));
        assert_links_hold(&alice, &git);

        let refs = alice.read(&repo, "references { results { target revspec } }").value();
        let [targets, revspecs] = ["target", "revspec"].map(|key| column(&refs["references"], key));
        for (target, revspec) in targets.iter().zip(revspecs) {
            let content = download(&alice, &format!("/alice/demo/raw/{revspec}/docs/README.md"));
            assert_eq!(content, git.run(&format!("show {target}:docs/README.md")), "{revspec}");
        }
    }
}

#[test]
fn no_ref_takes_over_a_link_that_starts_with_an_id_or_head() {
    let (git, decoy) = with_decoy();
    for start in [&git.id("trunk"), "HEAD"] {
        git.run(&format!("update-ref refs/tags/{start}/docs {decoy}"));
    }
    let (_server, alice, repo) = host(&git);
    alice.update(&repo, r#"readme: "<img src='docs/README.md'>""#).value();
    let selection = r#"readmeHtml readmeFile { html } path(path: "docs/README.md") { rawUrl }"#;
    let found = alice.read(&repo, selection).value();
    let picture = |html: &Value| {
        text(html).split("src=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    let raw = text(&found["path"]["rawUrl"]);
    for url in [raw, picture(&found["readmeHtml"]), picture(&found["readmeFile"]["html"])] {
        assert_eq!(download(&alice, &url), git.run("show trunk:docs/README.md"), "{url}");
    }
}
