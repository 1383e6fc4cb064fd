//! Rules are judged against what is true under the lock, not against what was or is said to be.

use std::{sync::Barrier, thread, time::Duration};

use reqwest::Method;

use super::*;

impl Scene {
    /// Sends `old new name` commands as they are, where git would work out the old ids itself.
    fn send_commands(&self, commands: &[String]) -> String {
        let mut body = Vec::new();
        for (index, command) in commands.iter().enumerate() {
            let capabilities = if index == 0 { "\0report-status side-band-64k" } else { "" };
            let line = format!("{command}{capabilities}");
            body.extend(format!("{:04x}{line}", line.len() + 4).into_bytes());
        }
        body.extend(b"0000");
        body.extend(self.git.command("pack-objects --stdout").input("").bytes());
        let request = self.bob.request(Method::POST, "/alice/demo.git/git-receive-pack");
        let request = request.header("content-type", "application/x-git-receive-pack-request");
        RestReply::of(request.body(body)).with_status(200).text()
    }
}

#[test]
fn the_old_id_that_a_client_claims_does_not_count() {
    let scene = Scene::new();
    let first = scene.git.id("trunk");
    let second = scene.commit("second", &[&first]);
    let third = scene.commit("third", &[&second]);
    scene.push(&format!("{second}:refs/heads/main {third}:refs/heads/topic"));
    scene.rule("heads/main", "");
    let (zeros, unknown) = ("0".repeat(40), "1".repeat(40));
    let command = |old: &str, new: &str| format!("{old} {new} refs/heads/main");

    for old in [&zeros, &unknown, &first] {
        assert_contains(
            &scene.send_commands(&[command(old, &zeros)]),
            "does not let it be deleted",
        );
    }
    let stale = format!("refs/heads/main is at {second}, not ");
    assert_contains(&scene.send_commands(&[command(&zeros, &first)]), &stale);
    // The first would make the second's old id true.
    let twice =
        |last: &str| scene.send_commands(&[command(&second, &third), command(&third, last)]);
    assert_contains(&twice(&first), "allows no force push");
    assert_contains(&twice(&third), &stale);
    assert_eq!(scene.tip("heads/main"), Some(second.clone()));
    assert_contains(&scene.send_commands(&[command(&second, &third)]), "ok refs/heads/main");
}

#[test]
fn a_rule_that_is_set_while_a_push_is_under_way_counts() {
    let (scene, gate) = (Scene::new(), Receiver::start());
    scene.alice.git_hook(&scene.repo, &gate, "events: GIT_PRE_RECEIVE, sync: true", "uuid");
    gate.defer();
    let refspec = format!("{}:refs/heads/trunk", scene.commit("unrelated", &[]));
    let remote = scene.bob.remote(&scene.repo);
    let mut push = scene.git.command(&format!("push --force {remote} {refspec}"));
    let waiting = thread::spawn(move || push.fails());
    gate.take();
    scene.rule("heads/trunk", "");
    gate.reply("200 OK", "");
    assert_contains(&waiting.join().unwrap(), "allows no force push");
}

/// A commit on the tip that was just fetched, pushed by force. `None` if the tip moved meanwhile.
fn force_push(git: &Git, remote: &str, number: usize) -> Option<String> {
    let seen = format!("refs/seen/{number}");
    git.run(&format!("fetch --no-write-fetch-head {remote} +trunk:{seen}"));
    let commit = git.run(&format!("commit-tree {seen}^{{tree}} -p {seen} -m push-{number}"));
    git.command(&format!("push --force {remote} {commit}:trunk")).succeeds().then_some(commit)
}

#[test]
fn fifty_racing_merges_commits_and_force_pushes_lose_no_acknowledged_commit() {
    let scene = Scene::new();
    let Scene { bob, repo, git, .. } = &scene;
    let remote = bob.remote(repo);
    let topics = (0..20).map(|number| scene.commit(&format!("topic-{number}"), &["trunk"]));
    let topics = Vec::from_iter(topics);
    let refspecs = Vec::from_iter(topics.iter().map(|id| format!("{id}:refs/heads/topic-{id}")));
    scene.push(&refspecs.join(" "));
    scene.rule("heads/trunk", "");

    let change = |field: String, pointer: &str| {
        let reply = bob.change(repo, &field);
        if !reply.is_ok() {
            assert_eq!(reply.refusal(), "CONFLICT REF_CHANGED");
            return None;
        }
        reply.value().pointer(pointer).map(text)
    };
    let write = |number: usize| match number {
        0..20 => {
            let arguments = format!(r#"branch: "trunk", head: {:?}"#, topics[number]);
            change(format!("merge(repoId: $id, {arguments}) {{ commit {{ id }} }}"), "/commit/id")
        }
        20..44 => {
            let file = format!(r#"{{ path: "{number}", text: "" }}"#);
            let arguments = format!(r#"branch: "trunk", message: "m", changes: {file}"#);
            change(format!("createCommit(repoId: $id, {arguments}) {{ id }}"), "/id")
        }
        _ => force_push(git, &remote, number),
    };
    let start = Barrier::new(50);
    let acknowledged = thread::scope(|scope| {
        let (start, write) = (&start, &write);
        let writers = Vec::from_iter((0..50).map(|number| {
            scope.spawn(move || {
                start.wait();
                let after_a_pause = |attempt| {
                    thread::sleep(Duration::from_millis(250) * attempt);
                    write(number)
                };
                (0..40).find_map(after_a_pause).expect("a writer gets its turn")
            })
        }));
        Vec::from_iter(writers.into_iter().map(|writer| writer.join().unwrap()))
    });

    let reachable = Git::clone_of(&remote).lines("rev-list trunk");
    for commit in acknowledged.iter().chain(&topics) {
        assert!(reachable.contains(commit), "{commit} was lost");
    }
    assert_eq!(reachable.len(), 1 + topics.len() + 50);
}
