//! Events whose ids are far apart, or commit out of order.

use std::{
    io::{BufRead, BufReader, Write},
    process::{Command, Stdio},
};

use super::*;

/// Records the creation of `repo` again, as a writer of its own would.
fn copy_event(repo: &Repo) -> String {
    let columns = "repo_id, owner_id, kind, visibility, event, created";
    let source = format!("events WHERE repo_id = {} ORDER BY id LIMIT 1", repo.id);
    format!("INSERT INTO events ({columns}) SELECT {columns} FROM {source}")
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_event_that_commits_after_a_later_one_was_read_is_not_missed() {
    let mut server = Server::on_postgres();
    server.serve("");
    let alice = server.user("alice");
    let [slow, quick] = ["slow", "quick"].map(|name| alice.create(name, "PRIVATE"));
    let mut follower = Follower::of_owner("alice");
    follower.catch_up(&alice);
    let [mut of_slow, mut of_quick] =
        [&slow, &quick].map(|repo| Socket::following(&server, &alice, repo));

    let mut psql = Command::new("psql");
    psql.args(["--no-psqlrc", "--set", "ON_ERROR_STOP=1", &server.database().url()]);
    let mut psql = psql.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = psql.stdin.take().unwrap();
    let mut output = BufReader::new(psql.stdout.take().unwrap()).lines();
    let mut run = |statement: &str| {
        writeln!(input, "{statement};").unwrap();
        output.next().unwrap().unwrap()
    };
    assert_eq!(run("BEGIN"), "BEGIN");
    assert_eq!(run(&copy_event(&slow)), "INSERT 0 1");
    describe(&alice, &quick, "a higher id");
    assert_eq!(follower.news(&alice), ["REPO_UPDATE quick"]);
    assert_eq!(of_quick.event()["event"], "REPO_UPDATE");

    assert_eq!(run("COMMIT"), "COMMIT");
    assert_eq!(follower.news(&alice), ["REPO_CREATED slow"]);
    assert_eq!(of_slow.event()["event"], "REPO_CREATED");
    assert_eq!(follower.news(&alice), [""; 0]);
    drop(input);
    assert!(psql.wait().unwrap().success());
}

#[test]
fn a_page_is_bounded_in_positions_and_in_bytes() {
    let mut server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    let mut follower = Follower::of_repo(&repo);
    follower.catch_up(&alice);
    server.stop();
    server.sql("INSERT INTO event_batches SELECT 150000, 1, MAX(created) FROM events");
    server.sql(&vec![copy_event(&repo); 3].join(";"));
    // JSON may end in white space, which this makes 3 MiB of.
    let spaces = (0..4).fold(format!("'{}'", " ".repeat(48)), |text, _| {
        format!("replace({text}, ' ', '{}')", " ".repeat(16))
    });
    server.sql(&format!("UPDATE events SET event = event || {spaces} WHERE position IS NULL"));
    server.serve("");
    let pages = [(); 3].map(|()| follower.page(&alice)).map(|(events, more)| (events.len(), more));
    assert_eq!(pages, [(0, true), (2, true), (1, false)]);
}
