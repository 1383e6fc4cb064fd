//! Rules on refs, and renaming a branch under them.

mod history;
mod managing;
mod paths;
mod races;
mod recipe;
mod renames;
mod table;

use crate::support::*;

/// A repository of alice's with one commit on `trunk`, in which bob has the write role.
struct Scene {
    server: Server,
    alice: Caller,
    bob: Caller,
    repo: Repo,
    git: Git,
}

impl Scene {
    fn new() -> Self {
        let server =
            Server::start_with(&[("allow-private-targets", "true"), ("max-request-time", "5m")]);
        let (alice, bob, git) = (server.user("alice"), server.user("bob"), Git::with_readme());
        let repo = alice.create("demo", "PUBLIC");
        alice.grant(&repo, "bob", "WRITE").value();
        git.push(&alice.remote(&repo));
        Self { server, alice, bob, repo, git }
    }

    /// Sets a rule on `refs/{pattern}` with these other members.
    #[track_caller]
    fn rule(&self, pattern: &str, members: &str) {
        set_rule(&self.alice, &self.repo, &format!("refs/{pattern}"), members).value();
    }

    fn patterns(&self, repo: &Repo) -> Vec<String> {
        column(&self.alice.read(repo, "refRules { pattern }").value()["refRules"], "pattern")
    }

    /// A push by bob, which must succeed.
    #[track_caller]
    fn push(&self, refspecs: &str) {
        self.git.run(&format!("push --force {} {refspecs}", self.bob.remote(&self.repo)));
    }

    /// A push by bob, which must be refused. Returns what git told him.
    #[track_caller]
    fn refused(&self, refspecs: &str) -> String {
        self.git.fails(&format!("push --force {} {refspecs}", self.bob.remote(&self.repo)))
    }

    /// What `refs/{name}` holds on the server.
    fn tip(&self, name: &str) -> Option<String> {
        self.git.remote_id(&self.alice.remote(&self.repo), &format!("refs/{name}"))
    }

    /// A commit with the first commit's files and these parents.
    fn commit(&self, message: &str, parents: &[&str]) -> String {
        let parents: String = parents.iter().map(|parent| format!(" -p {parent}")).collect();
        self.git.run(&format!("commit-tree trunk^{{tree}} -m {message}{parents}"))
    }
}

fn set_rule(caller: &Caller, repo: &Repo, pattern: &str, members: &str) -> Reply {
    let rule = format!("{{ pattern: {pattern:?}, {members} }}");
    caller.change(repo, &format!("setRefRule(repoId: $id, rule: {rule}) {{ pattern }}"))
}

#[track_caller]
fn report(caller: &Caller, repo: &Repo, commit: &str, context: &str, state: &str) {
    let arguments = format!("commit: {commit:?}, context: {context:?}, state: {state}");
    caller.change(repo, &format!("setCommitStatus(repoId: $id, {arguments}) {{ state }}")).value();
}

/// The pattern of the rule that refused.
#[track_caller]
fn refusing_rule(reply: &Reply) -> String {
    assert_eq!(reply.code(), "FORBIDDEN", "{}", reply.body);
    text(&reply.error()["extensions"]["rule"])
}
