//! `git push -o description=... -o visibility=...`

use crate::support::*;

#[test]
fn options_change_settings_with_the_pusher_s_rights() {
    let server = Server::start();
    let (alice, bob, git) = (server.user("alice"), server.user("bob"), Git::init());
    let repo = alice.create("demo", "PRIVATE");
    alice.grant(&repo, "bob", "MAINTAIN").value();
    let push = |pusher: &Caller, options: &str| {
        git.commit_all("Next");
        let words = format!("push {options} {} trunk", pusher.remote(&repo));
        let output = git.command(&words).output().unwrap();
        assert!(output.status.success());
        String::from_utf8_lossy(&output.stderr).into_owned()
    };
    let settings = || alice.read(&repo, "description visibility").value();

    let told = push(&bob, "-o description=Mine -o visibility=public");
    assert_contains(&told, "not applied: access denied: you need the admin role");
    assert_contains(&push(&alice, "-o visibility=secret"), "unknown visibility");
    assert_eq!(settings(), json!({ "description": null, "visibility": "PRIVATE" }));
    push(&bob, "-o ci.skip -o description=a=b");
    push(&alice, "-o visibility=UNLISTED");
    assert_eq!(settings(), json!({ "description": "a=b", "visibility": "UNLISTED" }));
}
