//! The manual's recipe, from the page's own text.

use super::*;

#[test]
fn main_is_protected_behind_a_check() {
    let [protect, pass, merge] = recipe("rules.md", "Protect main behind a check");
    let scene = Scene::new();
    let Scene { alice, bob, repo, git, .. } = &scene;
    let main = scene.commit("meanwhile", &["trunk"]);
    scene.push("trunk:main");
    alice.graphql(&protect, json!({ "repo": repo.id })).value();

    let commit = git.commit("feature", "new\n");
    assert_contains(&scene.refused("trunk:main"), r#""ci" has not reported"#);
    scene.push(&format!("trunk:feature {main}:refs/heads/meanwhile"));
    let variables = |commit: &str| json!({ "repo": repo.id, "commit": commit });
    assert_eq!(refusing_rule(&bob.graphql(&merge, variables(&commit))), "refs/heads/main");

    bob.graphql(&pass, variables(&main)).value();
    scene.push(&format!("{main}:main"));
    bob.graphql(&pass, variables(&commit)).value();
    let merged = bob.graphql(&merge, variables(&commit)).value();
    assert_eq!(scene.tip("heads/main"), Some(text(&merged["commit"]["id"])));
    let clone = Git::clone_of(&bob.remote(repo));
    assert_eq!(clone.lines("rev-parse origin/main^@"), [main, commit]);
}

#[test]
fn a_merge_with_resolutions_does_not_inherit_the_checks_of_its_head() {
    let scene = Scene::new();
    let Scene { bob, repo, git, .. } = &scene;
    git.run("branch topic");
    git.commit("README.md", "ours\n");
    git.run("switch topic");
    let head = git.commit("README.md", "theirs\n");
    scene.push("trunk topic");
    report(bob, repo, &head, "ci", "SUCCESS");
    scene.rule("heads/trunk", r#"requiredChecks: "ci""#);

    let resolutions = r#"resolutions: { path: "README.md", text: "untested" }"#;
    let field = format!(r#"merge(repoId: $id, branch: "trunk", head: "topic", {resolutions})"#);
    let reply = bob.change(repo, &format!("{field} {{ changed }}"));
    assert_eq!(refusing_rule(&reply), "refs/heads/trunk");
}
