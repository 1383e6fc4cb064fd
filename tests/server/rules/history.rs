//! What counts as a force push, as linear history and as a passed check.

use std::fs;

use super::*;

#[test]
fn a_tag_never_moves_and_other_refs_move_only_forward_from_commit_to_commit() {
    let scene = Scene::new();
    let (first, blob) = (scene.git.id("trunk"), scene.git.id("trunk:README.md"));
    let second = scene.commit("second", &[&first]);
    scene.rule("**", "");
    scene.push(&format!("{first}:refs/tags/v1 {first}:refs/marks/commit {blob}:refs/marks/blob"));

    let said = scene.refused(&format!("{second}:refs/tags/v1"));
    let refusal = "remote: access denied: refs/tags/v1 is protected: the rule refs/** allows no \
                   force push; use a new name instead";
    assert_contains(&said, refusal);
    for refspec in [format!("{blob}:refs/marks/commit"), format!("{second}:refs/marks/blob")] {
        assert_contains(&scene.refused(&refspec), "allows no force push");
    }
    scene.push(&format!("{second}:refs/marks/commit"));
}

#[test]
fn all_matching_rules_apply_and_one_refusal_stops_the_whole_push() {
    let scene = Scene::new();
    let next = scene.commit("next", &["trunk"]);
    scene.rule("heads/*", r#"minimumRole: MAINTAIN, allow: "bob""#);
    scene.rule("heads/t*", "minimumRole: MAINTAIN");
    let refspecs = format!("{next}:refs/heads/dev {next}:refs/heads/trunk");
    assert_contains(&scene.refused(&refspecs), "the rule refs/heads/t* takes the maintain role");
    assert_eq!(scene.tip("heads/dev"), None);

    // An update that moves nothing only asserts where a ref is.
    let first = scene.git.id("trunk");
    let stay = format!(r#"{{ name: "refs/heads/trunk", expected: {first:?}, target: {first:?} }}"#);
    let field = format!("updateRefs(repoId: $id, updates: {stay}) {{ name }}");
    scene.bob.change(&scene.repo, &field).value();

    scene.alice.grant(&scene.repo, "bob", "MAINTAIN").value();
    scene.push(&refspecs);
    scene.alice.grant(&scene.repo, "bob", "READ").value();
    assert_contains(&scene.refused("trunk:refs/heads/new"), "you need the write role");
}

#[test]
fn a_push_to_a_symbolic_ref_is_under_the_rules_of_its_target() {
    let scene = Scene::new();
    let folder = scene.server.directory(&scene.repo).join("refs/heads");
    fs::write(folder.join("alias"), "ref: refs/heads/trunk\n").unwrap();
    fs::write(folder.join("dangling"), "ref: refs/heads/release\n").unwrap();
    scene.rule("heads/trunk", "");
    scene.rule("heads/release", "minimumRole: ADMIN");
    let unrelated = scene.commit("unrelated", &[]);
    for refspec in [&format!("{unrelated}:refs/heads/alias"), ":alias", "trunk:dangling"] {
        assert_contains(&scene.refused(refspec), "is protected");
    }
}

#[test]
fn a_new_ref_brings_all_its_merges_but_those_of_a_default_branch_that_is_kept_linear() {
    let scene = Scene::new();
    let old_merge = scene.commit("old", &["trunk", &scene.commit("side", &["trunk"])]);
    let on_top = scene.commit("top", &[&old_merge]);
    let new_merge = scene.commit("new", &[&on_top, &scene.commit("other", &[&old_merge])]);
    scene.push(&format!("{old_merge}:refs/heads/trunk {new_merge}:refs/heads/topic"));
    scene.rule("heads/release/*", "linearHistory: true");

    let said = scene.refused(&format!("{on_top}:refs/heads/release/1"));
    assert_contains(&said, &format!("but {old_merge} is a merge; rebase or squash"));
    scene.rule("heads/trunk", "linearHistory: true");
    scene.push(&format!("{on_top}:refs/heads/release/1 {on_top}:refs/heads/trunk"));
    assert_contains(&scene.refused(&format!("{new_merge}:refs/heads/release/2")), &new_merge);
}

#[test]
fn linear_history_refuses_exactly_the_ranges_in_which_git_finds_a_merge() {
    let scene = Scene::new();
    let git = Git::with_merges(3, 24);
    let commits = git.lines("rev-list trunk");
    // Each commit against its parents, a commit far below it and one above it.
    let mut pairs = Vec::new();
    for (index, new) in commits.iter().enumerate() {
        let others = [(index + 1) % commits.len(), (index * 7 + 3) % commits.len()];
        pairs.extend(others.into_iter().filter(|it| *it != index).map(|it| (&commits[it], new)));
    }
    let refspecs = pairs.iter().enumerate().map(|(at, (old, _))| format!(" {old}:refs/pairs/{at}"));
    let remote = scene.alice.remote(&scene.repo);
    git.run(&format!("push --atomic {remote} trunk:all{}", String::from_iter(refspecs)));
    scene.rule("pairs/*", "linearHistory: true, blockForcePush: false");

    let mut refusals = 0;
    for (at, (old, new)) in pairs.iter().enumerate() {
        let update =
            format!(r#"{{ name: "refs/pairs/{at}", expected: {old:?}, target: {new:?} }}"#);
        let field = format!("updateRefs(repoId: $id, updates: {update}) {{ name }}");
        let reply = scene.bob.change(&scene.repo, &field);
        let merges = git.lines(&format!("rev-list --merges {old}..{new}"));
        assert_eq!(reply.is_ok(), merges.is_empty(), "{old}..{new}: {}", reply.body);
        if !reply.is_ok() {
            assert!(merges.iter().any(|merge| reply.message().contains(merge)));
            refusals += 1;
        }
    }
    assert!((5..pairs.len() - 5).contains(&refusals), "{refusals} of {}", pairs.len());
}

#[test]
fn the_latest_status_of_every_required_context_must_be_a_success() {
    let scene = Scene::new();
    let Scene { bob, repo, git, .. } = &scene;
    let tip = git.commit("new", "");
    git.run("tag -m one v1");
    scene.push("trunk:topic");
    for pattern in ["heads/trunk", "tags/*"] {
        scene.rule(pattern, r#"requiredChecks: ["build", "lint"]"#);
    }
    report(bob, repo, &git.id("trunk~"), "lint", "SUCCESS");
    report(bob, repo, &tip, "build", "SUCCESS");
    report(bob, repo, &tip, "build", "FAILURE");
    report(bob, repo, &tip, "optional", "ERROR");
    let lacking = format!(r#"on {tip} "build" reports failure and "lint" has not reported; put"#);
    assert_contains(&scene.refused("trunk"), &lacking);

    report(bob, repo, &tip, "build", "SUCCESS");
    report(bob, repo, &tip, "lint", "PENDING");
    assert_contains(&scene.refused("v1"), r#""lint" reports pending"#);
    report(bob, repo, &tip, "lint", "SUCCESS");
    scene.push("trunk v1");
    let tree = git.id("trunk^{tree}");
    assert_contains(&scene.refused(&format!("{tree}:refs/tags/tree")), "must lead to a commit");
}
