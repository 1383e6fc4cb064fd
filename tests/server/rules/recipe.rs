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

#[test]
fn a_forks_commit_is_checked_on_a_branch_of_the_source() {
    let [protect, pass, merge] = recipe("rules.md", "Protect main behind a check");
    let [review] = recipe("rules.md", "Check a fork's commits");
    let scene = Scene::new();
    let Scene { alice, bob, repo, git, .. } = &scene;
    scene.push("trunk:main");
    alice.graphql(&protect, json!({ "repo": repo.id })).value();
    let carol = scene.server.user("carol");
    let fork = format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS);
    let fork = Repo::of(&carol.change(repo, &fork).value());
    let head = git.commit("feature", "new\n");
    git.push(&carol.remote(&fork));
    report(&carol, &fork, &head, "ci", "SUCCESS");

    let arguments = format!(r#"branch: "main", head: {head:?}, headRepoId: {}"#, fork.id);
    let direct = bob.change(repo, &format!("merge(repoId: $id, {arguments}) {{ changed }}"));
    assert_eq!(refusing_rule(&direct), "refs/heads/main");
    assert_contains(&direct.message(), "statuses of a fork or its source do not count");

    let made = bob.graphql(&review, json!({ "repo": repo.id, "fork": fork.id, "head": head }));
    let variables = json!({ "repo": repo.id, "commit": made.data()["merge"]["commit"]["id"] });
    bob.graphql(&pass, variables.clone()).value();
    bob.graphql(&merge, variables).value();
    assert_eq!(Git::clone_of(&bob.remote(repo)).run("show origin/main:feature"), "new");
}

#[test]
fn it_takes_a_second_rule_to_keep_a_branchs_name_from_tags() {
    let [reserve] = recipe("rules.md", "A tag with a branch's name");
    let scene = Scene::new();
    scene.rule("heads/main", "minimumRole: ADMIN");
    scene.push("trunk:refs/tags/main");
    scene.push(":refs/tags/main");
    scene.alice.graphql(&reserve, json!({ "repo": scene.repo.id })).value();
    assert_contains(&scene.refused("trunk:refs/tags/main"), "the rule refs/tags/main");
}
