//! Patches as mail programs and editors leave them.

use data_encoding::BASE64_MIME;

use super::{KEPT, Site, printed};
use crate::support::*;

/// Two commits on `base`. They edit files with either line ending, and add a binary one.
fn history() -> Git {
    let git = Git::init();
    git.write("dös.txt", "one\r\ntwo\r\n\r\nno ending");
    git.commit("unix.txt", "one\ntwo\n\n");
    git.run("branch base");
    git.write("dös.txt", "one\r\n2\r\n\r\nno ending");
    git.write("unix.txt", "one\n2 = zwölf\n\n");
    git.command("commit --all --author")
        .args(["Zoë Ångström <zoe@example.org>", "--message", "Zähle\n\nFrom now on: in digits."])
        .ok();
    git.commit("zero.bin", b"\0\xff");
    git
}

/// What each way of saving makes of `text`.
fn saved(text: &str) -> [(&'static str, String); 7] {
    let unix = text.replace("\r\n", "\n");
    let dos = unix.replace('\n', "\r\n");
    [
        ("as it is", text.to_owned()),
        ("a CR before every LF", text.replace('\n', "\r\n")),
        ("a byte-order mark", format!("\u{feff}{text}")),
        ("trimmed", text.trim_end().to_owned()),
        ("a signature", format!("\n{text}-- \nZoë\n+46 123\n- sent by phone")),
        ("CRLF throughout, and more", format!("\u{feff}{}", dos.trim_end_matches('\n'))),
        ("LF throughout", unix),
    ]
}

#[test]
fn however_it_was_saved_a_patch_gives_the_same_commits() {
    let (site, git) = (Site::new(), history());
    for (how, mailbox) in saved(&printed(&git, "format-patch --stdout --no-signature base")) {
        site.reset(&git, "base", "trunk");
        let reply = site.apply("trunk", &mailbox, "");
        assert_eq!(site.git(KEPT), git.run(KEPT), "{how}: {}", reply.body);
    }
    for (how, diff) in saved(&printed(&git, "diff base HEAD~")) {
        site.reset(&git, "base", "trunk");
        let reply = site.apply("trunk", &diff, r#"message: "m""#);
        let tree = site.git("rev-parse trunk^{tree}");
        assert_eq!(tree, git.id("HEAD~^{tree}"), "{how}: {}", reply.body);
    }
}

#[test]
fn mails_are_decoded_and_a_cover_letter_is_skipped() {
    let (site, git) = (Site::new(), history());
    let mails =
        ["HEAD~", "HEAD"].map(|it| printed(&git, &format!("format-patch --stdout -1 {it}")));
    let encoded = |encoding: &str, encode: &dyn Fn(&str) -> String| {
        let (headers, body) = mails[0].split_once("\n\n").unwrap();
        format!("{}\n\n{}\n{}", headers.replace("8bit", encoding), encode(body), mails[1])
    };
    let quoted = |byte: u8| match byte {
        b'=' | b'\r' | 128.. => format!("={byte:02X}"),
        _ => char::from(byte).to_string(),
    };
    let base64 = |body: &str| BASE64_MIME.encode(body.as_bytes()).replace('\r', "");
    for mailbox in [
        printed(&git, "format-patch --stdout --attach base"),
        printed(&git, "format-patch --stdout --from=Relay<relay@example.org> base"),
        printed(&git, "format-patch --stdout -v2 --cover-letter --interdiff=HEAD~ base"),
        encoded("quoted-printable", &|body| body.bytes().map(quoted).collect()),
        encoded("base64", &base64),
        encoded("base64", &|body| base64(&body.replace('\n', "\r\n"))),
        // Two files were joined, and one was saved on Windows.
        format!("{}\u{feff}{}", mails[0], mails[1].replace('\n', "\r\n")),
    ] {
        site.reset(&git, "base", "trunk");
        let reply = site.apply("trunk", &mailbox, "");
        assert_eq!(site.git(KEPT), git.run(KEPT), "{mailbox}\n{}", reply.body);
    }

    // A mail that is saved alone has no line that starts it.
    site.reset(&git, "base", "trunk");
    site.apply("trunk", mails[0].split_once('\n').unwrap().1, "").value();
    assert_eq!(site.git(KEPT), git.run(&format!("{KEPT} HEAD~")));
}

#[test]
fn a_patch_may_change_line_endings() {
    let (site, git) = (Site::new(), history());
    site.reset(&git, "HEAD", "trunk");
    git.write("dös.txt", "one\n2\n\nno ending");
    git.write("new.bat", "echo\r\n");
    git.commit("unix.txt", "one\r\n2 = zwölf\r\n\r\n");
    site.apply("trunk", &printed(&git, "format-patch --stdout -1"), "").value();
    assert_eq!(site.git(KEPT), git.run(KEPT));
}
