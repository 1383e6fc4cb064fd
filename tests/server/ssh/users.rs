//! Fetching and pushing as a user.

use super::*;

#[test]
fn a_push_creates_a_repository_that_both_protocol_versions_clone() {
    let server = start(&[]);
    let alice = server.user("alice");
    let (key, git) = (Key::of(&server, &alice), Git::init());
    // More than SSH's windows hold.
    let tip = git.commit("large", noise(5 << 20));
    let url = remote(&server, "~alice/demo");
    key.git(&git, &format!("push --dry-run {url} trunk")).ok();
    assert!(alice.find("alice/demo").is_none());
    key.git(&git, &format!("push -o description=Hello {url} trunk")).ok();

    let repo =
        alice.read(&alice.find("alice/demo").unwrap(), "visibility description sshUrl").value();
    let url = remote(&server, "alice/demo.git");
    assert_eq!(repo, json!({ "visibility": "PRIVATE", "description": "Hello", "sshUrl": url }));
    assert_eq!(alice.fetch("/api/v1/repos/alice/demo")["ssh_url"], url);
    for version in [0, 2] {
        let (clone, trace) = (Git::nowhere(), server.file(&format!("trace{version}")));
        let words = format!("-c protocol.version={version} clone {url} .");
        key.git(&clone, &words).env("GIT_TRACE_PACKET", &trace).ok();
        assert_eq!(clone.id("HEAD"), tip);
        assert_eq!(fs::read_to_string(trace).unwrap().contains("< version 2"), version == 2);
    }
    eventually("the use is recorded", || {
        alice.query("userKeys { results { lastUsed } }").value()["results"][0]["lastUsed"]
            .is_string()
    });
}

#[test]
fn a_key_has_its_user_s_role_and_no_site_admin_s_powers() {
    let server = start(&[]);
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let (repo, key) = (alice.create("demo", "PRIVATE"), Key::of(&server, &server.admin()));
    let run = |verb, path| key.git(&git, &format!("{verb} {} trunk", remote(&server, path)));
    for verb in ["ls-remote", "push"] {
        assert_eq!(run(verb, "alice/demo").fails(), run(verb, "alice/none").fails());
    }
    alice.grant(&repo, "admin", "READ").value();
    run("ls-remote", "alice/demo").ok();
    assert_contains(&run("push", "alice/demo").fails(), "you need the write role");
    alice.grant(&repo, "admin", "WRITE").value();
    run("push", "alice/demo").ok();
    assert_eq!(git.remote_id(&alice.remote(&repo), "trunk"), Some(git.id("HEAD")));
}

#[test]
fn only_known_keys_get_in_and_only_git_runs() {
    let server = start(&[]);
    let key = Key::of(&server, &server.user("alice"));
    for line in ["", "echo hello", "git-shell 'alice/demo'"] {
        assert_contains(&key.ssh(&server, line).fails(), "there is no shell");
    }
    assert_contains(&key.ssh(&server, "git-upload-pack 'demo'").fails(), "OWNER/NAME");
    let stranger = Key::new(&server, "stranger");
    assert_contains(&stranger.ssh(&server, "").fails(), "Permission denied (publickey)");
    server.cli("user suspend alice").ok();
    assert_contains(&key.ssh(&server, "").fails(), "Permission denied (publickey)");
}

#[test]
fn an_oversized_push_is_told_the_limit() {
    let server = start(&[("max-push", "64KiB")]);
    let (key, git) = (Key::of(&server, &server.user("alice")), Git::init());
    git.commit("large", noise(4 << 20));
    let push = format!("push {} trunk", remote(&server, "alice/demo"));
    assert_contains(&key.git(&git, &push).fails(), "max-push");
}

#[test]
fn git_archive_gives_what_it_gives_at_home() {
    let (mut server, git) = (start(&[]), Git::with_readme());
    let (alice, bob) = (server.user("alice"), server.user("bob"));
    let (key, stranger) = (Key::of(&server, &alice), Key::of(&server, &bob));
    git.commit("docs/guide", "Read me.");
    git.push(&alice.remote_at("alice/demo"));
    let archive = |server: &Server, key: &Key, name: &str, words: &str| {
        let remote = remote(server, &format!("alice/{name}.git"));
        key.git(&git, &format!("archive --remote={remote} {words}"))
    };
    for words in ["trunk", "--format=zip -9 --prefix=x/ HEAD", "--format tgz trunk -- docs"] {
        let expected = git.command(&format!("archive {words}")).bytes();
        assert_eq!(archive(&server, &key, "demo", words).bytes(), expected, "{words}");
    }
    let [hidden, absent] =
        ["demo", "absent"].map(|it| archive(&server, &stranger, it, "trunk").fails());
    assert_eq!(hidden, absent);
    assert_contains(&archive(&server, &key, "demo", "--add-file=HEAD trunk").fails(), "not served");

    server.restart_with(&[("max-tree-listing", "8")]);
    assert_contains(&archive(&server, &key, "demo", "trunk:docs").fails(), "max-tree-listing");
}

#[test]
fn a_client_with_only_nist_curves_agrees_on_keys() {
    let server = start(&[]);
    let key = Key::of(&server, &server.user("alice"));
    for bits in [256, 384, 521] {
        let mut ssh = isolated("ssh");
        ssh.arg(format!("-oKexAlgorithms=ecdh-sha2-nistp{bits}"));
        assert_contains(&ssh.args(key.ssh(&server, "").get_args()).fails(), "your key works");
    }
}
