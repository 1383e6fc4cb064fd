//! Webhooks, as their subscribers, their receivers and those who push meet them.

mod delivery;
mod payloads;
mod rest;
mod rights;
mod subscriptions;
mod synchronous;

use crate::support::*;

const PUSHES: &str = "events: GIT_POST_RECEIVE";
const CHANGES: &str = "events: [REPO_CREATED, REPO_UPDATE, REPO_DELETED]";
/// Selects what [`tip`] reads.
const TIPS: &str = "... on GitEvent { updates { name new { id } } }";
const REPOSITORY: &str =
    "event ... on RepositoryEvent { repository { name description visibility } }";

/// Alice's private repository, which holds her work tree's one commit, and somewhere to send to.
struct Scene {
    server: Server,
    alice: Caller,
    repo: Repo,
    git: Git,
    receiver: Receiver,
}

impl Scene {
    fn new() -> Self {
        let server = Server::start_with(&[("allow-private-targets", "true")]);
        let alice = server.user("alice");
        let repo = alice.create("demo", "PRIVATE");
        let git = Git::with_readme();
        git.push(&alice.remote(&repo));
        Self { server, alice, repo, git, receiver: Receiver::start() }
    }

    /// Subscribes the receiver to the repository, as Alice.
    #[track_caller]
    fn hook(&self, config: &str, selection: &str) -> Value {
        self.alice.git_hook(&self.repo, &self.receiver, config, selection)
    }

    fn collaborator(&self, name: &str, role: &str) -> Caller {
        let user = self.server.user(name);
        self.alice.grant(&self.repo, name, role).value();
        user
    }

    fn remote(&self) -> String {
        self.alice.remote(&self.repo)
    }

    fn commit(&self) -> String {
        self.git.commit("parent", self.git.id("HEAD"))
    }

    /// Pushes a new commit as Alice, and returns its id.
    #[track_caller]
    fn push(&self) -> String {
        let id = self.commit();
        self.git.push(&self.remote());
        id
    }

    /// Pushes `trunk`, which must be accepted, and returns what git told the pusher.
    #[track_caller]
    fn push_aloud(&self) -> String {
        let output = self.git.command(&format!("push {} trunk", self.remote())).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(output.status.success(), "{said}");
        said
    }

    /// Pushes, and waits until a webhook made after all others has heard of it. So whatever else
    /// the push sends has had its turn.
    fn push_and_settle(&self) {
        let control = Receiver::start();
        let id = self.alice.git_hook(&self.repo, &control, PUSHES, "uuid");
        self.push();
        self.answered(&id, 200);
        self.alice.mutate(&format!("deleteGitWebhook(id: {id}) {{ id }}")).value();
    }

    /// The deliveries of one of Alice's git webhooks, newest first.
    #[track_caller]
    fn deliveries(&self, id: &Value) -> Value {
        let fields =
            "uuid date event requestBody responseStatus responseHeaders responseBody failure";
        let page = format!("cursor results {{ {fields} subscription {{ id }} }}");
        self.alice
            .all(&format!("gitWebhook(id: {id}) {{ deliveries(cursor: $cursor) {{ {page} }} }}"))
    }

    /// Waits until the newest delivery shows this status, and returns it.
    #[track_caller]
    fn answered(&self, id: &Value, status: u16) -> Value {
        let mut newest = Value::Null;
        eventually("the answer is recorded", || {
            newest = self.deliveries(id)[0].clone();
            newest["responseStatus"] == status
        });
        newest
    }
}

/// Where the first ref in a payload of [`TIPS`] now stands.
#[track_caller]
fn tip(post: &Post) -> String {
    text(&post.payload()["updates"][0]["new"]["id"])
}
