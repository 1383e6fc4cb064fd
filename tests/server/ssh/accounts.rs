//! Renamed and deleted accounts.

use super::*;

#[test]
fn an_open_connection_follows_a_rename_and_serves_a_deleted_user_no_more() {
    let (server, git) = (start(&[]), Git::with_readme());
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (repo, key) = (alice.create("demo", "PRIVATE"), Key::of(&server, &bob));
    alice.grant(&repo, "bob", "WRITE").value();
    let socket = server.file("control");
    let shared = format!("{} -S {}", key.flags(), socket.display());
    let mut master = isolated("ssh");
    master.args(shared.split(' ')).args(["-M", "-N", &remote(&server, "")]);
    let mut master = master.spawn().unwrap();
    eventually("the connection is open", || socket.exists());
    let push = |path: &str| {
        let mut push = git.command(&format!("push {} trunk", remote(&server, path)));
        push.env("GIT_SSH_COMMAND", format!("ssh {shared}"));
        push
    };

    for command in ["user rename alice alicia", "user rename bob robert"] {
        server.cli(command).ok();
    }
    push("alice/demo").ok();
    assert_eq!(git.remote_id(&alice.remote(&repo), "trunk"), Some(git.id("HEAD")));
    assert_contains(&push("bob/new").fails(), "repository not found");

    server.cli("user delete robert").ok();
    assert_contains(&push("alicia/demo").fails(), "repository not found");
    master.kill().unwrap();
    master.wait().unwrap();
    assert_contains(&key.ssh(&server, "").fails(), "Permission denied (publickey)");
}
