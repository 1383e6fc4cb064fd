//! The commands for operators.

use crate::support::*;

#[test]
fn accounts_are_managed_while_the_server_is_down() {
    let mut server = Server::start();
    server.stop();
    let alice = server.user("alice");
    server.cli("org add acme --owner alice").ok();
    assert_contains(&server.cli("user list").ok(), "alice@example.com");
    server.serve("");
    assert_eq!(alice.create("acme/demo", "PRIVATE").path, "acme/demo");
}

#[test]
fn mistakes_are_named_and_create_nothing() {
    let server = Server::stopped();
    server.cli("user add alice --email alice@example.com").ok();
    let before = server.cli("user list").ok();
    for (command, cause) in [
        ("user add ALICE --email other@example.com", "ALICE"),
        ("user add api --email api@example.com", "reserved"),
        ("user add bob --email nonsense", "nonsense"),
        ("user verify nobody", "nobody"),
        ("org add Alice --owner alice", "Alice"),
        ("org add acme --owner nobody", "nobody"),
        ("org member add acme alice", "acme"),
        ("token add nobody --scopes repo:read", "nobody"),
        ("token add alice --scopes repo:everything", "repo:everything"),
        ("token add alice --scopes repo:read --expires soon", "soon"),
        ("token add alice --scopes repo:read --repo alice/absent", "not found"),
        ("token revoke 4242", "not found"),
    ] {
        assert_contains(&server.cli(command).fails().to_lowercase(), &cause.to_lowercase());
    }
    assert_eq!(server.cli("user list").ok(), before);
}

#[test]
fn an_unverified_user_creates_nothing_until_verified() {
    let server = Server::start();
    server.cli("user add bob --email bob@example.com --unverified").ok();
    let bob = server.token("bob", "--scopes repo:write");
    assert_contains(&bob.try_create("demo", "PUBLIC").message(), "verif");
    let push = format!("push {} trunk", bob.remote_at("bob/demo.git"));
    assert_contains(&Git::with_readme().fails(&push), "verif");

    server.cli("user verify bob").ok();
    assert_eq!(bob.create("demo", "PUBLIC").path, "bob/demo");
}

#[test]
fn suspension_and_revocation_hold_from_the_next_request() {
    let server = Server::start();
    let alice = server.user("alice");
    let status = || alice.query("me { id }").status;
    assert_eq!(status(), 200);
    server.cli("user suspend alice").ok();
    assert_eq!(status(), 401);
    server.cli("user suspend alice --undo").ok();
    assert_eq!(status(), 200);

    let listed = server.cli("token list alice").ok();
    assert_contains(&listed, "OBJECTS:RW");
    assert!(!listed.contains(alice.token()));
    server.cli(&format!("token revoke {}", alice.token())).ok();
    assert_eq!(status(), 401);
}

#[test]
fn a_password_comes_from_standard_input() {
    let server = Server::start();
    let add = "user add bob --email bob@example.com --password-stdin";
    server.cli(add).input("the first password\n").ok();
    server.cli("user passwd bob").input("the second password\n").ok();

    let bob = server.token("bob", &format!("--scopes {ALL_SCOPES}"));
    let change = |current: &str| {
        bob.mutate(&format!(r#"changePassword(current: {current:?}, new: "a third one")"#))
    };
    assert_eq!(change("the first password").refusal(), "INVALID current");
    change("the second password").value();
    change("a third one").value();
}

#[test]
fn organizations_change_at_once() {
    let server = Server::start();
    server.user("alice");
    let bob = server.user("bob");
    server.cli("org add acme --owner alice").ok();
    server.cli("org member add acme bob").ok();
    server.cli("org set acme --allow-member-repo-create false").ok();
    assert_eq!(bob.try_create("acme/demo", "PRIVATE").refusal(), "FORBIDDEN");
    server.cli("org set acme --allow-member-repo-create true").ok();
    bob.create("acme/demo", "PRIVATE");

    let repo = server.admin().create("acme/other", "PRIVATE");
    assert_eq!(bob.read(&repo, "role").value()["role"], "READ");
    server.cli("org member add acme bob --role owner").ok();
    assert_eq!(bob.read(&repo, "role").value()["role"], "ADMIN");
    server.cli("org member remove acme bob").ok();
    assert!(bob.find("acme/other").is_none());
}

#[test]
fn an_import_keeps_refs_and_head_and_outlives_its_source() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_history(1, 20);
    git.run("symbolic-ref HEAD refs/heads/dev");
    let refs = git.run("ls-remote .");
    server.cli("import").arg(git.path()).args(["alice/demo", "--visibility", "unlisted"]).ok();
    drop(git);

    let repo = alice.find("alice/demo").unwrap();
    assert_eq!(
        alice.read(&repo, "status visibility defaultBranch").value(),
        json!({ "status": "READY", "visibility": "UNLISTED", "defaultBranch": "dev" })
    );
    let clone = Git::clone_of(&format!("--mirror {}", alice.remote(&repo)));
    assert_eq!(clone.run("ls-remote ."), refs);
    clone.run("fsck --strict");
}

#[test]
fn an_import_is_private_and_a_failed_one_leaves_nothing() {
    let server = Server::start();
    let alice = server.user("alice");
    let import = |git: &Git| {
        let mut command = server.cli("import");
        command.arg(git.path()).arg("alice/demo");
        command
    };
    assert_contains(&import(&Git::nowhere()).fails(), "git repository");
    assert!(alice.find("alice/demo").is_none());

    let git = Git::with_readme();
    import(&git).ok();
    assert_contains(&import(&Git::with_history(1, 3)).fails(), "demo");
    let repo = alice.find("alice/demo").unwrap();
    assert_eq!(
        alice.read(&repo, "visibility HEAD { target }").value(),
        json!({ "visibility": "PRIVATE", "HEAD": { "target": git.id("HEAD") } })
    );
}
