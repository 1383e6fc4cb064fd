//! Names, addresses and commands that people bring from other hosts.

use crate::support::*;

#[test]
fn long_names_and_names_with_a_leading_dot_work_at_every_address() {
    let (server, git) = (Server::start(), Git::with_readme());
    let alice = server.user("alice");
    for name in [".dotfiles", ".github", "_config", &"x".repeat(96), &"y".repeat(99)] {
        git.push(&alice.remote_at(&format!("alice/{name}.git")));
        for suffix in ["", ".git", ".GIT"] {
            let remote = alice.remote_at(&format!("~alice/{name}{suffix}"));
            assert_eq!(git.remote_id(&remote, "trunk"), Some(git.id("trunk")));
        }
        assert_eq!(alice.fetch(&format!("/api/v1/repos/alice/{name}"))["name"], name);
        assert_eq!(alice.get(&format!("/alice/{name}/raw/trunk/README.md")).status(), 200);
    }
    assert_contains(&server.cli("user add .bob --email b@example.com").fails(), "must start with");
}

#[test]
fn a_token_works_in_either_half_of_a_login() {
    let (server, git) = (Server::start(), Git::with_readme());
    let alice = server.user("alice");
    let (token, address) = (alice.token(), server.address());
    for login in ["TOKEN:x-oauth-basic", "TOKEN:x", "TOKEN:", "oauth2:TOKEN", "spn_name:TOKEN"] {
        git.push(&format!("http://{}@{address}/alice/demo", login.replace("TOKEN", token)));
    }
    let wrong = format!("ls-remote http://{token}0:x-oauth-basic@{address}/alice/demo");
    assert_contains(&git.fails(&wrong), "Authentication failed");
}

#[test]
fn go_get_finds_a_repository_from_any_path_and_a_private_one_looks_missing() {
    let server = Server::start_with(&[("public-url", "https://example.org/code")]);
    let (alice, stranger) = (server.user("alice"), server.anonymous());
    alice.create("demo", "PUBLIC");
    alice.create("secret", "PRIVATE");
    let ask = |caller: &Caller, path: String| caller.rest(&format!("GET /alice/{path}?go-get=1"));
    let tag = |asked: &str, name: &str| {
        let root = "example.org/code/alice";
        format!(r#"<meta name="go-import" content="{root}/{asked} git https://{root}/{name}.git">"#)
    };
    for path in ["", "/", "/v2", "/cmd/tool", "/raw/x", "/archive/zip", "/info/refs", "/tree"] {
        let page = ask(&stranger, format!("Demo{path}")).with_status(200).text();
        assert_contains(&page, &tag("Demo", "demo"));
        let [secret, absent] = ["secret", "absent"].map(|it| ask(&stranger, format!("{it}{path}")));
        assert_eq!(secret.seen(), absent.seen());
        assert_contains(&ask(&alice, format!("secret{path}")).text(), &tag("secret", "secret"));
    }
}

#[test]
fn only_those_who_may_change_the_default_branch_delete_it() {
    let (server, git) = (Server::start(), Git::with_readme());
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "PRIVATE");
    git.run("branch next");
    git.run("branch spare");
    git.push(&alice.remote(&repo));
    alice.grant(&repo, "bob", "WRITE").value();
    let before = alice.listing(&repo);
    let delete = format!(r#"{{ name: "refs/heads/trunk", expected: "{}" }}"#, git.id("trunk"));
    for caller in [&bob, &server.token("alice", "--scopes OBJECTS:RW")] {
        let refusal = git.fails(&format!("push {} :trunk :spare", caller.remote(&repo)));
        assert_contains(&refusal, "is the default branch");
        let field = format!("updateRefs(repoId: $id, updates: [{delete}]) {{ name }}");
        assert_eq!(caller.change(&repo, &field).code(), "FORBIDDEN");
    }
    assert_eq!(alice.listing(&repo), before);

    git.run(&format!("push {} :spare", bob.remote(&repo)));
    alice.grant(&repo, "bob", "MAINTAIN").value();
    git.run(&format!("push {} :trunk", bob.remote(&repo)));
    assert_contains(&alice.listing(&repo), "ref: refs/heads/next\tHEAD");
}

#[test]
fn upload_archive_is_served_over_http() {
    let (server, git) = (Server::start(), Git::with_readme());
    let alice = server.user("alice");
    git.push(&alice.remote_at("alice/demo"));
    // By hand, since git speaks this only from version 2.44 on.
    let request = "0013argument trunk\n0000";
    let post = |caller: &Caller| {
        let post = caller.request(reqwest::Method::POST, "/alice/demo/git-upload-archive");
        let post = post.header("content-type", "application/x-git-upload-archive-request");
        post.body(request).send().unwrap()
    };
    let reply = post(&alice).bytes().unwrap();
    let expected = git.command("upload-archive .").input(request).bytes();
    assert_eq!(archive_in(&reply), archive_in(&expected));
    assert_eq!(archive_in(&reply), git.command("archive trunk").bytes());
    assert_eq!(post(&server.anonymous()).status(), 401);
}

/// The data of the first side band.
fn archive_in(mut packets: &[u8]) -> Vec<u8> {
    let mut archive = Vec::new();
    while let Some(header) = packets.get(..4) {
        let length = usize::from_str_radix(str::from_utf8(header).unwrap(), 16).unwrap().max(4);
        archive.extend(packets[4..length].strip_prefix(&[1]).unwrap_or_default());
        packets = &packets[length..];
    }
    archive
}
