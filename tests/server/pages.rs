//! What the server gives the repository browser. `tests/clients` drives the browser itself.

use crate::support::*;

#[test]
fn a_hidden_repositorys_page_is_that_of_a_missing_one() {
    let server = Server::start();
    let alice = server.user("alice");
    alice.create("secret", "PRIVATE");
    alice.create("open", "PUBLIC");
    let browser = Browser::new(&server);
    for path in [
        "/",
        "/-/explore",
        "/alice",
        "/~alice/open.git",
        "/alice/open/",
        "/alice/open/blob/a%2Fb/c",
    ] {
        let page = browser.get(path);
        assert_eq!(page.status, 200, "{path}");
        assert_contains(
            page.headers["content-security-policy"].to_str().unwrap(),
            "script-src 'self';",
        );
    }
    let [hidden, missing] = ["/alice/secret", "/alice/missing"].map(|path| browser.get(path));
    assert_eq!((hidden.status, missing.status, hidden.html), (404, 404, missing.html));
    assert_eq!(alice.get("/alice/secret").status(), 200);
    assert_eq!(
        browser.get("/graphiql").headers["content-security-policy"],
        "sandbox allow-scripts; frame-ancestors 'none'"
    );
}

#[test]
fn content_is_highlighted_or_rendered_and_never_runs() {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PUBLIC"), Git::init());
    let readme = "# Hi there\n[go](#hi-there) [doc](docs/a.md) ![pic](a.png)\n<script>x</script>\n<p id=\"app\">p</p>\n";
    git.write("a.c", "/* <b>\r\n*/ return \"s\";\n");
    git.write("plain", "<i>\n");
    git.commit("README.md", readme);
    git.push(&alice.remote(&repo));

    let lines = |path: &str| {
        alice.read(&repo, &format!("path(path: {path:?}) {{ highlighted }}")).value()["path"]["highlighted"].clone()
    };
    let second = r#"<span class="hl-comment">*/</span> <span class="hl-keyword">return</span> <span class="hl-string">&quot;s&quot;</span>;"#;
    assert_eq!(lines("a.c"), json!([r#"<span class="hl-comment">/* &lt;b&gt;</span>"#, second]));
    assert_eq!(lines("plain"), json!(["&lt;i&gt;"]));

    let html = || {
        text(&alice.read(&repo, "readmeFile { html }").value()["readmeFile"]["html"])
            .replace(&git.id("HEAD"), "TIP")
    };
    let clean = html();
    for part in [
        "id=\"user-content-hi-there\"",
        "href=\"#user-content-hi-there\"",
        "/blob/TIP/docs/a.md\"",
        "/raw/TIP/a.png\"",
    ] {
        assert_contains(&clean, part);
    }
    assert!(!clean.contains("script") && !clean.contains("id=\"app\""), "{clean}");
    let saved = format!("\u{feff}{}", readme.replace('\n', "\r\n"));
    for bytes in [
        saved.clone().into_bytes(),
        saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ] {
        git.commit("README.md", bytes);
        git.push(&alice.remote(&repo));
        assert_eq!(html(), clean);
    }

    alice.update(&repo, r#"readme: "<b onclick=x>own</b><script>x</script>""#).value();
    assert_eq!(alice.read(&repo, "readmeHtml").value()["readmeHtml"], "<b>own</b>");
}
