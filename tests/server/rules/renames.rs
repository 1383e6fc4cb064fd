//! `renameBranch`, with HEAD and the branch's rule.

use std::fs;

use super::*;

impl Scene {
    fn rename(&self, caller: &Caller, name: &str, new_name: &str) -> Reply {
        let field = format!("renameBranch(repoId: $id, name: {name:?}, newName: {new_name:?})");
        caller.change(&self.repo, &format!("{field} {{ name target rules {{ pattern }} }}"))
    }

    /// The branches, the default one, and the patterns of the rules.
    fn names(&self) -> [String; 3] {
        let selection = "defaultBranch references { results { shortName } }";
        let found = self.alice.read(&self.repo, selection).value();
        let branches = column(&found["references"], "shortName").join(" ");
        [branches, text(&found["defaultBranch"]), self.patterns(&self.repo).join(" ")]
    }
}

#[test]
fn a_rename_is_one_change_that_hooks_see_and_may_refuse() {
    let (scene, gate) = (Scene::new(), Receiver::start());
    scene.push("trunk:draft");
    let updates = "... on GitEvent { updates { old { id } new { id } } }";
    scene.alice.git_hook(&scene.repo, &gate, "events: GIT_PRE_RECEIVE, sync: true", updates);
    gate.reply("403 Forbidden", "Not today.");
    assert_contains(&scene.rename(&scene.bob, "draft", "docs/draft").message(), "Not today.");
    assert_eq!(scene.names(), ["draft trunk", "trunk", ""]);
    let tip = json!({ "id": scene.git.id("trunk") });
    let both = json!([{ "old": null, "new": tip }, { "old": tip, "new": null }]);
    assert_eq!(gate.take().payload()["updates"], both);

    gate.reply("200 OK", "");
    let renamed = scene.rename(&scene.bob, "draft", "docs/draft").value();
    assert_includes(&renamed, json!({ "name": "refs/heads/docs/draft", "target": tip["id"] }));
    assert_eq!(scene.names(), ["docs/draft trunk", "trunk", ""]);
}

#[test]
fn a_rename_that_cannot_be_made_says_why_and_changes_nothing() {
    let scene = Scene::new();
    scene.push("trunk:a trunk:b/c");
    scene.rule("heads/a", "");
    scene.rule("heads/ruled", "blockDeletion: false");
    let (before, long) = (scene.names(), ["x"; 130].join("/"));
    let cases = [
        ("missing", "new", "NOT_FOUND"),
        ("../heads/a", "new", "NOT_FOUND"),
        ("a", "a", "CONFLICT NAME_TAKEN"),
        ("a", "trunk", "CONFLICT NAME_TAKEN"),
        ("a", "ruled", "CONFLICT NAME_TAKEN"),
        ("a", "two words", "INVALID newName"),
        ("a", "HEAD", "INVALID newName"),
        ("a", &long, "INVALID newName"),
        ("a", "a/b", "INVALID newName"),
        ("b/c", "b", "INVALID newName"),
        ("a", "b", "INVALID newName"),
        ("trunk", "a/b", "INVALID newName"),
    ];
    for (name, new_name, refusal) in cases {
        assert_eq!(scene.rename(&scene.alice, name, new_name).refusal(), refusal, "{new_name}");
        assert_eq!(scene.names(), before);
    }
    assert_contains(&scene.rename(&scene.alice, "a", "a/b").message(), "to a third name first");
    scene.rename(&scene.alice, "a", "third").value();
    scene.rename(&scene.alice, "third", "a/b").value();
    assert_eq!(scene.names(), ["a/b b/c trunk", "trunk", "refs/heads/a/b refs/heads/ruled"]);
}

#[test]
fn head_follows_for_a_maintainer_and_the_branch_s_own_rule_for_an_admin() {
    let scene = Scene::new();
    let Scene { alice, bob, repo, .. } = &scene;
    assert_contains(&scene.rename(bob, "trunk", "master").message(), "takes the maintain role");
    alice.grant(repo, "bob", "MAINTAIN").value();
    scene.push("trunk:main");
    scene.rename(bob, "trunk", "stable").value();
    assert_eq!(scene.names(), ["main stable", "stable", ""]);

    scene.rule("heads/stable", r#"requiredChecks: "ci", minimumRole: ADMIN, allow: "bob""#);
    let pusher = scene.server.token("alice", "--scopes REPOSITORIES:RW,OBJECTS:RW");
    for caller in [bob, &pusher] {
        assert_eq!(refusing_rule(&scene.rename(caller, "stable", "next")), "refs/heads/stable");
    }
    let renamed = scene.rename(alice, "stable", "next").value();
    assert_eq!(column(&renamed["rules"], "pattern"), ["refs/heads/next"]);
    assert_eq!(scene.names(), ["main next", "next", "refs/heads/next"]);
    let selection =
        "refRules { allow } auditLog(count: 1) { results { action actor { username } } }";
    let entry = json!({ "action": "ref_rule.rename", "actor": { "username": "alice" } });
    let expected =
        json!({ "refRules": [{ "allow": ["bob"] }], "auditLog": { "results": [entry] } });
    assert_eq!(alice.read(repo, selection).value(), expected);

    scene.rule("heads/n*", "");
    assert_eq!(refusing_rule(&scene.rename(alice, "next", "last")), "refs/heads/n*");
}

#[test]
fn a_rename_that_a_crash_cut_short_is_settled_before_the_next_write() {
    // How far the rename had come: whether the new ref is made, HEAD moved and the old ref gone.
    for steps in 0..4 {
        let scene = Scene::new();
        scene.rule("heads/trunk", "");
        let (tip, zeros) = (scene.git.id("trunk"), "0".repeat(40));
        let creation = format!("{zeros} {tip} refs/heads/live");
        let deletion = format!("{tip} {zeros} refs/heads/trunk");
        let rename = json!({ "creation": creation, "deletion": deletion });
        let intent = json!({ "updates": [creation, deletion], "rename": rename });
        let folder = scene.server.directory(&scene.repo);
        let files = [("refs/heads/live", tip.as_str()), ("HEAD", "ref: refs/heads/live")];
        for (file, content) in files.iter().take(steps) {
            fs::write(folder.join(file), format!("{content}\n")).unwrap();
        }
        if steps == 3 {
            fs::remove_file(folder.join("refs/heads/trunk")).unwrap();
        }
        scene
            .server
            .sql(&format!("INSERT INTO ref_intents VALUES ({}, '{intent}')", scene.repo.id));

        let name = if steps == 0 { "trunk" } else { "live" };
        let said = scene.refused(&format!("{}:refs/heads/{name}", scene.commit("unrelated", &[])));
        assert_contains(&said, "allows no force push");
        assert_eq!(scene.names(), [name, name, &format!("refs/heads/{name}")]);
    }
}
