//! One user's slow sources and receivers leave room for everybody else's.

use super::*;

#[test]
fn silent_sources_hold_up_only_their_users_imports() {
    let server = Server::importer();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (silent, living) = (Upstream::listen(), Upstream::listen());
    for number in 0..12 {
        let url = format!("git://{}/.git", silent.address);
        bob.try_import(&format!("slow-{number}"), &url, "").value();
    }
    let _held = [(); 4].map(|()| silent.accept());

    alice.try_import("quick", &format!("git://{}/.git", living.address), "").value();
    living.accept();
    assert!(!silent.was_dialled());
}

#[test]
fn silent_receivers_hold_up_only_their_users_deliveries() {
    let server = Server::importer();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (silent, living) = (Upstream::listen(), Receiver::start());
    let config = format!(
        r#"url: "http://{}/", events: GIT_POST_RECEIVE, query: "{{ __typename }}""#,
        silent.address
    );
    let create = format!("createGitWebhook(config: {{ repositoryID: $id, {config} }}) {{ id }}");
    let repos = Vec::from_iter((0..6).map(|number| bob.create(&format!("r{number}"), "PUBLIC")));
    for repo in repos.iter().cycle().take(300) {
        bob.change(repo, &create).value();
    }
    alice.user_hook(&living, "events: REPO_CREATED", "event");
    let git = Git::with_readme();
    for repo in &repos {
        git.push(&bob.remote(repo));
    }
    let _held = [(); 128].map(|()| silent.accept());

    alice.create("demo", "PRIVATE");
    assert_eq!(living.take().payload()["event"], "REPO_CREATED");
    assert!(!silent.was_dialled());
}
