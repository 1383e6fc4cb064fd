//! Hooks that a push waits for.

use super::*;

const GATE: &str = "events: GIT_PRE_RECEIVE, sync: true";

impl Scene {
    /// Tries to push `trunk`, which must not move, and returns what git told the pusher.
    #[track_caller]
    fn refused_push(&self) -> String {
        let before = self.git.remote_id(&self.remote(), "trunk");
        let said = self.git.fails(&format!("push {} trunk", self.remote()));
        assert_eq!(self.git.remote_id(&self.remote(), "trunk"), before);
        said
    }
}

#[test]
fn a_gate_sees_the_commits_before_any_ref_moves_and_may_refuse_them() {
    let scene = Scene::new();
    let event = "repository { HEAD { target } } updates { diff log { results { id summary } } }";
    let gate = scene.hook(GATE, &format!("event ... on GitEvent {{ {event} }}"));
    let listener = Receiver::start();
    let both = "events: [GIT_PRE_RECEIVE, GIT_POST_RECEIVE]";
    let plain = scene.alice.git_hook(&scene.repo, &listener, both, TIPS);
    let old = scene.git.id("HEAD");
    let new = scene.git.commit("key", "hunter2\n");

    scene.receiver.reply("403 Forbidden", "No secrets,\nplease.\naccept");
    let said = scene.refused_push();
    assert_contains(&said, "remote: No secrets,");
    assert_contains(&said, "remote: please.");
    let post = scene.receiver.take();
    post.verify(&scene.alice);
    let expected = json!({
        "event": "GIT_PRE_RECEIVE",
        "repository": { "HEAD": { "target": old } },
        "updates": [{ "log": { "results": [{ "id": new, "summary": "Write key" }] } }],
    });
    assert_includes(&post.payload(), expected);
    assert_contains(&text(&post.payload()["updates"][0]["diff"]), "+hunter2");
    assert_eq!(scene.deliveries(&gate)[0]["responseStatus"], 403);
    assert_eq!(scene.deliveries(&plain), json!([]));
    let refused_object = scene.alice.read(&scene.repo, &format!("object(id: {new:?}) {{ id }}"));
    assert_eq!(refused_object.body["data"]["repository"]["object"], Value::Null);

    scene.receiver.reply("200 OK", "Looks fine.");
    assert_contains(&scene.push_aloud(), "remote: Looks fine.");
    let posts = [listener.take(), listener.take()];
    assert_eq!(posts.each_ref().map(tip), [&*new; 2]);
    let mut events = posts.each_ref().map(|post| post.header("x-webhook-event"));
    events.sort_unstable();
    assert_eq!(events, ["GIT_POST_RECEIVE", "GIT_PRE_RECEIVE"]);
    assert_eq!(column(&scene.deliveries(&gate), "event"), ["GIT_PRE_RECEIVE"; 2]);
}

#[test]
fn a_gate_that_gives_no_answer_refuses_until_it_is_deleted() {
    let scene = Scene::new();
    let id = scene.hook(GATE, "uuid");
    scene.commit();
    scene.receiver.go_down();
    assert_contains(&scene.refused_push(), "127.0.0.1");
    scene.receiver.stall();
    let said = scene.refused_push();
    assert_contains(&said, "127.0.0.1");
    assert!(!said.contains("/hook"), "the path may be a secret: {said}");
    scene.alice.mutate(&format!("deleteGitWebhook(id: {id}) {{ id }}")).value();
    scene.push();
}

#[test]
fn a_gate_holds_for_changes_through_the_api() {
    let scene = Scene::new();
    let Scene { alice, receiver, .. } = &scene;
    let fork = format!(r#"forkRepository(repoId: $id, name: "fork") {{ {} }}"#, Repo::FIELDS);
    let fork = Repo::of(&alice.change(&scene.repo, &fork).value());
    let after = Receiver::start();
    alice.git_hook(&fork, receiver, GATE, TIPS);
    alice.git_hook(&fork, &after, PUSHES, TIPS);
    let (old, new) = (scene.git.id("HEAD"), scene.push());
    let sync = || alice.change(&fork, "syncFork(repoId: $id) { newId }");

    receiver.reply("400 Bad Request", "Frozen.");
    assert_contains(&sync().message(), "Frozen.");
    assert_eq!(tip(&receiver.take()), new);
    assert_eq!(scene.git.remote_id(&alice.remote(&fork), "trunk"), Some(old));
    receiver.reply("200 OK", "");
    assert_eq!(sync().value()["newId"], new);
    assert_eq!(tip(&after.take()), new);
}

#[test]
fn a_gate_may_make_commits_while_a_commit_waits_for_it() {
    let scene = Scene::new();
    let Scene { alice, repo, git, receiver, .. } = &scene;
    git.run(&format!("push {} trunk:refs/heads/log", scene.remote()));
    scene.hook(GATE, "uuid");
    let commit = |branch: &str, path: &str| {
        let change = format!(r#"message: {path:?}, changes: [{{ path: {path:?}, text: "" }}]"#);
        alice.change(
            repo,
            &format!("createCommit(repoId: $id, branch: {branch:?}, {change}) {{ id }}"),
        )
    };
    receiver.defer();
    std::thread::scope(|scope| {
        // Each reaches the gate while those before it still wait there.
        let commits = [("trunk", "a"), ("log", "b"), ("trunk", "c")].map(|(branch, path)| {
            let waiting = scope.spawn(move || commit(branch, path));
            receiver.take();
            waiting
        });
        receiver.reply("200 OK", "");
        for waiting in commits {
            waiting.join().unwrap().value();
        }
    });
    assert_eq!(Git::clone_of(&scene.remote()).lines("ls-files"), ["README.md", "a", "c"]);
}

#[test]
fn a_gate_whose_creator_is_no_longer_an_admin_only_listens() {
    let scene = Scene::new();
    scene.collaborator("bob", "ADMIN").git_hook(&scene.repo, &scene.receiver, GATE, TIPS);
    scene.receiver.reply("403 Forbidden", "Mine!");
    let pushed = scene.commit();
    scene.refused_push();
    scene.receiver.take();
    scene.alice.grant(&scene.repo, "bob", "MAINTAIN").value();
    assert!(!scene.push_aloud().contains("Mine!"));
    assert_eq!(tip(&scene.receiver.take()), pushed);
}

#[test]
fn the_reply_after_a_push_is_printed_as_plain_text_whatever_its_status() {
    let scene = Scene::new();
    let body = json!({ "url": scene.receiver.url, "events": ["repo:post-update"], "sync": true });
    scene.alice.rest(&format!("POST /api/~alice/repos/demo/webhooks {body}")).json(201);
    scene.receiver.reply("400 Bad Request", "\x1b[31mBuild\x1b[0m\x07 started\u{9b}\r\nGrüße\0");
    scene.commit();
    let said = scene.push_aloud();
    assert_contains(&said, "remote: Build started");
    assert_contains(&said, "remote: Grüße");
    assert!(!said.contains(['\x1b', '\x07', '\0', '\u{9b}']), "{said:?}");
}

#[test]
fn an_event_outlives_a_synchronous_call_that_failed() {
    let scene = Scene::new();
    let id = scene.hook("events: GIT_POST_RECEIVE, sync: true", TIPS);
    scene.receiver.go_down();
    let pushed = scene.commit();
    assert_contains(&scene.push_aloud(), "127.0.0.1");
    scene.receiver.reply("200 OK", "");
    assert_eq!(tip(&scene.receiver.take()), pushed);
    scene.answered(&id, 200);
    assert_eq!(column(&scene.deliveries(&id), "event"), ["GIT_POST_RECEIVE"]);
}
