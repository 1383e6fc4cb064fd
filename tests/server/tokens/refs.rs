//! Tokens for chosen refs.

use super::*;

const PATTERNS: &str = "refs/heads/bot/** refs/tags/nightly-*";

fn bot(server: &Server) -> Caller {
    let refs = "--ref refs/tags/nightly-* --ref refs/heads/bot/**";
    server.token("alice", &format!("--scopes {ALL_SCOPES} {refs}"))
}

#[track_caller]
fn assert_kept_from(said: &str, name: &str) {
    assert_contains(said, &format!("{ONLY_REFS} {PATTERNS}, so it cannot move {name}"));
}

#[test]
fn it_moves_its_own_refs_alone_on_every_path() {
    let server = Server::start();
    let (alice, bob, git) = (server.user("alice"), server.user("bob"), Git::with_readme());
    let source = bob.create("demo", "PUBLIC");
    git.push(&bob.remote(&source));
    let fork = format!("forkRepository(repoId: $id) {{ {} }}", Repo::FIELDS);
    let repo = Repo::of(&alice.change(&source, &fork).value());
    let (bot, first, second) = (bot(&server), git.id("HEAD"), git.commit("a", "a"));
    let remote = bot.remote(&repo);

    git.run(&format!("push {remote} HEAD:refs/heads/bot/a/b HEAD:refs/tags/nightly-1"));
    git.run(&format!("push {remote} +HEAD~:refs/heads/bot/a/b :refs/tags/nightly-1"));
    for (refspecs, name) in [
        ("HEAD:refs/heads/bot/c trunk", "refs/heads/trunk"),
        (":trunk", "refs/heads/trunk"),
        ("HEAD:refs/tags/nightly-1/a", "refs/tags/nightly-1/a"),
    ] {
        assert_kept_from(&git.fails(&format!("push {remote} {refspecs}")), name);
    }

    let commit = |branch: &str| {
        let change = r#"message: "m", changes: { path: "b", text: "" }"#;
        format!("createCommit(repoId: $id, branch: {branch:?}, {change}) {{ id }}")
    };
    let create = |names: &[&str]| {
        let each = names.iter().map(|name| format!(r#"{{ name: {name:?}, target: "trunk" }}"#));
        format!("updateRefs(repoId: $id, updates: [{}]) {{ name }}", String::from_iter(each))
    };
    let rename = |name: &str, new: &str| {
        format!("renameBranch(repoId: $id, name: {name:?}, newName: {new:?}) {{ name }}")
    };
    git.run("branch bot/synced");
    git.push(&bob.remote(&source));
    let committed = text(&bot.change(&repo, &commit("bot/a/b")).value()["id"]);
    bot.change(&repo, &create(&["refs/tags/nightly-2"])).value();
    bot.change(&repo, r#"syncFork(repoId: $id, branch: "bot/synced") { merged }"#).value();
    for (field, name) in [
        (commit("trunk"), "refs/heads/trunk"),
        (create(&["refs/heads/bot/d", "refs/notes/a"]), "refs/notes/a"),
        (rename("bot/synced", "mine"), "refs/heads/mine"),
        (rename("trunk", "bot/trunk"), "refs/heads/trunk"),
        ("syncFork(repoId: $id) { merged }".to_owned(), "refs/heads/trunk"),
    ] {
        let reply = bot.change(&repo, &field);
        assert_eq!(reply.refusal(), "FORBIDDEN");
        assert_kept_from(&reply.message(), name);
    }
    let synced = bot.rest("POST /api/v1/repos/alice/demo/merge-upstream");
    assert_kept_from(&synced.with_status(403).text(), "refs/heads/trunk");

    let expected = [
        format!("{committed}\trefs/heads/bot/a/b"),
        format!("{second}\trefs/heads/bot/synced"),
        format!("{first}\trefs/heads/trunk"),
        format!("{first}\trefs/tags/nightly-2"),
    ];
    assert_eq!(git.lines(&format!("ls-remote --refs {remote}")), expected);
}

#[test]
fn its_push_creates_no_repository_and_changes_no_setting() {
    let server = Server::start();
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let (repo, bot) = (alice.create("demo", "PRIVATE"), bot(&server));
    let push = |remote: &str| format!("push -o visibility=public {remote} HEAD:refs/heads/bot/a");
    assert_contains(&git.fails(&push(&bot.remote_at("alice/new.git"))), ONLY_REFS);
    assert!(alice.find("alice/new").is_none());

    let settings = || alice.read(&repo, "visibility HEAD { name }").value();
    git.run(&push(&bot.remote(&repo)));
    assert_eq!(settings(), json!({ "visibility": "PRIVATE", "HEAD": null }));
    git.run(&format!("push {} HEAD:refs/heads/dev", alice.remote(&repo)));
    assert_eq!(settings()["HEAD"]["name"], "refs/heads/dev");

    alice.update(&repo, r#"HEAD: "bot/a""#).value();
    let deletion = git.fails(&format!("push {} :refs/heads/bot/a", bot.remote(&repo)));
    assert_contains(&deletion, "is the default branch");
    assert_contains(&bot.upload(&repo, "dev", "a.txt", b"a").message(), ONLY_REFS);
}

#[test]
fn it_reads_webhooks_but_neither_changes_nor_sets_off_one() {
    let server = Server::start_with(&[("allow-private-targets", "true")]);
    let (alice, git, receiver) = (server.user("alice"), Git::with_readme(), Receiver::start());
    let (repo, bot) = (alice.create("demo", "PRIVATE"), bot(&server));
    let hooks = [
        ("Git", alice.git_hook(&repo, &receiver, "events: GIT_PRE_RECEIVE, sync: true", "event")),
        ("User", alice.user_hook(&receiver, "events: REPO_DELETED", "event")),
    ];
    for (kind, id) in hooks {
        for call in [
            format!("delete{kind}Webhook(id: {id})"),
            format!(r#"redeliver{kind}Webhook(id: {id}, uuid: "any")"#),
        ] {
            assert_contains(&bot.mutate(&format!("{call} {{ id }}")).message(), ONLY_REFS);
        }
    }
    assert_eq!(bot.query("userWebhooks { totalCount }").value()["totalCount"], 1);
    git.fails(&format!("push {} trunk", bot.remote(&repo)));
    assert!(receiver.try_take().is_none());
}

#[test]
fn its_patterns_are_checked_and_shown() {
    let server = Server::start();
    let alice = server.user("alice");
    let create = |scope: &str, refs: &str| {
        alice.mutate(&format!("createToken(scopes: {scope:?}, refs: {refs}) {{ secret }}"))
    };
    let too_many = format!("{:?}", ["refs/heads/a"; 33]);
    for refs in ["[]", r#"["main"]"#, r#"["refs/heads/a refs/heads/b"]"#, &too_many] {
        assert_eq!(create("repo:write", refs).refusal(), "INVALID refs");
    }
    let said = server.cli("token add alice --scopes repo:write --ref main").fails();
    assert_contains(&said, "give a full ref name");

    let reader = alice.with_token(&text(&create("repo:read", r#""refs/**""#).value()["secret"]));
    assert_eq!(reader.query("currentToken { refs }").value()["refs"], json!(["refs/**"]));
    let remote = reader.remote(&alice.create("demo", "PRIVATE"));
    assert_contains(&Git::with_readme().fails(&format!("push {remote} trunk")), "required scope");

    bot(&server);
    let listed = server.cli("token list alice").ok();
    let fields = Vec::from_iter(listed.lines().next().unwrap().split('\t'));
    assert_eq!([fields[2], fields[3], fields[5]], ["never", "", PATTERNS]);
    let refs = json!([{ "refs": Vec::from_iter(PATTERNS.split(' ')) }, { "refs": ["refs/**"] }, { "refs": null }]);
    assert_eq!(alice.query("tokens { results { refs } }").value()["results"], refs);
}
