//! Bad input, an old git and costly merges: each is refused by name, and nothing changes.

use std::fmt::Write;

use super::{Hosted, diverged, git_reads_attributes, with_conflict};
use crate::support::*;

const PREVIEW: &str = r#"compare(base: "trunk", head: "dev") { conflicts { path } }"#;

#[test]
fn bad_input_names_its_cause_and_changes_nothing() {
    let server = Server::start();
    let git = diverged(&[], &[("a", "1")], &[("b", "2")]);
    git.run("checkout -b merged");
    git.run("merge dev");
    git.run("switch --orphan alien");
    git.commit("c", "3");
    let mut long = String::new();
    for n in 0..251 {
        let from = if n == 0 { "from refs/tags/base\n" } else { "" };
        write!(long, "commit refs/heads/long\ncommitter A <a@b> 0 +0000\ndata 0\n{from}").unwrap();
    }
    git.command("fast-import --quiet").input(long).ok();
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let before = hosted.state();
    let stale = format!(r#"commit: "dev", expectedHead: {:?}"#, hosted.git.id("base"));
    #[rustfmt::skip]
    let cases = [
        ("merge", r#"head: "alien""#, "CONFLICT UNRELATED_HISTORIES", "share no commit"),
        ("merge", r#"head: "alien", strategy: REBASE"#, "CONFLICT UNRELATED_HISTORIES", "share no"),
        ("merge", r#"head: "dev", strategy: FAST_FORWARD"#, "CONFLICT DIVERGED", "merge or rebase"),
        ("merge", r#"head: "--all""#, "INVALID head", "no commit \"--all\""),
        ("merge", r#"head: "dev^{tree}""#, "INVALID head", "no commit"),
        ("merge", r#"head: "long", strategy: REBASE"#, "INVALID head", "at most 250 commits"),
        ("merge", r#"head: "dev", message: " ""#, "INVALID message", "blank"),
        ("merge", r#"head: "dev", message: "a\u0000""#, "INVALID message", "NUL"),
        ("merge", r#"head: "dev", author: { name: "<", email: "" }"#, "INVALID author", "`<`"),
        ("merge", r#"head: "dev", strategy: REBASE, message: "m""#, "INVALID message", "squash"),
        ("merge", r#"head: "dev", strategy: REBASE, resolutions: { path: "a", text: "" }"#, "INVALID resolutions", "squash"),
        ("merge", r#"head: "dev", expectedHead: "trunk""#, "INVALID expectedHead", "40"),
        ("cherryPick", r#"commit: "merged""#, "INVALID mainline", "is a merge"),
        ("cherryPick", r#"commit: "missing""#, "INVALID commit", "no commit"),
        ("cherryPick", &stale, "CONFLICT REF_CHANGED", "trunk is at"),
        ("revert", r#"commit: "merged""#, "INVALID mainline", "is a merge"),
        ("revert", r#"commit: "merged", mainline: 3"#, "INVALID mainline", "it has 2"),
        ("revert", r#"commit: "merged", mainline: 0"#, "INVALID mainline", "it has 2"),
    ];
    for (mutation, arguments, refusal, cause) in cases {
        let reply = hosted.call(mutation, &format!(r#"branch: "trunk", {arguments}"#));
        assert_eq!(reply.refusal(), refusal, "{arguments}");
        assert_contains(&reply.message(), cause);
    }
    assert_eq!(hosted.call("merge", r#"branch: "typo", head: "dev""#).refusal(), "INVALID branch");
    let preview = hosted.owner.read(&hosted.repo, &PREVIEW.replace("dev", "alien"));
    assert_eq!(preview.refusal(), "CONFLICT UNRELATED_HISTORIES");
    assert_eq!(hosted.state(), before);
}

#[test]
fn a_result_that_git_would_refuse_in_a_push_is_refused() {
    let server = Server::start();
    let git = diverged(&[], &[(".gitmodules", "# a\n")], &[(".gitmodules", "# b\n")]);
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let before = hosted.state();
    let file = r#"{ path: ".gitmodules", text: "[submodule \"a\"]\npath = a\nurl = -x\n" }"#;
    let reply =
        hosted.call("merge", &format!(r#"branch: "trunk", head: "dev", resolutions: {file}"#));
    assert_eq!(reply.code(), "INVALID");
    assert_contains(&reply.message(), "gitmodulesUrl");
    assert_eq!(hosted.state(), before);
}

#[test]
fn with_an_old_git_the_server_starts_and_merges_name_the_version() {
    let mut server = Server::stopped();
    server.wrap_git(r#"[ "$1" = version ] && exec echo git version 2.37.7"#).serve("");
    let git = with_conflict();
    git.run("branch behind base");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    for reply in [
        hosted.call("merge", r#"branch: "trunk", head: "dev""#),
        hosted.call("merge", r#"branch: "trunk", head: "dev", strategy: REBASE"#),
        hosted.call("cherryPick", r#"branch: "trunk", commit: "dev""#),
        hosted.call("revert", r#"branch: "trunk", commit: "trunk""#),
        hosted.owner.read(&hosted.repo, PREVIEW),
    ] {
        assert_eq!(reply.refusal(), "CONFLICT GIT_TOO_OLD");
        assert_contains(&reply.message(), "needs git 2.38 or later on the server, which has 2.37");
    }
    hosted.call("merge", r#"branch: "behind", head: "dev", strategy: FAST_FORWARD"#).value();
}

#[test]
fn a_slow_merge_ends_with_its_request_and_frees_its_slot() {
    let mut server = Server::stopped();
    server.wrap_git(r#"case "$*" in *merge-tree*) exec sleep 100; esac"#);
    server.set("max-request-time", "1s").serve("");
    let git = diverged(&[], &[("a", "1")], &[("b", "2")]);
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let before = hosted.state();
    let held = || server.metric(r#"spinney_lane_held{lane="heavy_reads"}"#);
    let merge = || hosted.call("merge", r#"branch: "trunk", head: "dev""#);
    for reply in [merge(), hosted.owner.read(&hosted.repo, PREVIEW)] {
        assert_eq!(reply.error()["extensions"]["limit"], "max-request-time");
    }
    eventually("git has ended", || held() == 0);
    assert_eq!(hosted.state(), before);
}

#[test]
fn a_merge_cannot_take_any_amount_of_memory() {
    if !cfg!(target_os = "linux") || !git_reads_attributes() {
        return;
    }
    let server = Server::start();
    let git = with_conflict();
    git.commit(".gitattributes", "page conflict-marker-size=300000000");
    let hosted = Hosted::new(&server, &server.user("alice"), "demo", git);
    let reply = server.anonymous().read(&hosted.repo, PREVIEW);
    assert_contains(&reply.message(), "too much memory");
}
