//! What a read costs: SQL statements and processes.

use std::fs;

use crate::support::*;

#[test]
fn a_list_of_a_hundred_takes_as_many_statements_as_a_list_of_one() {
    let server = Server::start_with(&[("log", "info,spinney::sql=debug")]);
    let owners = ["alice", "bob", "carol", "dave"].map(|name| server.user(name));
    for (number, owner) in owners.iter().cycle().take(100).enumerate() {
        let repo = owner.create(&format!("repo-{number}"), "PUBLIC");
        let changes = r#"setTopics(repoId: $id, topics: ["rust"]) { id }
            setCollaborator(repoId: $id, username: "admin", role: READ) { role }"#;
        owner.change(&repo, changes).data();
    }
    let logged = || server.log().matches("spinney::sql").count();
    let statements = |count: usize| {
        let before = logged();
        let list = owners[0].query(&format!(
            "searchRepositories(count: {count}) {{ totalCount results {{
                owner {{ canonicalName }} topics role parent {{ id }} forks {{ totalCount }}
                collaborators {{ totalCount results {{ role user {{ username }} }} }} }} }}"
        ));
        let users = column(&list.value(), "owner/canonicalName");
        assert_eq!(users.len(), count);
        logged() - before
    };
    // The job queue's polling shares the log, so the quietest of a few runs counts.
    let [one, hundred] = [1, 100].map(|count| (0..3).map(|_| statements(count)).min().unwrap());
    assert!(one > 0, "no statement was logged");
    assert_eq!(hundred, one);
}

#[test]
fn no_read_starts_a_process() {
    let mut server = Server::stopped();
    let calls = server.file("git-calls");
    server.wrap_git(&format!("echo \"$*\" >> '{}'", calls.display()));
    server.serve("");
    let alice = server.user("alice");
    server.cli("import").arg(Git::with_oddities().path()).arg("alice/odd").ok();
    let repo = alice.find("alice/odd").unwrap();
    let calls = || fs::read_to_string(server.file("git-calls")).unwrap();
    let before = calls();

    let everything = r#"empty defaultBranch HEAD { target } readmeFile { html }
        references { totalCount results { commit { id } follow { type } } }
        log { totalCount results { diff trailers { name } signature { payload } parents { id } } }
        revparse_single(revspec: "trunk^{/Root}") { id } path(path: "run.sh") { id }
        tree { entries(recursive: true) { totalCount results {
            object { ... on TextBlob { text size } ... on Submodule { url } } } } }"#;
    alice.read(&repo, everything).value();
    assert_eq!(alice.get("/alice/odd/raw/trunk/run.sh").text().unwrap(), "#!/bin/sh\n");
    assert_eq!(calls(), before);

    Git::clone_of(&format!("--bare {}", alice.remote(&repo)));
    assert_contains(&calls()[before.len()..], "upload-pack");
}
