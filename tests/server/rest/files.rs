//! READMEs, contents, raw files and branches on `/api/v1`.

use super::*;

const DEMO: &str = "/api/v1/repos/alice/demo";
const MIB: usize = 1 << 20;

#[test]
fn the_readme_prefers_markdown_and_follows_the_ref() {
    let scene = Scene::new();
    let Scene { server, alice, git, .. } = &scene;
    git.commit("README", "plain");
    git.run("switch --create topic/utf16");
    git.run("rm README README.md");
    git.commit("readme.txt", b"\xff\xfeh\0i\0");
    scene.push();
    assert_includes(
        &alice.fetch(&format!("{DEMO}/readme")),
        json!({
            "name": "README.md", "path": "README.md", "size": 7, "encoding": "base64",
            "content": "IyBEZW1vCg==", "download_url": server.url("/alice/demo/raw/trunk/README.md"),
        }),
    );
    for revision in ["topic/utf16", "topic%2Futf16", &git.id("HEAD")] {
        let readme = alice.fetch(&format!("{DEMO}/readme?ref={revision}"));
        assert_eq!(decoded(&readme["content"]), b"\xff\xfeh\0i\0");
        assert_eq!(
            alice.get(&text(&readme["download_url"])).bytes().unwrap(),
            b"\xff\xfeh\0i\0"[..]
        );
    }
    assert_eq!(alice.fetch(&format!("{DEMO}/readme?ref="))["name"], "README.md");
}

#[test]
fn a_large_file_is_cut_inline_and_whole_as_a_download() {
    let scene = Scene::new();
    let (alice, content) = (&scene.alice, noise(MIB + 10));
    scene.git.commit("README.md", &content);
    scene.push();
    let readme = alice.fetch(&format!("{DEMO}/readme"));
    assert_eq!(readme["size"], MIB);
    assert!(decoded(&readme["content"]) == content[..MIB]);
    assert!(alice.get(&text(&readme["download_url"])).bytes().unwrap() == content);
    let file = alice.fetch(&format!("{DEMO}/contents/README.md"));
    assert_eq!([&file["size"], &file["truncated"]], [&json!(MIB + 10), &json!(true)]);
}

#[test]
fn every_reason_for_no_readme_reads_the_same() {
    let Scene { alice, bob, secret, git, .. } = &Scene::new();
    git.push(&alice.remote(secret));
    let other = Git::init();
    other.commit("readme/is-a-folder", "");
    other.push(&alice.remote(&alice.create("bare", "PUBLIC")));
    alice.create("empty", "PUBLIC");
    let get = |path| bob.rest(&format!("GET /api/v1/repos/alice/{path}"));
    let missing = get("absent/readme");
    assert_eq!(missing.verdict(), "404");
    for path in ["secret/readme", "bare/readme", "empty/readme", "demo/readme?ref=absent"] {
        assert_eq!(get(path).seen(), missing.seen(), "{path}");
    }
}

#[test]
fn contents_and_raw_files_are_gits() {
    let scene = Scene::new();
    let Scene { alice, git, .. } = &scene;
    git.run("switch --create topic/a");
    git.commit("src/a b#.rs", "fn main() {}\n");
    scene.push();
    assert_includes(
        &alice.fetch(&format!("{DEMO}/contents?ref=topic/a")),
        json!([
            { "name": "src", "path": "src", "type": "dir", "sha": git.id("HEAD:src") },
            { "name": "README.md", "type": "file", "size": 7, "sha": git.id("HEAD:README.md") },
        ]),
    );
    assert_eq!(column(&alice.fetch(&format!("{DEMO}/contents/")), "path"), ["README.md"]);
    let folder = alice.fetch(&format!("{DEMO}/contents/src/?ref=topic/a"));
    assert_eq!(column(&folder, "path"), ["src/a b#.rs"]);
    let file = alice.fetch(&text(&folder[0]["url"]));
    assert_includes(&file, json!({ "name": "a b#.rs", "encoding": "base64", "binary": false }));
    assert_eq!(decoded(&file["content"]), b"fn main() {}\n");
    for target in [
        text(&file["download_url"]),
        format!("{DEMO}/raw/topic/a/src/a%20b%23.rs"),
        format!("/gogs{DEMO}/raw/topic%2Fa/src/a%20b%23.rs"),
    ] {
        assert_eq!(alice.rest(&format!("GET {target}")).with_status(200).text(), "fn main() {}\n");
    }
    for path in ["contents/src", "contents?ref=absent", "raw/trunk/absent", "raw/topic/a/src"] {
        alice.check(&[("404", &format!("GET {DEMO}/{path}"))]);
    }
}

#[test]
fn a_branch_carries_both_products_keys() {
    let scene = Scene::new();
    let Scene { alice, git, .. } = &scene;
    git.run("branch topic/a");
    git.run("tag v1");
    scene.push();
    let (id, author) = (git.id("HEAD"), json!({ "name": "Alice", "email": "alice@example.com" }));
    let commit = json!({ "id": id, "sha": id, "message": "Write README.md\n", "author": author });
    for repo in [DEMO, &format!("/gogs{DEMO}")] {
        for (path, name) in [("trunk", "trunk"), ("topic/a", "topic/a"), ("topic%2Fa/", "topic/a")]
        {
            let branch = alice.fetch(&format!("{repo}/branches/{path}"));
            let expected = json!({ "name": name, "is_default": name == "trunk", "commit": commit });
            assert_includes(&branch, expected);
            for key in ["/commit/url", "/commit/timestamp", "/commit/author/username"] {
                assert!(branch.pointer(key).is_some_and(Value::is_string), "{key} in {branch}");
            }
        }
        for name in ["absent", "topic", "v1", "trunk~0", "a..b", "%00", "%FF"] {
            alice.check(&[("404", &format!("GET {repo}/branches/{name}"))]);
        }
    }
}
