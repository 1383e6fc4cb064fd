//! The hooks of repositories and organizations.

mod managing;
mod organizations;
mod reach;
mod rights;
mod signatures;

use crate::support::*;

const PUSHES: &str = "events: GIT_POST_RECEIVE";
const GATE: &str = "events: GIT_PRE_RECEIVE, sync: true";
const ACME: &str = r#"organization: "acme""#;
/// Selects what [`heard`] reads.
const SUMMARY: &str = "{ webhook { event ... on GitEvent { repository { fullName } } \
    ... on RepositoryEvent { repository { fullName } } } }";

/// The organization of Alice and Bob, its private repository with one commit, and a receiver.
struct Scene {
    server: Server,
    alice: Caller,
    bob: Caller,
    repo: Repo,
    git: Git,
    receiver: Receiver,
}

impl Scene {
    fn new() -> Self {
        let server = Server::start_with(&[("allow-private-targets", "true")]);
        let (alice, bob) = (server.user("alice"), server.user("bob"));
        server.cli("org add acme --owner alice").ok();
        let owner = r#"organization: "acme", username: "bob", role: OWNER"#;
        alice.mutate(&format!("setOrganizationMember({owner}) {{ role }}")).value();
        let (repo, git) = (alice.create("acme/demo", "PRIVATE"), Git::with_readme());
        git.push(&alice.remote(&repo));
        Self { server, alice, bob, repo, git, receiver: Receiver::start() }
    }

    /// `config` names the owner and the events, and in it `$id` is the repository.
    fn try_hook(&self, maker: &Caller, config: &str) -> Reply {
        let input = format!("url: {:?}, query: {SUMMARY:?}, {config}", self.receiver.url);
        let field = format!("createHook(input: {{ {input} }}) {{ id }}");
        maker.mutate(&field.replace("$id", &self.repo.id.to_string()))
    }

    /// Alice makes it.
    #[track_caller]
    fn hook(&self, config: &str) -> Value {
        self.try_hook(&self.alice, config).value()["id"].take()
    }

    /// Commits, and returns the command by which Bob pushes that to `repo`.
    fn pushing(&self, repo: &Repo) -> String {
        self.git.commit("parent", self.git.id("HEAD"));
        format!("push {} trunk", self.bob.remote(repo))
    }

    #[track_caller]
    fn push(&self, repo: &Repo) {
        self.git.run(&self.pushing(repo));
    }

    /// As Bob sees them, newest first.
    #[track_caller]
    fn deliveries(&self, id: &Value) -> Value {
        let page = "results { uuid event requestBody responseStatus failure }";
        let hook = self.bob.query(&format!("hook(id: {id}) {{ deliveries {{ {page} }} }}"));
        hook.value()["deliveries"]["results"].take()
    }

    /// Waits until the newest delivery shows this status, and returns its UUID.
    #[track_caller]
    fn answered(&self, id: &Value, status: u16) -> Value {
        eventually("the answer is recorded", || self.deliveries(id)[0]["responseStatus"] == status);
        self.deliveries(id)[0]["uuid"].take()
    }
}

fn edit(caller: &Caller, id: &Value, changes: &str) -> Reply {
    caller.mutate(&format!("updateHook(id: {id}, input: {{ {changes} }}) {{ url sync hasSecret }}"))
}

fn delete(caller: &Caller, id: &Value) -> Reply {
    caller.mutate(&format!("deleteHook(id: {id}) {{ id }}"))
}

fn redeliver(caller: &Caller, id: &Value, uuid: &Value) -> Reply {
    caller.mutate(&format!("redeliverHook(id: {id}, uuid: {uuid}) {{ id }}"))
}

fn transfer(caller: &Caller, repo: &Repo, owner: &str) -> Repo {
    let field = format!("transferRepository(id: $id, newOwner: {owner:?}) {{ {} }}", Repo::FIELDS);
    Repo::of(&caller.change(repo, &field).value())
}

/// The event and the repository of the next request, whose query must be [`SUMMARY`].
#[track_caller]
fn heard(receiver: &Receiver) -> String {
    let payload = receiver.take().payload();
    format!("{} {}", text(&payload["event"]), text(&payload["repository"]["fullName"]))
}
