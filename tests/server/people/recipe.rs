//! The manual's recipe, from the page's own text.

use super::*;

#[test]
fn a_person_is_off_boarded() {
    let [remove, find_keys, delete_key, delete_user] = recipe("people.md", "Off-board a person");
    let server = Server::start_with(&[("allow-private-targets", "true")]);
    let (git, receiver) = (Git::with_readme(), Receiver::start());
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    for command in ["org add acme --owner alice", "org member add acme bob"] {
        server.cli(command).ok();
    }
    let repo = bob.create("acme/demo", "PRIVATE");
    git.push(&bob.remote(&repo));
    for (maker, comment) in [(&bob, "laptop"), (&bob, "desktop"), (&alice, "ci")] {
        deploy(&server, maker, &repo, comment);
    }
    let hook =
        format!(r#"url: "{}", events: [REPO_DELETED], query: "{{ __typename }}""#, receiver.url);
    bob.change(&repo, &format!("createHook(input: {{ repoId: $id, {hook} }}) {{ id }}")).value();
    let listed = server.cli("key list bob --deploy").ok();
    assert_eq!(listed.lines().filter(|line| line.ends_with("top\tacme/demo")).count(), 2);
    server.cli(&format!("key remove {}", listed.split('\t').next().unwrap())).ok();

    alice.graphql(&remove, json!({ "org": "acme", "user": "bob" })).value();
    git.fails(&format!("push {} trunk:more", bob.remote(&repo)));
    assert!(bob.find(&repo.path).is_none());

    let found = |list: &str| {
        let mut found = alice.graphql(&find_keys, json!({ "org": "acme" })).value();
        found["repositories"]["results"][0][list]["results"].take()
    };
    assert_eq!(column(&found("hooks"), "creator/username"), ["bob"]);
    let keys = || found("deployKeys");
    assert_eq!(column(&keys(), "creator/username"), ["alice", "bob"]);
    alice.graphql(&delete_key, json!({ "key": keys()[1]["rid"] })).value();
    assert_eq!(column(&keys(), "comment"), ["ci"]);

    assert_eq!(server.admin().graphql(&delete_user, json!({ "user": "bob" })).value(), true);
    assert!(!works(&bob));
    let hooks = alice.read(&repo, "hooks { results { creator { id } creatorName } }").value();
    assert_eq!(hooks["hooks"]["results"], json!([{ "creator": null, "creatorName": "bob" }]));
    let log = alice.read(&repo, "refLog { results { actorName } }").value();
    assert_eq!(column(&log["refLog"], "actorName"), ["bob"]);
}
