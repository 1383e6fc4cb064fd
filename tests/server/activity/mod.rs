//! `activity`, and subscriptions that start from a cursor.

mod cursors;
mod order;
mod rights;

use std::fs;

use crate::support::*;

const SUMMARY: &str = "event cursor ... on RepositoryEvent { repository { name defaultBranch } }
    ... on GitEvent { repository { name } } ... on StatusEvent { repository { name } }";

/// A client that keeps one cursor.
#[derive(Clone)]
pub struct Follower {
    document: String,
    cursor: Value,
}

impl Follower {
    pub fn new(arguments: &str, selection: &str) -> Self {
        let page = format!("resume hasMore results {{ {selection} }}");
        let field = format!("activity({arguments}, cursor: $cursor) {{ {page} }}");
        Self { document: format!("query ($cursor: Cursor) {{ {field} }}"), cursor: Value::Null }
    }

    fn of_repo(repo: &Repo) -> Self {
        Self::new(&format!("repoId: {}", repo.id), SUMMARY)
    }

    fn of_owner(owner: &str) -> Self {
        Self::new(&format!("owner: {owner:?}"), SUMMARY)
    }

    fn at(&self, cursor: &Value) -> Self {
        Self { cursor: cursor.clone(), ..self.clone() }
    }

    fn ask(&self, caller: &Caller) -> Reply {
        caller.graphql(&self.document, json!({ "cursor": self.cursor }))
    }

    /// The next events, and whether more follow.
    #[track_caller]
    pub fn page(&mut self, caller: &Caller) -> (Vec<Value>, bool) {
        let page = self.ask(caller).value();
        self.cursor = text(&page["resume"]).into();
        (page["results"].as_array().unwrap().clone(), page["hasMore"] == true)
    }

    #[track_caller]
    pub fn catch_up(&mut self, caller: &Caller) -> Vec<Value> {
        let mut events = Vec::new();
        loop {
            let (page, has_more) = self.page(caller);
            events.extend(page);
            if !has_more {
                return events;
            }
        }
    }

    /// Catches up, and gives each event as in `REPO_CREATED demo`.
    #[track_caller]
    fn news(&mut self, caller: &Caller) -> Vec<String> {
        let summary =
            |event: &Value| [&event["event"], &event["repository"]["name"]].map(text).join(" ");
        self.catch_up(caller).iter().map(summary).collect()
    }
}

fn describe(caller: &Caller, repo: &Repo, description: &str) {
    caller.update(repo, &format!("description: {description:?}")).value();
}

#[test]
fn pages_of_any_size_give_each_event_once() {
    let server = Server::start();
    let alice = server.user("alice");
    let mut early = Follower::of_owner("alice");
    assert_eq!(early.page(&alice), (vec![], false));

    let [repo, other] = ["demo", "other"].map(|name| alice.create(name, "PRIVATE"));
    let git = Git::with_readme();
    git.push(&alice.remote(&repo));
    describe(&alice, &other, "news");
    let status = r#"setCommitStatus(repoId: $id, commit: "trunk", state: SUCCESS) { state }"#;
    alice.change(&repo, status).value();
    let all = [
        "REPO_CREATED demo",
        "REPO_CREATED other",
        "GIT_POST_RECEIVE demo",
        "REPO_UPDATE other",
        "COMMIT_STATUS demo",
    ];
    assert_eq!(early.news(&alice), all);
    assert_eq!(early.page(&alice), (vec![], false));
    for count in 1..=5 {
        let mut follower = Follower::new(&format!(r#"owner: "~Alice", count: {count}"#), SUMMARY);
        let (events, has_more) = follower.clone().page(&alice);
        assert_eq!((events.len(), has_more), (count, count < 5));
        assert_eq!(follower.at(&events[count - 1]["cursor"]).news(&alice), all[count..]);
        assert_eq!(follower.news(&alice), all);
    }
    assert_eq!(Follower::of_repo(&repo).news(&alice), [all[0], all[2], all[4]]);
    let narrow = server.token("alice", "--scopes info:read");
    assert_eq!(Follower::of_repo(&repo).news(&narrow), [all[0]]);

    let mut late = Follower::new(r#"owner: "alice", fromNow: true, events: REPO_UPDATE"#, SUMMARY);
    assert_eq!(late.page(&alice), (vec![], false));
    alice.create("third", "PRIVATE");
    describe(&alice, &repo, "news");
    assert_eq!(late.news(&alice), ["REPO_UPDATE demo"]);

    for (arguments, refusal) in [
        ("count: 1", "INVALID owner"),
        (r#"owner: "alice", repoId: 1"#, "INVALID owner"),
        (r#"owner: "nobody""#, "NOT_FOUND"),
        (r#"owner: "alice", events: GIT_PRE_RECEIVE"#, "INVALID events"),
    ] {
        assert_eq!(Follower::new(arguments, "uuid").ask(&alice).refusal(), refusal);
    }
}

#[test]
fn the_manual_follows_an_owner() {
    let server = Server::start();
    let alice = server.user("alice");
    let (repo, git) = (alice.create("demo", "PRIVATE"), Git::with_readme());
    git.push(&alice.remote(&repo));
    let page =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/activity.md")).unwrap();
    let script = page.split("```").find_map(|block| block.strip_prefix("sh\n")).unwrap();
    let url = server.url("");
    let run = || {
        let variables = [("SERVER", url.as_str()), ("TOKEN", alice.token()), ("OWNER", "alice")];
        isolated("sh").args(["-c", script]).envs(variables).current_dir(server.file("")).ok()
    };
    assert_eq!(run(), "");

    // More than one page.
    let tip = git.id("HEAD");
    let expected = Vec::from_iter((0..27).map(|number| {
        let tag =
            format!(r#"createTag(repoId: $id, name: "v{number}", target: "trunk") {{ name }}"#);
        alice.change(&repo, &tag).value();
        format!("demo refs/tags/v{number} {tip}")
    }));
    assert_eq!(run(), expected.join("\n"));
    assert_eq!(run(), "");
}

#[test]
fn a_subscriber_reconnects_from_the_cursor_of_its_last_event() {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    let [query] = recipe("activity.md", "Subscribing from a cursor");
    let subscribe = |cursor: &Value| {
        let mut socket = Socket::of(&server, &alice);
        let payload =
            json!({ "query": query, "variables": { "repoId": repo.id, "cursor": cursor } });
        socket.send(json!({ "type": "subscribe", "id": "1", "payload": payload }));
        socket
    };
    let mut follower = Follower::of_repo(&repo);
    follower.catch_up(&alice);
    describe(&alice, &repo, "missed");
    let mut socket = subscribe(&follower.cursor);
    assert_eq!(socket.event()["event"], "REPO_UPDATE");
    Git::with_readme().push(&alice.remote(&repo));
    let last = socket.event();
    assert_eq!(last["event"], "GIT_POST_RECEIVE");
    drop(socket);

    // A deletion that was undone does not end it.
    let delete = || alice.change(&repo, "deleteRepository(id: $id) { id }").value();
    delete();
    server.admin().change(&repo, "restoreRepository(id: $id) { id }").value();
    delete();
    let rest = ["REPO_DELETED", "REPO_CREATED", "REPO_DELETED"];
    let mut socket = subscribe(&last["cursor"]);
    for kind in rest {
        assert_eq!(socket.event()["event"], kind);
    }
    assert_eq!(socket.next()["type"], "complete");
    assert_eq!(follower.at(&last["cursor"]).news(&alice), rest.map(|kind| format!("{kind} demo")));
    assert_eq!(subscribe(&json!("forged")).end(), "INVALID");
}
