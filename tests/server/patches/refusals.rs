//! Patches that are wrong, or too costly.

use super::{Site, printed};
use crate::support::*;

const CONFLICT: &str = "CONFLICT PATCH_FAILED";
const INVALID: &str = "INVALID patch";

fn mail(subject: &str, diff: &str) -> String {
    let start = "From 0 Mon Sep 17 00:00:00 2001\nFrom: Bob <bob@example.com>";
    format!("{start}\nSubject: {subject}\n\n---\n{diff}\n")
}

fn adding(path: &str, mode: &str) -> String {
    let header = format!("diff --git a/{path} b/{path}\nnew file mode {mode}");
    format!("{header}\n--- /dev/null\n+++ b/{path}\n@@ -0,0 +1 @@\n+a\n")
}

fn editing(path: &str) -> String {
    format!("--- a/{path}\n+++ b/{path}\n@@ -1 +1 @@\n-old\n+new\n")
}

#[test]
fn a_bad_patch_is_named_with_its_cause_and_nothing_changes() {
    let (site, git) = (Site::new(), Git::with_readme());
    site.reset(&git, "HEAD", "trunk");
    let file = |path: &str| adding(path, "100644");
    let good = mail("[PATCH 1/2] Good", &file("good"));
    let binary = "diff --git a/README.md b/README.md\nindex 1234567..89abcde 100644\n\
                  Binary files a/README.md and b/README.md differ\n";
    for (diff, refusal, cause) in [
        (editing("README.md"), CONFLICT, "patch failed: README.md:1"),
        (editing("missing"), CONFLICT, "missing: does not exist"),
        (file("good"), CONFLICT, "good: already exists"),
        (file("good/below"), CONFLICT, "'good/below' appears as both a file and as a directory"),
        (editing("good").replace("+new\n", ""), INVALID, "corrupt patch"),
        ("Looks good to me.".to_owned(), INVALID, "holds no diff"),
        (binary.to_owned(), INVALID, "--binary"),
        (file(".git/config"), INVALID, "invalid path '.git/config'"),
        (file("../above"), INVALID, "invalid path '../above'"),
    ] {
        let reply = site.apply("trunk", &(good.clone() + &mail("[PATCH 2/2] Bad", &diff)), "");
        assert_eq!(reply.refusal(), refusal, "{diff}: {}", reply.body);
        assert_contains(&reply.message(), r#"patch 2 ("Bad")"#);
        assert_contains(&reply.message(), cause);
    }

    let message = r#"message: "m""#;
    for (patch, more, refusal, cause) in [
        (" \n".to_owned(), message, INVALID, "empty"),
        ("Hello".to_owned(), message, INVALID, "holds no diff"),
        (file("a"), "", "INVALID message", "needs a message"),
        (file("a"), r#"message: "\u0000""#, "INVALID message", "NUL"),
        (good.clone(), message, "INVALID message", "its own messages"),
        (mail("[PATCH 0/2] Cover", ""), "", INVALID, "no patch"),
        (good.replace("Bob <bob@example.com>", ""), "", INVALID, "needs a header From"),
        (good.replace("Subject", "Date: never\nSubject"), "", INVALID, "invalid date"),
        (good.replace("\n\n---", "\n\n\0\n---"), "", INVALID, "NUL"),
        (good.repeat(251), "", INVALID, "at most 250"),
        (file(".g\u{200c}it/config"), message, INVALID, ".git"),
        (adding(".gitmodules", "120000"), message, INVALID, ".gitmodules"),
        (file(&format!("{}a", "d/".repeat(600))), message, INVALID, "512 deep"),
    ] {
        let reply = site.apply("trunk", &patch, more);
        assert_eq!(reply.refusal(), refusal, "{cause}: {}", reply.body);
        assert_contains(&reply.message(), cause);
    }
    assert_eq!(site.git("rev-parse trunk"), git.id("HEAD"));
    assert_eq!(site.git("fsck --strict --unreachable"), "");
}

#[test]
fn a_small_patch_cannot_make_much() {
    let (site, git) = (Site::new(), Git::init());
    git.commit("large", "old\n".to_owned() + &"x".repeat(8 << 20));
    site.reset(&git, "HEAD", "trunk");
    let copies = |count| {
        let copy = |n| format!("diff --git a/large b/{n}\ncopy from large\ncopy to {n}\n");
        String::from_iter((0..count).map(copy))
    };
    if cfg!(target_os = "linux") {
        let reply = site.apply("trunk", &copies(1000), r#"message: "m""#);
        assert_contains(&reply.message(), "too much memory");
    }

    git.commit("zeros", vec![0; 65 << 20]);
    let inflating = printed(&git, "format-patch --stdout -1");
    assert_contains(&site.apply("trunk", &inflating, "").message(), "over 64 MiB");

    let mut entry = format!("100644 blob {}", git.id("HEAD:large"));
    for _ in 0..12 {
        let listing = String::from_iter((0..10).map(|name| format!("{entry}\t{name}\n")));
        entry = format!("040000 tree {}", git.command("mktree").input(listing).ok());
    }
    let endless = git.run(&format!("commit-tree -m m {}", entry.rsplit(' ').next().unwrap()));
    site.reset(&git, &endless, "endless");
    let reply = site.apply("endless", &adding("a", "100644"), r#"message: "m""#);
    assert_contains(&reply.message(), "max-tree-listing");
}

#[test]
fn a_series_stops_when_its_request_runs_out_of_time() {
    let (mut site, git) = (Site::new(), Git::with_readme());
    site.reset(&git, "HEAD", "trunk");
    site.server.restart_with(&[("max-request-time", "100ms")]);
    let mails = (0..250).map(|n| mail("Add", &adding(&n.to_string(), "100644")));
    let reply = site.apply("trunk", &String::from_iter(mails), "");
    assert_contains(&reply.message(), "max-request-time");
    assert_eq!(site.git("rev-parse trunk"), git.id("HEAD"));
    assert_eq!(site.git("fsck --unreachable"), "");
}
