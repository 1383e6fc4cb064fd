//! Disk usage, and who sets and sees quotas.

mod refusals;

use crate::support::*;

const USAGE: &str = "diskUsage { git lfs artifacts total }";

fn set_quota(caller: &Caller, owner: &str, arguments: &str) -> Reply {
    caller.mutate(&format!("setQuota(owner: {owner:?}, {arguments}) {{ quota }}"))
}

/// What the caller's own repositories store.
fn total(caller: &Caller) -> u64 {
    caller.query(&format!("me {{ {USAGE} }}")).value()["diskUsage"]["total"].as_u64().unwrap()
}

fn usage(caller: &Caller, repo: &Repo) -> Value {
    caller.read(repo, USAGE).value()["diskUsage"].take()
}

/// The bytes of the repository's loose objects and packs, by `find`.
fn on_disk(server: &Server, repo: &Repo) -> u64 {
    let mut find = isolated("find");
    find.current_dir(server.directory(repo)).args(["objects", "-type", "f"]);
    let sizes = find.args(["!", "-path", "objects/info/*", "-printf", "%s\n"]).ok();
    sizes.lines().map(|size| size.parse::<u64>().unwrap()).sum()
}

/// A repository with one file of this many bytes.
fn filled(owner: &Caller, name: &str, bytes: usize) -> (Repo, Git) {
    let (repo, git) = (owner.create(name, "PUBLIC"), Git::init());
    git.commit("noise", noise(bytes));
    git.push(&owner.remote(&repo));
    (repo, git)
}

#[test]
fn usage_is_what_lies_on_disk_and_adds_up() {
    let mut server = Server::start_with(&[("maintenance-delay", "1h")]);
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (repo, git) = filled(&alice, "demo", 50_000);
    let commit =
        r#"branch: "other", from: "trunk", message: "m", changes: { path: "a", text: "a" }"#;
    alice.change(&repo, &format!("createCommit(repoId: $id, {commit}) {{ id }}")).value();
    alice.upload(&repo, "trunk", "artifact", b"abc").value();
    let release = alice.change(&repo, r#"createRelease(repoId: $id, tag: "v1") { id }"#).value();
    alice.upload_asset(&release["id"], "asset", b"abcd").value();
    let size = on_disk(&server, &repo);
    let expected = json!({ "git": size, "lfs": 0, "artifacts": 7, "total": size + 7 });
    assert_eq!(usage(&server.anonymous(), &repo), expected);

    let fork = bob.change(&repo, &format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS));
    let fork = Repo::of(&fork.value());
    assert_eq!(total(&bob), on_disk(&server, &fork));
    assert!(total(&bob) > 50_000);
    let (second, _) = filled(&alice, "second", 1000);
    assert_eq!(total(&alice), size + 7 + on_disk(&server, &second));
    let metric = |kind: &str| server.metric(&format!("spinney_disk_usage_bytes{{kind={kind:?}}}"));
    eventually("the metrics agree", || metric("git") + 7 == total(&alice) + total(&bob));
    assert_eq!([metric("lfs"), metric("artifacts")], [0, 7]);
    let lines = server.cli("quota show").ok();
    let owners = Vec::from_iter(lines.lines().map(|line| line.split('\t').next().unwrap()));
    assert_eq!(owners, ["alice", "bob"]);
    alice.change(&second, "deleteRepository(id: $id) { id }").value();
    assert_eq!(total(&alice), size + 7);

    // As after an upgrade.
    server.stop();
    server.sql("UPDATE repositories SET git_size = NULL");
    server.restart_with(&[("maintenance-delay", "0s")]);
    eventually("it is measured", || usage(&alice, &repo) == expected);

    server.sql("UPDATE repositories SET git_size = 1");
    git.run(&format!("push {} trunk:again", alice.remote(&repo)));
    eventually("upkeep measures it again", || usage(&alice, &repo) == expected);
}

#[test]
fn a_site_admin_sets_a_quota_and_only_its_owners_see_it() {
    let server = Server::start_with(&[("quota", "1MiB")]);
    let (admin, alice, bob) = (server.admin(), server.user("alice"), server.user("bob"));
    server.cli("org add acme --owner alice").ok();
    server.cli("org member add acme bob").ok();
    alice.create("demo", "PUBLIC");
    let seen = |caller: &Caller| {
        let fields = "{ quota diskUsage { total } }";
        let roots =
            format!(r#"user(username: "alice") {fields} organization(name: "acme") {fields}"#);
        let data = caller.query(&roots).data();
        assert_eq!(data["user"], data["organization"]);
        data["user"].clone()
    };
    for caller in [&alice, &admin] {
        assert_eq!(seen(caller), json!({ "quota": 1 << 20, "diskUsage": { "total": 0 } }));
    }
    let limited = server.token("alice", &format!("--scopes {ALL_SCOPES} --repo alice/demo"));
    for caller in [&bob, &limited, &server.anonymous()] {
        assert_eq!(seen(caller), json!({ "quota": null, "diskUsage": null }));
    }

    assert_eq!(set_quota(&alice, "alice", "bytes: null").refusal(), "FORBIDDEN");
    assert_eq!(set_quota(&admin, "nobody", "bytes: 1").refusal(), "NOT_FOUND");
    for bad in ["bytes: -1", "bytes: 1, useDefault: true"] {
        assert_eq!(set_quota(&admin, "alice", bad).refusal(), "INVALID bytes");
    }
    for (arguments, quota) in [
        ("bytes: 5000000000000", json!(5_000_000_000_000_u64)),
        ("bytes: null", Value::Null),
        ("useDefault: true", json!(1 << 20)),
    ] {
        assert_eq!(set_quota(&admin, "acme", arguments).value()["quota"], quota);
    }
    for (size, shown) in
        [("2KiB", "2048"), ("unlimited", "unlimited"), ("default", "1048576"), ("0", "0")]
    {
        let line = server.cli(&format!("quota set alice {size}")).ok();
        assert_eq!(line, format!("alice\t0\t0\t0\t0\t{shown}"));
    }
    assert_contains(&server.cli("quota set alice much").fails(), "expected a size");
    eventually("one owner is full", || server.metric("spinney_owners_at_quota") == 1);

    let [set, read] = recipe("quotas.md", "Setting a quota");
    admin.graphql(&set, json!({})).value();
    assert_eq!(alice.graphql(&read, json!({})).value()["quota"], 10_u64 << 30);
}
