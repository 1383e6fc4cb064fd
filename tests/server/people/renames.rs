//! Old addresses keep working until the name is taken.

use super::*;

/// Each way to read `demo`, or its owner, under the name `owner`.
fn addresses(owner: &str) -> [String; 7] {
    [
        format!("/{owner}/demo"),
        format!("/{owner}/demo/raw/trunk/README.md"),
        format!("/{owner}/demo/archive/trunk.tar.gz"),
        format!("/{owner}/demo.git/info/refs?service=git-upload-pack"),
        format!("/api/v1/repos/{owner}/demo"),
        format!("/gogs/api/v1/repos/{owner}/demo"),
        format!("/api/~{owner}/repos/demo"),
    ]
}

#[test]
fn every_old_address_leads_on_until_the_name_is_taken() {
    let (server, git) = (Server::start(), Git::with_readme());
    let (alice, stranger) = (server.user("alice"), server.user("stranger"));
    let repo = alice.create("first", "PRIVATE");
    git.push(&alice.remote(&repo));
    alice.update(&repo, r#"name: "demo""#).value();
    assert_eq!(rename(&alice, "~ALICE", "between").value()["canonicalName"], "~between");
    rename(&alice, "between", "Alicia").value();

    for owner in ["alice", "Between", "alicia"] {
        for (address, missing) in addresses(owner).iter().zip(addresses("nobody")) {
            assert_eq!(alice.get(address).status(), 200, "{address}");
            let [hidden, absent] =
                [address, &missing].map(|it| stranger.rest(&format!("GET {it}")));
            assert_eq!((hidden.status, hidden.text()), (404, absent.text()), "{address}");
        }
        for path in ["/NAME", "/api/v1/users/NAME/repos", "/api/user/~NAME", "/api/~NAME/repos"] {
            assert_eq!(alice.get(&path.replace("NAME", owner)).status(), 200, "{path}");
        }
        for name in ["first", "demo"] {
            assert_eq!(alice.find(&format!("{owner}/{name}")).unwrap().path, "Alicia/demo");
            assert!(stranger.find(&format!("{owner}/{name}")).is_none());
        }
        let user = stranger.query(&format!("user(username: {owner:?}) {{ username }}")).value();
        assert_eq!(user["username"], "Alicia");
        let search = format!("searchRepositories(owner: {owner:?}) {{ totalCount }}");
        assert_eq!(
            [&alice, &stranger].map(|it| it.query(&search).value()["totalCount"].take()),
            [1, 0]
        );
    }
    let page = alice.get("/alice/demo/cmd?go-get=1").text().unwrap();
    assert_contains(&page, &format!("/alice/demo git {}", server.url("/Alicia/demo.git")));
    let search = r#"searchRepositories(query: "alicia") { totalCount }"#;
    assert_eq!(alice.query(search).value()["totalCount"], 1);

    let tip = git.commit("later", "");
    git.push(&alice.remote_at("alice/demo"));
    assert_eq!(git.remote_id(&alice.remote_at("alicia/demo"), "trunk"), Some(tip));
    git.fails(&format!("push {} trunk", alice.remote_at("alice/new")));
    assert_eq!(alice.query("repositories { totalCount }").value()["totalCount"], 1);

    let newcomer = server.user("alice");
    for address in addresses("alice") {
        assert_eq!(alice.get(&address).status(), 404, "{address}");
    }
    git.fails(&format!("push {} trunk", alice.remote_at("alice/demo")));
    assert!(newcomer.find("between/demo").is_none() && alice.find("between/demo").is_some());
    assert_eq!(delete(&newcomer, "alice").value(), true);
    assert!(alice.find("alice/demo").is_none());
}

#[test]
fn a_former_name_is_given_nothing_and_its_next_holder_inherits_nothing() {
    let server = Server::start();
    let (alice, bob, admin) = (server.user("alice"), server.user("bob"), server.admin());
    server.cli("org add acme --owner alice").ok();
    let repo = alice.create("demo", "PRIVATE");
    alice.grant(&repo, "bob", "WRITE").value();
    rename(&bob, "bob", "robert").value();

    let refused = alice.grant(&repo, "bob", "ADMIN");
    assert_eq!(refused.message(), r#"user "bob" (renamed to "robert") not found"#);
    alice.check(&[("404", "PUT /api/v1/repos/alice/demo/collaborators/bob {}")]);
    for field in [
        r#"setOrganizationMember(organization: "acme", username: "bob", role: OWNER) { role }"#,
        r#"createToken(username: "bob", scopes: []) { secret }"#,
        r#"deleteAccount(name: "bob")"#,
        &format!(r#"transferRepository(id: {}, newOwner: "bob") {{ id }}"#, repo.id),
    ] {
        assert_eq!(admin.mutate(field).refusal(), "NOT_FOUND", "{field}");
    }

    assert!(server.user("bob").find(&repo.path).is_none());
    assert_eq!(bob.read(&repo, "role").value()["role"], "WRITE");
    let commit = r#"createCommit(repoId: $id, branch: "trunk", message: "m",
        changes: { path: "a", text: "" }) { author { email } }"#;
    assert_eq!(bob.change(&repo, commit).value()["author"]["email"], "robert@noreply.localhost");
}

#[test]
fn a_request_keeps_its_own_account_when_its_name_changes_hands() {
    let server = Server::start();
    let admin = server.admin();
    let changes = admin.mutate(
        r#"renameAccount(name: "admin", newName: "root") { id }
        createUser(username: "admin", email: "new@example.com") { id }
        updateProfile(input: { bio: "mine" }) { username }"#,
    );
    assert_eq!(changes.data()["updateProfile"]["username"], "root");
}

#[test]
fn who_may_rename_and_to_what() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    for command in ["org add acme --owner alice", "org member add acme bob"] {
        server.cli(command).ok();
    }
    alice.create("acme/demo", "PRIVATE");
    let without_scope = server.token("admin", &format!("--scopes {ALL_SCOPES}"));
    for (caller, name, new_name, refusal) in [
        (&bob, "alice", "x", "FORBIDDEN"),
        (&bob, "acme", "x", "FORBIDDEN"),
        (&without_scope, "alice", "x", "FORBIDDEN"),
        (&server.anonymous(), "alice", "x", "UNAUTHENTICATED"),
        (&alice, "nobody", "x", "NOT_FOUND"),
        (&alice, "alice", "BOB", "CONFLICT NAME_TAKEN"),
        (&alice, "alice", "API", "INVALID newName"),
        (&alice, "alice", "a/b", "INVALID newName"),
    ] {
        assert_eq!(rename(caller, name, new_name).refusal(), refusal, "{name} to {new_name}");
    }
    assert_eq!(rename(&alice, "alice", "Alice").value()["canonicalName"], "~Alice");
    rename(&alice, "acme", "corp").value();
    assert_eq!(alice.create("acme/more", "PRIVATE").path, "corp/more");
    assert_eq!(bob.get("/api/v1/orgs/acme/repos").status(), 200);
    rename(&server.admin(), "corp", "acme").value();
    assert_eq!(bob.find("corp/demo").unwrap().path, "acme/demo");

    assert_contains(&server.cli("user rename acme x").fails(), r#"user "acme" not found"#);
    server.cli("org rename acme name-0").ok();
    for number in 0..20 {
        rename(&alice, &format!("name-{number}"), &format!("name-{}", number + 1)).value();
    }
    assert!(bob.find("name-0/demo").is_some() && bob.find("acme/demo").is_none());
}
