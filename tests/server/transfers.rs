//! Handing a repository to another owner.

use crate::support::*;

fn transfer(caller: &Caller, repo: &Repo, to: &str) -> Reply {
    caller.change(repo, &format!("transferRepository(id: $id, newOwner: {to:?}) {{ fullName }}"))
}

fn answer(caller: &Caller, repo: &Repo, accept: bool) -> Reply {
    caller.change(repo, &format!("answerTransfer(id: $id, accept: {accept}) {{ fullName }}"))
}

fn offers(caller: &Caller) -> Vec<String> {
    column(&caller.query("transferOffers { fullName }").value(), "fullName")
}

#[test]
fn it_is_immediate_where_the_caller_may_create() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    server.cli("org add acme --owner alice").ok();
    let repo = alice.create("demo", "PRIVATE");
    alice.grant(&repo, "bob", "WRITE").value();
    assert_eq!(transfer(&alice, &repo, "acme").value()["fullName"], "acme/demo");

    let git = Git::with_readme();
    git.push(&bob.remote_at("alice/demo.git"));
    assert_eq!(git.remote_id(&bob.remote_at("acme/demo.git"), "trunk"), Some(git.id("HEAD")));
    assert_eq!(bob.find("alice/demo").unwrap().path, "acme/demo");
}

#[test]
fn elsewhere_it_waits_for_the_recipient() {
    let server = Server::start();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| server.user(name));
    let repo = alice.create("demo", "PRIVATE");
    assert_eq!(transfer(&alice, &repo, "bob").value()["fullName"], "alice/demo");
    assert_eq!(offers(&bob), ["alice/demo"]);
    assert!(offers(&carol).is_empty() && bob.find("alice/demo").is_none());
    for bystander in [&alice, &carol] {
        assert_eq!(answer(bystander, &repo, true).refusal(), "NOT_FOUND");
    }

    assert_eq!(answer(&bob, &repo, false).value(), Value::Null);
    assert_eq!(answer(&bob, &repo, true).refusal(), "NOT_FOUND");

    transfer(&alice, &repo, "bob").value();
    assert_eq!(answer(&bob, &repo, true).value()["fullName"], "bob/demo");
    assert!(offers(&bob).is_empty() && alice.find("bob/demo").is_none());
}

#[test]
fn a_collaborator_who_becomes_the_owner_is_no_longer_listed() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "PRIVATE");
    alice.grant(&repo, "bob", "ADMIN").value();
    assert_eq!(transfer(&bob, &repo, "bob").value()["fullName"], "bob/demo");
    assert_eq!(
        bob.read(&repo, "collaborators { totalCount }").value()["collaborators"]["totalCount"],
        0
    );
}

#[test]
fn an_offer_lapses_after_seven_days_or_with_its_repository() {
    let mut server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let [repo, deleted] = ["demo", "deleted"].map(|name| alice.create(name, "PUBLIC"));
    transfer(&alice, &repo, "bob").value();
    transfer(&alice, &deleted, "bob").value();
    alice.change(&deleted, "deleteRepository(id: $id) { id }").value();
    assert_eq!(answer(&bob, &deleted, true).refusal(), "NOT_FOUND");

    server.restart_with(&[("clock-ahead", "6d")]);
    assert_eq!(offers(&bob), ["alice/demo"]);
    server.restart_with(&[("clock-ahead", "8d")]);
    assert!(offers(&bob).is_empty());
    assert_eq!(answer(&bob, &repo, true).refusal(), "NOT_FOUND");
}

#[test]
fn a_taken_name_stops_it_without_being_revealed_to_the_sender() {
    let server = Server::start();
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let repo = alice.create("demo", "PUBLIC");
    let secret = bob.create("DEMO", "PRIVATE");
    assert_eq!(transfer(&alice, &repo, "nobody").refusal(), "NOT_FOUND");
    transfer(&alice, &repo, "bob").value();
    assert_eq!(answer(&bob, &repo, true).refusal(), "CONFLICT NAME_TAKEN");

    bob.update(&secret, r#"name: "other""#).value();
    assert_eq!(answer(&bob, &repo, true).value()["fullName"], "bob/demo");
}
