//! Text that is not UTF-8.

use super::*;

const RUSSIAN: &str = "Привет, мир! Это обычный текст на русском языке.";
const CHINESE: &str = "修复了一个错误，并且更新了中文文档。";
const JAPANESE: &str = "日本語のコミットメッセージです。";
const GERMAN: &str = "Größe für Jürgen geändert";

fn encoded(text: &str, label: &str) -> Vec<u8> {
    isolated("iconv").args(["-f", "UTF-8", "-t", label]).input(text).bytes()
}

#[test]
fn a_commits_encoding_is_honoured_under_the_names_that_git_takes() {
    let git = Git::with_readme();
    let cases = [
        ("cp936 GBK EUC-CN euccn gb18030 MS936", "中文"),
        ("cp932 SJIS Shift-JIS eucJP ujis eucJP-ms ISO-2022-JP ISO2022JP", "日本"),
        ("cp949 UHC eucKR", "한글"),
        ("cp950 BIG-5 big5hkscs", "繁體"),
        ("cp1251 KOI8R koi8u cp866 cp855 MAC-CYRILLIC ISO8859-5", "Яр"),
        ("latin-1 LATIN-9 ISO_8859-15 cp850 IBM437 cp1252 macintosh", "Äé"),
        ("cp852 cp775 latin2 latin7 latin10 cp1250", "Łż"),
        ("cp737 cp1253", "Ωλ"),
        ("cp874 TIS620", "ไทย"),
    ];
    for (labels, word) in cases {
        for label in labels.split(' ') {
            // git knows this spelling, and iconv does not.
            let word = encoded(word, &label.replace("latin-1", "latin1"));
            let rest = [format!("encoding {label}\n\n{label} ").as_bytes(), &word, b"\n"].concat();
            append(&git, &[&[&word[..], b" x <a@example.com>"].concat()], &rest);
        }
    }
    for wrong in ["us-ascii", "no-such-encoding", "EUC-JP"] {
        append(&git, &[b"A <a@example.com>"], format!("encoding {wrong}\n\n€ 5\n").as_bytes());
    }
    let (_server, alice, repo) = host(&git);
    let log = alice.read(&repo, "log(count: 100) { results { summary author { name } } }").value();
    assert_eq!(column(&log["log"], "summary"), git.lines("log --format=%s"));
    assert_eq!(column(&log["log"], "author/name"), git.lines("log --format=%an"));
}

#[test]
fn an_undeclared_encoding_is_detected_in_commits_and_tags() {
    let git = Git::with_readme();
    let cases = [(RUSSIAN, "cp1251"), (CHINESE, "gbk"), (JAPANESE, "sjis"), (GERMAN, "latin1")];
    for (message, label) in cases {
        let rest = encoded(&format!("\n{message}\n"), label);
        let id = append(&git, &["Zoë <a@example.com>".as_bytes()], &rest);
        let head = format!("object {id}\ntype commit\ntag {label}\ntagger A <a@b> 1 +0000\n");
        let tag = git.store("tag", &[head.as_bytes(), &rest].concat());
        git.run(&format!("update-ref refs/tags/{label} {tag}"));
    }
    let (_server, alice, repo) = host(&git);
    for (message, label) in cases {
        let fields = "commit { summary author { name } } follow { ... on Tag { message } }";
        let found =
            alice.read(&repo, &format!(r#"reference(name: "refs/tags/{label}") {{ {fields} }}"#));
        let expected = json!({
            "commit": { "summary": message, "author": { "name": "Zoë" } },
            "follow": { "message": format!("{message}\n") },
        });
        assert_eq!(found.value()["reference"], expected);
    }
}

#[test]
fn each_side_of_a_diff_is_read_in_its_own_encoding() {
    let git = Git::init();
    git.commit("a.txt", encoded(&format!("{RUSSIAN}\nДа\n"), "cp1251"));
    git.commit("a.txt", encoded(&format!("{RUSSIAN}\nНет\n"), "cp1251"));
    git.commit("a.txt", format!("{RUSSIAN}\nНет\n"));
    let (_server, alice, repo) = host(&git);
    let log = alice.read(&repo, "log { results { diff changes { results { patch } } } }").value();
    let [converted, edited] = [0, 1].map(|at| &log["log"]["results"][at]);
    let patch = git.command("diff --full-index HEAD~2 HEAD~1").bytes();
    let patch = isolated("iconv").args(["-f", "cp1251", "-t", "UTF-8"]).input(patch).ok() + "\n";
    assert_eq!(edited["diff"], patch);
    assert_eq!(edited["changes"]["results"][0]["patch"], patch);
    assert_contains(&text(&converted["diff"]), &format!("-{RUSSIAN}\n-Нет\n+{RUSSIAN}\n+Нет\n"));
}

#[test]
fn a_file_is_shown_as_text_and_keeps_its_bytes_and_its_type() {
    let git = Git::init();
    let lines = ["café", "© 2001 Acme", "by Jürgen", "François", "10 µs", "20 °C", "£5", "naïve"];
    let source = |line| encoded(&format!("/* {line} */\nint main;\n"), "latin1");
    for (at, line) in lines.iter().enumerate() {
        git.write(&format!("{at}.c"), source(line));
    }
    let late = format!("{}{GERMAN}\n", "plain\n".repeat(2000));
    git.write("late.txt", encoded(&late, "latin1"));
    git.write("stray.txt", [RUSSIAN.as_bytes(), b"\xff\n"].concat());
    git.commit("README.md", encoded(&format!("needle {RUSSIAN}\n"), "cp1251"));
    let (_server, alice, repo) = host(&git);
    let search = r#"codeSearch(query: "needle") { results { lines { line } } }"#;
    let found = alice.read(&repo, &format!("readmeFile {{ html }} {search}")).value();
    assert_contains(&text(&found["codeSearch"]["results"][0]["lines"][0]["line"]), RUSSIAN);
    assert_contains(&text(&found["readmeFile"]["html"]), RUSSIAN);

    let entry = |path: &str| {
        let fields = "highlighted rawUrl object { __typename ... on TextBlob { text } }";
        alice.read(&repo, &format!("path(path: {path:?}) {{ {fields} }}")).value()["path"].take()
    };
    for (at, line) in lines.iter().enumerate() {
        let file = entry(&format!("{at}.c"));
        assert_contains(&text(&file["highlighted"][0]), line);
        assert_eq!(file["object"]["__typename"], "BinaryBlob");
        assert_eq!(alice.get(&text(&file["rawUrl"])).bytes().unwrap(), source(line));
    }
    assert_eq!(entry("late.txt")["object"]["text"], late);
    assert_eq!(entry("stray.txt")["highlighted"][0], format!("{RUSSIAN}\u{fffd}"));
}
