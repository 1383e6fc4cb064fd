//! Everything in `examples/` runs, and so does the manual's example of a derived token.

use std::fs;

use crate::support::*;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");

#[test]
fn every_query_finds_its_repository() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::with_history(1, 30);
    git.run("reset --hard");
    git.commit("README.md", "# Demo\n");
    git.push(&alice.remote_at("alice/demo.git"));

    let files: Vec<_> = fs::read_dir(format!("{EXAMPLES}/queries")).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let path = file.unwrap().path();
        let variables = json!({ "owner": "alice", "name": "demo" });
        let data = alice.graphql(&fs::read_to_string(&path).unwrap(), variables).data();
        assert!(data["repository"].is_object(), "{}: {data}", path.display());
    }
}

#[test]
fn a_task_gets_a_token_for_one_branch() {
    let [document] = recipe("tokens.md", "Derived tokens");
    let server = Server::start();
    let (repo, git) = (server.user("alice").create("demo", "PRIVATE"), Git::with_readme());
    let platform = server.token("alice", "--scopes OBJECTS:RW");
    git.push(&platform.remote(&repo));

    let expires = (chrono::Utc::now() + chrono::TimeDelta::hours(1)).to_rfc3339();
    let variables = json!({ "repo": repo.id, "branch": "refs/heads/task/17", "expires": expires });
    let made = platform.graphql(&document, variables).value();
    let remote = platform.with_token(&text(&made["secret"])).remote(&repo);
    let task = Git::clone_of(&remote);
    task.commit("work", "done");
    task.run(&format!("push {remote} HEAD:refs/heads/task/17"));
    assert_contains(&task.fails(&format!("push {remote} trunk")), "cannot move refs/heads/trunk");
    platform.mutate(&format!("revokeToken(id: {}) {{ id }}", made["token"]["id"])).value();
    task.fails(&format!("ls-remote {remote}"));
}

#[test]
fn the_walkthrough_runs_twice() {
    let server = Server::start();
    let alice = server.user("alice");
    let git = Git::nowhere();
    let mut script = git.program("sh");
    script.arg(format!("{EXAMPLES}/walkthrough.sh"));
    script.env("SPINNEY_URL", server.url("")).env("SPINNEY_TOKEN", alice.token());
    for _ in 0..2 {
        let output = script.ok();
        assert_contains(&output, r#""summary":"Say hello""#);
        assert_contains(&output, r#""merged":true"#);
        assert_contains(&output, "Hello again");
    }
    assert_eq!(alice.query("repositories { totalCount }").value()["totalCount"], 0);
}
