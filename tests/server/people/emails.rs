//! Changing an email address.

use super::*;

#[test]
fn an_address_that_a_user_gives_is_unverified_and_one_that_an_admin_gives_is_not() {
    let server = Server::start();
    let (alice, bob, admin) = (server.user("alice"), server.user("bob"), server.admin());
    let change = |caller: &Caller, email: &str| {
        caller.mutate(&format!("changeEmail(email: {email:?}) {{ email emailVerified }}"))
    };
    assert_eq!(change(&alice, "alice@example.com").value()["emailVerified"], true);
    assert_eq!(change(&alice, "no address").refusal(), "INVALID email");
    let narrow = server.token("alice", "--scopes user:write");
    assert_eq!(change(&narrow, "a@example.com").code(), "INSUFFICIENT_SCOPE");
    // Nothing tells her that bob has it.
    let changed = change(&alice, "bob@example.com").value();
    assert_eq!(changed, json!({ "email": "bob@example.com", "emailVerified": false }));
    assert_contains(&alice.try_create("demo", "PRIVATE").message(), "not verified");

    let set = |caller: &Caller, input: &str| {
        caller.mutate(&format!(
            r#"updateUser(username: "alice", input: {{ {input} }}) {{ emailVerified }}"#
        ))
    };
    assert_eq!(set(&bob, r#"email: "a@example.com""#).refusal(), "FORBIDDEN");
    assert_eq!(set(&admin, r#"email: "a@example.com""#).value()["emailVerified"], true);
    let unverified = r#"email: "b@example.com", emailVerified: false"#;
    assert_eq!(set(&admin, unverified).value()["emailVerified"], false);
    assert_eq!(server.cli("user set alice --email c@example.com").ok(), "alice\tc@example.com\t");

    server.cli("user set alice --email alice@noreply.git.example").ok();
    assert_eq!(server.cli("user rename alice Al").ok(), "Al\tal@noreply.git.example\t");
}
