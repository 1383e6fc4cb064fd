//! A cursor that cannot be honoured is refused, and never skips anything.

use super::*;

const EXPIRED: &str = "CONFLICT CURSOR_EXPIRED";

#[test]
fn a_cursor_lasts_for_ninety_days_and_polling_renews_it() {
    let mut server = Server::start();
    let alice = server.user("alice");
    let [quiet, busy] = ["quiet", "busy"].map(|name| alice.create(name, "PRIVATE"));
    let [mut polling, mut absent] = [&quiet, &busy].map(Follower::of_repo);
    polling.catch_up(&alice);
    absent.catch_up(&alice);
    describe(&alice, &busy, "missed");

    server.restart_with(&[("clock-ahead", "89d 23h")]);
    assert_eq!(absent.clone().news(&alice), ["REPO_UPDATE busy"]);
    assert_eq!(polling.news(&alice), [""; 0]);

    server.restart_with(&[("clock-ahead", "91d")]);
    eventually("the events go", || Follower::of_owner("alice").news(&alice).is_empty());
    assert_eq!(absent.ask(&alice).refusal(), EXPIRED);
    assert_contains(&absent.ask(&alice).message(), "activity-retention");
    let mut socket = Socket::of(&server, &alice);
    let arguments = format!("repoId: {}, cursor: {}", busy.id, absent.cursor);
    socket.run(&format!("subscription {{ events({arguments}) {{ event }} }}"));
    assert_eq!(socket.end(), "CONFLICT");
    describe(&alice, &quiet, "at last");
    assert_eq!(polling.news(&alice), ["REPO_UPDATE quiet"]);

    // Raising the setting brings no event back.
    server.restart_with(&[("activity-retention", "1y")]);
    assert_eq!(absent.ask(&alice).refusal(), EXPIRED);
    assert_eq!(polling.news(&alice), [""; 0]);
    server.restart_with(&[("activity-retention", "1d"), ("clock-ahead", "93d")]);
    assert_eq!(polling.ask(&alice).refusal(), EXPIRED);
}

#[test]
fn a_cursor_works_only_where_it_was_given() {
    let server = Server::start();
    let alice = server.user("alice");
    let [repo, other] = ["demo", "other"].map(|name| alice.create(name, "PRIVATE"));
    let mut follower = Follower::of_repo(&repo);
    follower.catch_up(&alice);
    for foreign in [Follower::of_repo(&other), Follower::of_owner("alice")] {
        assert_eq!(foreign.at(&follower.cursor).ask(&alice).refusal(), "INVALID cursor");
    }
    let cursor = text(&follower.cursor);
    let flipped = format!("{}{}", if cursor.starts_with('A') { 'B' } else { 'A' }, &cursor[1..]);
    for forged in ["", "0", &cursor[4..], &flipped] {
        assert_eq!(follower.at(&json!(forged)).ask(&alice).refusal(), "INVALID cursor");
    }
}

#[test]
fn after_a_restore_only_cursors_from_before_the_backup_work() {
    let (server, mut restored) = (Server::start(), Server::stopped());
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    let mut before = Follower::of_repo(&repo);
    before.catch_up(&alice);
    describe(&alice, &repo, "saved");
    let backup = server.file("backup.tar").display().to_string();
    server.cli(&format!("backup {backup}")).ok();
    describe(&alice, &repo, "lost");
    let mut after = before.clone();
    assert_eq!(after.news(&alice).len(), 2);

    restored.cli(&format!("restore {backup}")).ok();
    restored.serve("");
    let alice = restored.anonymous().with_token(alice.token());
    // Also once new events have taken the positions of the lost ones.
    for description in ["one", "two", "three"] {
        assert_eq!(after.ask(&alice).refusal(), "CONFLICT CURSOR_AHEAD");
        describe(&alice, &repo, description);
    }
    assert_eq!(before.news(&alice), ["REPO_UPDATE demo"; 4]);
}
