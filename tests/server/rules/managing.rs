//! Setting, reading and deleting rules, and what becomes of them with their repository.

use super::*;

const FIELDS: &str =
    "pattern blockForcePush blockDeletion linearHistory minimumRole allow requiredChecks";

fn delete_rule(caller: &Caller, repo: &Repo, pattern: &str) -> Reply {
    caller.change(repo, &format!("deleteRefRule(repoId: $id, pattern: {pattern:?}) {{ id }}"))
}

#[test]
fn a_rule_is_set_replaced_listed_deleted_and_audited() {
    let scene = Scene::new();
    let Scene { alice, repo, .. } = &scene;
    scene.push("trunk:dev trunk:refs/tags/v1");
    let is_protected = |branch: &str| {
        alice.fetch(&format!("/api/v1/repos/alice/demo/branches/{branch}"))["protected"].take()
    };
    assert_eq!(is_protected("trunk"), false);
    let strict = r#"linearHistory: true, minimumRole: ADMIN, allow: ["~BOB", "bob", "alice"],
        requiredChecks: ["ci/build", "lint", " lint "]"#;
    scene.rule("heads/trunk", "blockDeletion: false");
    scene.rule("heads/trunk", strict);
    scene.rule("heads/trunk", strict);
    scene.rule("**/t*", "");

    let listed = scene.server.anonymous().read(repo, &format!("refRules {{ {FIELDS} }}")).value();
    let expected = json!([
        {
            "pattern": "refs/**/t*", "blockForcePush": true, "blockDeletion": true,
            "linearHistory": false, "minimumRole": "WRITE", "allow": [], "requiredChecks": [],
        },
        {
            "pattern": "refs/heads/trunk", "blockForcePush": true, "blockDeletion": true,
            "linearHistory": true, "minimumRole": "ADMIN", "allow": ["bob", "alice"],
            "requiredChecks": ["ci/build", "lint"],
        },
    ]);
    assert_eq!(listed["refRules"], expected);
    let refs = alice.read(repo, "references { results { rules { pattern } } }").value();
    let refs = refs["references"]["results"].as_array().unwrap();
    let matching = Vec::from_iter(refs.iter().map(|it| column(&it["rules"], "pattern").join(" ")));
    assert_eq!(matching, ["", "refs/**/t* refs/heads/trunk", ""]);
    assert_eq!([is_protected("dev"), is_protected("trunk")], [false, true]);
    let branches = alice.fetch("/gogs/api/v1/repos/alice/demo/branches");
    assert_includes(&branches, json!([{ "protected": false }, { "protected": true }]));

    delete_rule(alice, repo, "refs/**/t*").value();
    assert_eq!(delete_rule(alice, repo, "refs/**/t*").refusal(), "NOT_FOUND");
    assert_eq!(scene.patterns(repo), ["refs/heads/trunk"]);
    let log = alice.read(repo, "auditLog(count: 4) { results { action detail } }").value();
    assert_eq!(column(&log["auditLog"], "action")[..2], ["ref_rule.delete", "ref_rule.set"]);
    let details = [
        "refs/**/t*",
        "refs/**/t*: write role, no force push, no deletion",
        "refs/heads/trunk: admin role or ~bob or ~alice, no force push, no deletion, linear \
         history, check \"ci/build\", check \"lint\"",
        "refs/heads/trunk: write role, no force push",
    ];
    assert_eq!(column(&log["auditLog"], "detail"), details);

    let pusher = scene.server.token("alice", "--scopes REPOSITORIES:RW,OBJECTS:RW");
    pusher.read(repo, "refRules { minimumRole }").value();
    assert_eq!(pusher.read(repo, "refRules { allow }").refusal(), "INSUFFICIENT_SCOPE ACLS:RO");
    let lifted = delete_rule(&pusher, repo, "refs/heads/trunk");
    assert_eq!(lifted.refusal(), "INSUFFICIENT_SCOPE ACLS:RW");
}

#[test]
fn a_bad_rule_is_refused_and_changes_nothing() {
    let scene = Scene::new();
    let Scene { alice, repo, .. } = &scene;
    scene.server.cli("org add acme --owner alice").ok();
    let many = |member: &str, count: usize| format!("{member}: {:?}", vec!["bob"; count]);
    let cases = [
        ("main", String::new(), "pattern"),
        ("refs/heads/{main,dev}", String::new(), "pattern"),
        ("refs/heads/a**", String::new(), "pattern"),
        ("refs/heads/a", "minimumRole: READ".to_owned(), "minimumRole"),
        ("refs/heads/a", r#"allow: ["bob", "nobody"]"#.to_owned(), "allow"),
        ("refs/heads/a", r#"allow: "acme""#.to_owned(), "allow"),
        ("refs/heads/a", r#"allow: "acme/team""#.to_owned(), "allow"),
        ("refs/heads/a", many("allow", 51), "allow"),
        ("refs/heads/a", many("requiredChecks", 21), "requiredChecks"),
        ("refs/heads/a", r#"requiredChecks: " ""#.to_owned(), "requiredChecks"),
        ("refs/heads/a", r#"requiredChecks: "a\u0000""#.to_owned(), "requiredChecks"),
    ];
    for (pattern, members, field) in cases {
        assert_eq!(set_rule(alice, repo, pattern, &members).refusal(), format!("INVALID {field}"));
    }
    assert_eq!(scene.patterns(repo), [""; 0]);

    (0..50).for_each(|number| scene.rule(&format!("heads/{number}"), ""));
    assert_eq!(set_rule(alice, repo, "refs/heads/50", "").refusal(), "INVALID rule");
    scene.rule("heads/0", "linearHistory: true");
    alice.update(repo, "archived: true").value();
    assert_eq!(delete_rule(alice, repo, "refs/heads/0").refusal(), "FORBIDDEN");
}

#[test]
fn rules_stay_through_a_transfer_and_reach_no_fork_and_no_copy_of_a_template() {
    let scene = Scene::new();
    let Scene { alice, repo, .. } = &scene;
    scene.rule("heads/trunk", "");
    alice.update(repo, "template: true").value();
    let copies = [
        r#"forkRepository(repoId: $id, name: "fork")"#,
        r#"generateRepository(templateId: $id, name: "copy", visibility: PUBLIC)"#,
    ];
    for field in copies {
        let copy = alice.change(repo, &format!("{field} {{ {} }}", Repo::FIELDS)).value();
        assert_eq!(scene.patterns(&Repo::of(&copy)), [""; 0]);
    }
    scene.server.cli("org add acme --owner alice").ok();
    alice.change(repo, r#"transferRepository(id: $id, newOwner: "acme") { id }"#).value();
    assert_eq!(scene.patterns(&repo.at("acme/demo")), ["refs/heads/trunk"]);
}

#[test]
fn a_mirror_follows_its_source_whatever_its_rules_say() {
    let source = Scene::new();
    source.push("trunk:dev");
    let server = Server::importer();
    let carol = server.user("carol");
    let mirror = carol.import("mirror", &source.bob.remote(&source.repo), "mirror: true");
    set_rule(&carol, &mirror, "refs/**", r#"requiredChecks: "ci""#).value();

    source.push(&format!("{}:refs/heads/trunk :dev", source.commit("unrelated", &[])));
    carol.change(&mirror, "syncMirror(repoId: $id) { id }").value();
    let expected = source.bob.listing(&source.repo);
    eventually("the mirror has followed", || carol.listing(&mirror) == expected);
}
