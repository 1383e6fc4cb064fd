//! Lists of repositories, and `Link` paging.

use super::*;

#[test]
fn each_list_shows_what_its_dialect_promises() {
    let scene = Scene::new();
    let carol = &scene.add_organization();
    let Scene { server, alice, bob, secret, .. } = &scene;
    alice.create("quiet", "UNLISTED");
    alice.create("acme/open", "PUBLIC");
    alice.create("acme/closed", "PRIVATE");
    carol.create("own", "PRIVATE");
    alice.grant(secret, "carol", "READ").value();
    let anyone = &server.anonymous();
    for (caller, path, expected) in [
        (alice, "/api/v1/user/repos", "alice/demo alice/quiet alice/secret"),
        (alice, "/api/v1/users/alice/repos", "alice/demo alice/quiet alice/secret"),
        (carol, "/api/v1/user/repos", "carol/own"),
        (carol, "/api/v1/users/alice/repos", "alice/demo"),
        (anyone, "/api/v1/users/alice/repos", "alice/demo"),
        (carol, "/api/v1/orgs/acme/repos", "acme/closed acme/open"),
        (bob, "/api/v1/orgs/acme/repos", "acme/open"),
        (bob, "/api/v1/user/repos", ""),
        (carol, "/gogs/api/v1/user/repos", "acme/closed acme/open alice/secret carol/own"),
        (carol, "/gogs/api/v1/users/alice/repos", "alice/demo"),
        (carol, "/gogs/api/v1/orgs/acme/repos", "acme/closed acme/open"),
        (bob, "/gogs/api/v1/orgs/acme/repos", "acme/open"),
    ] {
        assert_eq!(full_names(&caller.fetch(path)).join(" "), expected, "{} {path}", caller.name);
    }
    anyone.check(&[
        ("401", "GET /api/v1/user/repos"),
        ("401", "GET /gogs/api/v1/user/repos"),
        ("401", "GET /api/repos"),
        ("404", "GET /api/v1/users/absent/repos"),
        ("404", "GET /api/v1/orgs/absent/repos"),
    ]);
    server.token("alice", "--scopes user:read").check(&[
        ("403", "GET /api/v1/user/repos"),
        ("403", "GET /api/v1/users/alice/repos"),
        ("403", "GET /api/v1/orgs/acme/repos"),
    ]);
}

#[test]
fn repositories_are_paged_in_each_dialects_way() {
    let server = Server::start();
    let alice = server.user("alice");
    let names = Vec::from_iter((0..103).map(|number| format!("r{number:03}")));
    for name in &names {
        alice.create(name, "PUBLIC");
    }
    let newest_first = Vec::from_iter(names.into_iter().rev());
    for (query, size) in [("", 30), ("per_page=7", 7), ("per_page=500", 100), ("per_page=0", 30)] {
        let target = format!("/api/v1/user/repos?{query}");
        assert_eq!(column(&alice.fetch(&target), "name"), newest_first[..size], "{query}");
        assert_eq!(column(&all_pages(&alice, &target), "name"), newest_first, "{query}");
    }
    let junk = alice.fetch("/api/v1/user/repos?page=x&per_page=-1");
    assert_eq!(column(&junk, "name"), newest_first[..30]);
    for page in ["5", "4294967295", "9223372036854775807"] {
        assert_eq!(alice.fetch(&format!("/api/v1/user/repos?page={page}")), json!([]));
    }

    let unpaged = alice.rest("GET /gogs/api/v1/user/repos");
    assert_eq!((full_names(&unpaged.json(200)).len(), unpaged.header("link")), (103, None));
    assert_includes(&alice.fetch("/api/repos"), json!({ "total": 103, "results_per_page": 50 }));
    assert_eq!(column(&all_results(&alice, "/api/~alice/repos"), "name"), newest_first);
    for (query, size) in [("", 10), ("limit=0", 10), ("limit=3", 3), ("limit=500", 50)] {
        let found = alice.fetch(&format!("/api/v1/repos/search?q=r&{query}"));
        assert_eq!(full_names(&found["data"]).len(), size, "{query}");
    }
}

#[test]
fn links_are_absolute_and_keep_the_other_parameters() {
    let Scene { server, alice, .. } = &Scene::new();
    alice.create("third", "PUBLIC");
    let second = alice.rest("GET /api/v1/user/repos?per_page=1&kept=a%26b&page=2");
    for (relation, page) in [("first", 1), ("prev", 1), ("next", 3), ("last", 3)] {
        let (path, query) = second.link(relation).unwrap().split_once('?').unwrap();
        assert_eq!(path, server.url("/api/v1/user/repos"));
        let mut pairs = Vec::from_iter(query.split('&'));
        pairs.sort_unstable();
        assert_eq!(pairs, ["kept=a%26b", &format!("page={page}"), "per_page=1"]);
    }
    assert_eq!(alice.rest("GET /api/v1/user/repos?per_page=1&page=3").link("next"), None);
    assert_eq!(alice.rest("GET /api/v1/user/repos").header("link"), None);
}

#[test]
fn pages_of_branches_and_tags_add_up_to_gits() {
    let Scene { alice, git, .. } = &Scene::of(Server::start(), Git::with_history(1, 60));
    for (list, prefix) in [("branches", "refs/heads"), ("tags", "refs/tags")] {
        let names = git.lines(&format!("for-each-ref --format=%(refname:lstrip=2) {prefix}"));
        let commit = |name| git.id(&format!("{prefix}/{name}^{{commit}}"));
        let commits = Vec::from_iter(names.iter().map(commit));
        for size in [1, 3, 100] {
            let all = all_pages(alice, &format!("/api/v1/repos/alice/demo/{list}?per_page={size}"));
            assert_eq!(column(&all, "name"), names);
            for key in ["commit_sha", "commit/sha", "commit/id"] {
                assert_eq!(column(&all, key), commits, "{list} {key}");
            }
        }
        let unpaged = alice.fetch(&format!("/gogs/api/v1/repos/alice/demo/{list}?per_page=1"));
        assert_eq!(column(&unpaged, "name"), names);
        assert_eq!(alice.fetch(&format!("/api/v1/repos/alice/secret/{list}")), json!([]));
    }
}
