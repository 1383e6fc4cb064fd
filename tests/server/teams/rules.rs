//! Teams in the `allow` of a rule on refs.

use super::*;

#[test]
fn a_rule_allows_a_teams_members_for_as_long_as_they_are_in_it() {
    let scene = Scene::new();
    let Scene { server, alice, bob, carol, repo } = &scene;
    scene.set_base_role("WRITE");
    server.cli("org add other --owner alice").ok();
    server.cli("team add other core").ok();
    for name in ["acme/missing", "other/core", "acme/", "/core", "acme/core/x"] {
        assert_eq!(set_rule(alice, repo, &[name]).refusal(), "INVALID allow");
    }
    let set = set_rule(alice, repo, &["~ACME/Core", "admin", "acme/core"]).value();
    assert_eq!(set["allow"], json!(["admin", "acme/core"]));
    assert_eq!(allowed(carol, repo), set["allow"]);
    assert_contains(&audited(alice, repo, 1)[0], "admin role or ~admin or acme/core");

    let git = Git::with_readme();
    let assert_refused = |caller: &Caller| {
        let said = git.fails(&format!("push {} trunk", caller.remote(repo)));
        assert_contains(&said, "takes the admin role");
    };
    assert_refused(carol);
    git.push(&bob.remote(repo));
    git.commit("more", "more");
    set_member(alice, "core", "bob", false).value();
    assert_refused(bob);

    set_member(alice, "core", "carol", true).value();
    delete_team(alice, "core").value();
    assert_eq!(
        audited(alice, repo, 2),
        ["ref_rule.disallow acme/core", "team_role.remove acme/core"]
    );
    create_team(alice, "core").value();
    set_member(alice, "core", "carol", true).value();
    assert_refused(carol);
    assert_eq!(allowed(alice, repo), json!(["admin"]));
}
