//! The manual's recipe, from the page's own text.

use super::*;

#[test]
fn an_organization_is_set_up() {
    let [organization, team, grant, list] = recipe("organizations.md", "Set up an organization");
    let server = Server::start();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| server.user(name));
    let made = alice.graphql(&organization, json!({})).data();
    let repo = alice.find("acme/api").unwrap();
    assert!(bob.find("acme/api").is_none());
    alice.graphql(&team, json!({})).data();
    alice.graphql(&grant, json!({ "repo": made["createRepository"]["id"] })).data();

    Git::with_readme().push(&bob.remote(&repo));
    assert!(carol.find("acme/api").is_none());
    let users = &alice.graphql(&list, json!({})).value()["usersWithAccess"];
    assert_eq!(column(users, "user/username"), ["bob", "alice"]);
    assert_eq!(users["results"][0]["grants"][0]["team"]["name"], "backend");
}
