//! `kill -9`, and what it leaves behind.

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    sync::atomic::Ordering::Relaxed,
    thread,
    time::{Duration, Instant, SystemTime},
};

use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{large_files::LargeFileWriter, *};
use crate::activity::Follower;

#[test]
fn nothing_acknowledged_is_lost_to_kill_9() {
    let rounds = std::env::var("SPINNEY_TEST_CRASHES").map_or(6, |rounds| rounds.parse().unwrap());
    let (mut server, alice, repo, _) = site(&[("maintenance-delay", "0s")]);
    let (writers, mut chance) = (Writers::new(4, &repo), StdRng::seed_from_u64(1));
    let large = &LargeFileWriter::new(&alice, &repo);
    for _ in 0..rounds {
        let (caller, purges) = (&alice, large.purges.load(Relaxed));
        thread::scope(|scope| {
            let start = Instant::now();
            // The limit ends it if the test fails before the kill.
            scope.spawn(
                move || while large.write(caller).is_some() && start.elapsed().as_secs() < 120 {},
            );
            writers.work(std::slice::from_ref(caller), || {
                writers.await_writes(1);
                eventually("a purge succeeds", || large.purges.load(Relaxed) > purges);
                thread::sleep(Duration::from_millis(chance.random_range(0..400)));
                server.kill();
            });
        });
        server.serve("");
    }
    large.assert_kept(&alice);
    writers.promises().assert_kept(&alice, &repo);
    assert_clean(&server);
}

#[test]
fn a_follower_of_activity_sees_each_acknowledged_push_once_and_in_order() {
    let (mut server, alice, repo, git) = site(&[]);
    let other = alice.create("other", "PRIVATE");
    git.push(&alice.remote(&other));
    let [first, second] = [&repo, &other].map(|repo| Writers::new(4, repo));
    let pushes =
        "uuid ... on GitEvent { repository { id } updates { name old { id } new { id } } }";
    let mut follower = Follower::new(r#"owner: "alice", count: 7"#, pushes);
    let (nodes, mut chance) = (std::slice::from_ref(&alice), StdRng::seed_from_u64(2));
    let mut events = Vec::new();
    for _ in 0..3 {
        first.work(nodes, || {
            second.work(nodes, || {
                for writers in [&first, &second] {
                    writers.await_writes(1);
                    for _ in 0..chance.random_range(1..12) {
                        events.extend(follower.page(&alice).0);
                    }
                }
                thread::sleep(Duration::from_millis(chance.random_range(0..100)));
                server.kill();
            });
        });
        server.serve("");
    }
    events.extend(follower.catch_up(&alice));

    let uuids = HashSet::<_>::from_iter(events.iter().map(|event| text(&event["uuid"])));
    assert_eq!(uuids.len(), events.len());
    // Each move of a ref starts where the one before it ended.
    let (mut tips, mut moves) = (HashMap::new(), Vec::new());
    for event in &events {
        for update in event["updates"].as_array().into_iter().flatten() {
            let (id, new) = (event["repository"]["id"].as_i64().unwrap(), &update["new"]["id"]);
            let before = tips.insert((id, text(&update["name"])), new);
            assert_eq!(before.unwrap_or(&Value::Null), &update["old"]["id"], "{event}");
            moves.push((id, text(new)));
        }
    }
    for (writers, repo) in [(first, repo), (second, other)] {
        for commit in writers.promises().commits() {
            let seen = moves.iter().filter(|(id, new)| *id == repo.id && new == commit);
            assert_eq!(seen.count(), 1, "{commit}");
        }
    }
}

#[test]
fn locks_that_a_crash_left_do_not_block_a_push() {
    let (server, alice, repo, git) = site(&[]);
    git.run(&format!("push {} HEAD:old", alice.remote(&repo)));
    for lock in ["refs/heads/trunk.lock", "packed-refs.lock", "HEAD.lock"] {
        let file = File::create(server.directory(&repo).join(lock)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
    }
    let tip = git.commit("a", "");
    git.run(&format!("push {} trunk :old", alice.remote(&repo)));
    assert_eq!(git.remote_id(&alice.remote(&repo), "trunk"), Some(tip));
}

#[test]
fn a_start_clears_what_the_dead_left_and_spares_what_the_living_hold() {
    let (mut server, _, repo, _) = site(&[]);
    server.kill();
    let [dead, living] = ["dead", "living"].map(|name| server.data().join("staging").join(name));
    let locks = [&dead, &living].map(|folder| {
        fs::create_dir_all(folder.join("new.git")).unwrap();
        File::create(folder.join("lock")).unwrap()
    });
    locks[1].lock().unwrap();
    // A push whose git died while it held the ref.
    let stale = server.directory(&repo).join("refs/heads/x.lock");
    File::create(&stale).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let update = format!("{} {} refs/heads/x", "0".repeat(40), "1".repeat(40));
    let intent = json!({ "updates": [update] });
    server.sql(&format!("INSERT INTO ref_intents VALUES ({}, '{intent}')", repo.id));

    server.serve("");
    eventually("the leftovers go", || !dead.exists() && !stale.exists());
    assert!(living.exists());
}

#[test]
fn a_folder_whose_row_was_never_written_is_removed() {
    let (mut server, _, repo, _) = site(&[]);
    let (rid, folder) = (&repo.rid, server.directory(&repo));
    let job = json!({ "job": "discard_folder", "repo": rid });
    let columns = "lane, payload, run_at, requests, attempts, leased_until";
    server.stop();
    server.sql(&format!("DELETE FROM repositories WHERE id = {}", repo.id));
    server.sql(&format!("INSERT INTO jobs ({columns}) VALUES ('disk', '{job}', 0, 1, 0, 0)"));
    assert_clean(&server);
    server.serve("");
    eventually("the folder goes", || !folder.exists());
}
