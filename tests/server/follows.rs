//! Stars and watching.

use crate::support::*;

fn star(caller: &Caller, repo: &Repo, starred: bool) -> Value {
    let field = format!("setStarred(repoId: $id, starred: {starred}) {{ starred starCount }}");
    caller.change(repo, &field).value()
}

#[test]
fn a_star_counts_once_and_leaves_the_repository_unchanged() {
    let server = Server::start();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| server.user(name));
    let repo = alice.create("demo", "PUBLIC");
    let before = alice.read(&repo, "updated").value();
    for (caller, count) in [(&alice, 1), (&bob, 2), (&bob, 2), (&carol, 3)] {
        assert_eq!(star(caller, &repo, true), json!({ "starred": true, "starCount": count }));
    }
    let list = "stargazers(cursor: $cursor, count: 1) { cursor results { user { username } } }";
    let mut seen = Vec::new();
    for page in server.anonymous().pages(&repo.select(list)) {
        seen.extend(column(&page.into(), "user/username"));
        assert_eq!(star(&carol, &repo, false), json!({ "starred": false, "starCount": 2 }));
    }
    assert_eq!(seen, ["carol", "bob", "alice"]);
    assert_eq!(alice.read(&repo, "updated").value(), before);
}

#[test]
fn a_users_stars_show_only_what_the_caller_may_see() {
    let server = Server::start();
    let alice = server.user("alice");
    for visibility in ["PUBLIC", "UNLISTED", "PRIVATE"] {
        star(&alice, &alice.create(visibility, visibility), true);
    }
    let watched = alice.create("watched", "PUBLIC");
    alice.change(&watched, "setWatch(repoId: $id, level: ALL) { id }").value();
    let starred = |caller: &Caller| {
        let field = r#"user(username: "alice") { starredRepositories { results { name } } }"#;
        column(&caller.query(field).value()["starredRepositories"], "name")
    };
    assert_eq!(starred(&alice), ["PRIVATE", "UNLISTED", "PUBLIC"]);
    assert_eq!(starred(&server.anonymous()), ["PUBLIC"]);
}

#[test]
fn somebody_who_ignores_a_repository_is_no_watcher() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    for (level, count) in [("ALL", 1), ("IGNORE", 0), ("PARTICIPATING", 1), ("null", 0)] {
        let fields = "watchLevel watcherCount starCount watchers { results { level } }";
        let field = format!("setWatch(repoId: $id, level: {level}) {{ {fields} }}");
        let after = alice.change(&repo, &field).value();
        assert_eq!(after["watchLevel"].as_str().unwrap_or("null"), level);
        assert_eq!((&after["watcherCount"], &after["starCount"]), (&json!(count), &json!(0)));
        assert_eq!(column(&after["watchers"], "level"), vec![level; count]);
    }
}
