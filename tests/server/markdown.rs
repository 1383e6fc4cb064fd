//! A README shows what GitHub shows of it, and nothing in it runs.

use crate::support::*;

/// Each README's HTML, without the links' `rel`, and with `RAW` for the address of raw files.
fn render<const N: usize>(readmes: [&str; N]) -> [String; N] {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PUBLIC"), Git::init());
    let commits = readmes.map(|readme| git.commit("README.md", readme));
    git.push(&alice.remote(&repo));
    commits.map(|commit| {
        let found = alice.read(&repo, &format!("readmeFile(revspec: {commit:?}) {{ html }}"));
        text(&found.value()["readmeFile"]["html"])
            .replace(&server.url(&format!("/alice/demo/raw/{commit}")), "RAW")
            .replace(" rel=\"noopener noreferrer\"", "")
    })
}

#[track_caller]
fn assert_renders<const N: usize>(table: [(&str, &[&str]); N]) {
    for (html, (_, parts)) in render(table.map(|(readme, _)| readme)).iter().zip(table) {
        parts.iter().for_each(|part| assert_contains(html, part));
    }
}

#[test]
fn githubs_extensions() {
    assert_renders([
        (
            "- [x] done\n- [ ] open",
            &[
                r#"<input type="checkbox" class="task-list-item-checkbox" checked="" disabled=""> done"#,
                r#"<input type="checkbox" class="task-list-item-checkbox" disabled=""> open"#,
            ],
        ),
        (
            "Claim[^a]\n\n[^a]: Source",
            &[
                r##"<a href="#user-content-fn-a" id="user-content-fnref-a">1</a>"##,
                r#"<li id="user-content-fn-a">"#,
                r##"href="#user-content-fnref-a""##,
            ],
        ),
        ("> [!WARNING]\n> Hot", &[r#"class="markdown-alert markdown-alert-warning""#, ">Warning<"]),
        (":tada: `:tada:` :no_such:", &["🎉 <code>:tada:</code> :no_such:"]),
        (
            "$a*b*c$ costs $5 or $6",
            &[r#"<span data-math-style="inline">a*b*c</span> costs $5 or $6"#],
        ),
        (
            "```c\nreturn 1 < 2;\n```",
            &[r#"<code class="language-c"><span class="hl-keyword">return"#],
        ),
        ("```mermaid\na --> b\n```", &["<code class=\"language-mermaid\">a --&gt; b\n</code>"]),
        (
            "---\ntitle: \"<b>: x\"\ntags:\n  - a\n  - b\n---\nText",
            &["<th>title</th><th>tags</th>", "<td>&lt;b&gt;: x</td><td>- a<br>- b</td>", "<p>Text"],
        ),
        ("---\nNo keys\n---", &["<hr>", ">No keys</h2>"]),
    ]);
}

#[test]
fn links_within_the_page_reach_their_anchors() {
    assert_renders([
        (
            "<a name=\"spot\"></a>[go](#spot)",
            &[r#"<a name="user-content-spot">"#, r##"href="#user-content-spot""##],
        ),
        (
            "<div id=\"top\"></div>\n\n[up](#top)",
            &[r#"<div id="user-content-top">"#, r##"href="#user-content-top""##],
        ),
        ("[up](#top) [too](#)", &[r##"href="#top""##, r##"href="#""##]),
        ("## :rocket: *Launch* `it`", &[r#"id="user-content-rocket-launch-it">🚀"#]),
        (
            "<h1 align=center>Q &amp; <b>A</b></h1>\n<h2 id=own>x</h2>\n\n# Q & A",
            &[r#"id="user-content-q--a">"#, r#"<h2 id="user-content-own">"#, r#"-q--a-1">"#],
        ),
    ]);
}

#[test]
fn html_that_readmes_use() {
    assert_renders([
        (
            "<details open><summary>More</summary>\n\n*Text*\n\n</details>",
            &[r#"<details open=""><summary>More</summary>"#, "<em>Text</em>"],
        ),
        (
            "<picture><source media=\"(prefers-color-scheme: dark)\" srcset=\"d.png, /e.png 2x\">\
             <img src=\"l.png#gh-light-mode-only\"></picture>",
            &[
                r#"<picture><source media="(prefers-color-scheme: dark)" srcset="RAW/d.png, RAW/e.png 2x">"#,
                r#"<img src="RAW/l.png#gh-light-mode-only">"#,
            ],
        ),
        ("<video src=a.mp4 poster=a.png></video>", &[r#"src="RAW/a.mp4" poster="RAW/a.png""#]),
        (
            "<table><tfoot><tr><td width=50% valign=top dir=rtl>x</table>",
            &[r#"<tfoot><tr><td width="50%" valign="top" dir="rtl">"#],
        ),
        ("Use a <TextArea> or a <script> tag.\n\n*Rest*", &["&lt;script&gt; tag", "<em>Rest</em>"]),
    ]);
}

#[test]
fn nothing_runs_or_reaches_into_the_page() {
    let [html] = render([r#"
<picture><source srcset="a.png, javascript:evil() 2x"><img src=a onerror=evil()></picture>
<video src="javascript:evil()" poster="data:text/html,evil" autoplay onplay=evil()></video>
<form action=evil><input type=password name=evil><button>x</button></form>
<p class="evil hl-string" style="evil"><a href="/javascript:evil()" name=body>x</a></p>
<h1 title="a>b" onclick=x>x</h1><svg onload=evil()></svg><script>evil()</script>

[x](javascript:evil()) ![x](vbscript:evil)

```c"onclick="x
```
"#]);
    for part in ["evil", "<input", "<form", "autoplay", "name=\"body", "\"onclick", " onclick"] {
        assert!(!html.contains(part), "{part} in {html}");
    }
}

#[test]
fn links_find_what_they_find_on_github() {
    assert_renders([
        (r#"<img src="x.png"> <h1>Html *Title*</h1>"#, &[r#"<h1 id="user-content-html-title">"#]),
        (
            "# Top\n## Über\n<a name=Spot></a>\n\n[a](#Top) [b](#Über) [c](#Spot)",
            &[r##""#user-content-top""##, r##""#user-content-über""##, r##""#user-content-Spot""##],
        ),
        (r#"[a](a.md?raw=true)<br clear="left">"#, &[r#""RAW/a.md?raw=true""#, r#"clear="left""#]),
    ]);
}
