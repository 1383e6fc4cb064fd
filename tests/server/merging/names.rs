//! Names that are ambiguous, full where a short one belongs, in another's way, or overlong.

use super::{Hosted, diverged};
use crate::support::*;

const COMMIT: &str = r#"message: "m", changes: { path: "new", text: "" }"#;

/// Each mutation, its other arguments, and the argument that takes a revision.
const TAKING_REVISIONS: [(&str, &str, &str); 6] = [
    ("merge", r#"branch: "trunk""#, "head"),
    ("cherryPick", r#"branch: "trunk""#, "commit"),
    ("revert", r#"branch: "trunk""#, "commit"),
    ("createCommit", r#"branch: "new", message: "m", changes: { path: "new", text: "" }"#, "from"),
    ("createTag", r#"name: "new""#, "target"),
    ("setCommitStatus", "state: SUCCESS", "commit"),
];

fn hosted(server: &Server) -> Hosted<'_> {
    Hosted::new(server, &server.user("alice"), "demo", diverged(&[], &[("a", "1")], &[("b", "2")]))
}

fn run(hosted: &Hosted<'_>, mutation: &str, arguments: &str) -> Reply {
    let field = format!("{mutation}(repoId: $id, {arguments}) {{ __typename }}");
    hosted.owner.change(&hosted.repo, &field)
}

#[test]
fn a_tag_cannot_stand_in_for_a_branch_or_a_commit() {
    let server = Server::start();
    let hosted = hosted(&server);
    let (dev, trunk) = (hosted.git.id("dev"), hosted.git.id("trunk"));
    for name in ["dev", "refs/heads/dev", &dev, &dev[..8]] {
        hosted.stored(&format!("update-ref refs/tags/{name} {trunk}"));
    }
    let before = hosted.state();
    let both = "give refs/tags/dev or refs/heads/dev";
    for (mutation, others, field) in TAKING_REVISIONS {
        for (revision, choice) in [("dev", both), ("dev~1", both), (&dev[..8], &dev)] {
            let reply = run(&hosted, mutation, &format!("{others}, {field}: {revision:?}"));
            assert_eq!(reply.refusal(), format!("INVALID {field}"), "{mutation} {revision}");
            assert_contains(&reply.message(), choice);
        }
    }
    assert_eq!(hosted.state(), before);

    run(&hosted, "updateRefs", r#"updates: { name: "refs/heads/same", target: "dev" }"#).value();
    assert_eq!(hosted.stored("rev-parse refs/heads/same"), trunk);
    run(&hosted, "createTag", r#"name: "same", target: "same""#).value();
    run(&hosted, "createTag", r#"name: "first", target: "same~1""#).value();
    assert_eq!(hosted.stored("rev-parse first"), hosted.git.id("base"));

    for (branch, head, what) in [
        ("trunk", "refs/heads/dev", "branch 'dev'".to_owned()),
        ("same", &dev, format!("commit '{dev}'")),
    ] {
        run(&hosted, "merge", &format!("branch: {branch:?}, head: {head:?}")).value();
        let made = hosted.stored(&format!("log -1 --format=%P,%s refs/heads/{branch}"));
        assert_eq!(made, format!("{trunk} {dev},Merge {what} into {branch}"));
    }
}

#[test]
fn a_refusal_says_which_name_to_give() {
    let server = Server::start();
    let hosted = hosted(&server);
    let before = hosted.state();
    let short = r#"give the short name, such as "z""#;
    let commit = format!(r#"branch: "refs/heads/z", {COMMIT}"#);
    let (start, inside) = (format!(r#"{commit}, from: "dev""#), start_at_dev("dev/x"));
    #[rustfmt::skip]
    let cases = [
        ("merge", r#"branch: "refs/heads/z", head: "dev""#, "branch", short),
        ("cherryPick", r#"branch: "refs/heads/z", commit: "dev""#, "branch", short),
        ("revert", r#"branch: "refs/heads/z", commit: "dev""#, "branch", short),
        ("applyPatch", r#"branch: "refs/heads/z", patch: """#, "branch", short),
        ("createCommit", &commit, "branch", short),
        ("createCommit", &start, "branch", short),
        ("createTag", r#"name: "refs/tags/z", target: "dev""#, "name", short),
        ("renameBranch", r#"name: "dev", newName: "refs/heads/z""#, "newName", short),
        ("renameBranch", r#"name: "refs/heads/z", newName: "y""#, "name", short),
        ("updateRefs", r#"updates: { name: "z", target: "dev" }"#, "name", "give the full name"),
        ("createTag", r#"name: "base/x", target: "dev""#, "name", "'refs/tags/base' is in the way"),
        ("renameBranch", r#"name: "dev", newName: "trunk/x""#, "newName", "'refs/heads/trunk' is in the way"),
        ("createCommit", &inside, "ref", "'refs/heads/dev' is in the way"),
    ];
    for (mutation, arguments, field, advice) in cases {
        let reply = run(&hosted, mutation, arguments);
        assert_eq!(reply.refusal(), format!("INVALID {field}"), "{mutation} {arguments}");
        assert_contains(&reply.message(), advice);
    }
    assert_eq!(hosted.state()[0], before[0]);

    hosted.stored("update-ref refs/heads/refs/heads/z dev");
    run(&hosted, "createCommit", &commit).value();
    run(&hosted, "renameBranch", r#"name: "refs/heads/z", newName: "z""#).value();
}

fn start_at_dev(branch: &str) -> String {
    format!(r#"branch: {branch:?}, {COMMIT}, from: "dev""#)
}

#[test]
fn a_refusal_cuts_an_overlong_name() {
    let server = Server::start();
    let hosted = hosted(&server);
    let revisions =
        TAKING_REVISIONS.map(|(it, others, field)| (it, format!("{others}, {field}: LONG")));
    let others = [
        ("merge", r#"branch: LONG, head: "dev""#),
        ("merge", r#"branch: "trunk", head: "dev", resolutions: { path: LONG, text: "" }"#),
        ("merge", r#"branch: "trunk", head: "dev", resolutions: { path: LONG }"#),
        ("createTag", r#"name: LONG, target: "dev""#),
        ("renameBranch", r#"name: LONG, newName: "z""#),
        ("renameBranch", r#"name: "dev", newName: LONG"#),
        ("setRefRule", "rule: { pattern: LONG }"),
    ];
    let long = format!("{:?}", "é".repeat(3000));
    for (mutation, arguments) in
        others.map(|(it, all)| (it, all.to_owned())).iter().chain(&revisions)
    {
        let message = run(&hosted, mutation, &arguments.replace("LONG", &long)).message();
        assert_contains(&message, "éé...\"");
        assert!(message.chars().count() < 400, "{mutation} {arguments}");
    }
}
