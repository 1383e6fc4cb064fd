//! `spinney backup` and `restore`.

use super::*;

/// Restores a backup of a server under load into `other`.
fn assert_restores(mut server: Server, mut other: Server) {
    server.restart_with(&[("maintenance-delay", "0s"), ("max-request-time", "5m")]);
    let (alice, git) = (server.user("alice"), Git::with_history(1, 150));
    let repo = alice.create("demo", "PRIVATE");
    git.run("tag --annotate --message Release release");
    git.push(&alice.remote(&repo));
    git.run(&format!("push {} HEAD:refs/notes/kept", alice.remote(&repo)));
    let artifact = text(&alice.upload(&repo, "release", "notes.txt", b"notes").value()["url"]);
    let revoke = r#"mutation { createToken(scopes: []) { token { id } } }"#;
    let revoked = alice.graphql(revoke, json!({})).value()["token"]["id"].as_i64().unwrap();
    alice.mutate(&format!("revokeToken(id: {revoked}) {{ id }}")).value();

    let writers = Writers::new(64, &repo);
    let backup = server.file("backup.tar").display().to_string();
    let before = writers.work(std::slice::from_ref(&alice), || {
        writers.await_writes(1);
        let before = writers.promises();
        server.cli(&format!("backup {backup}")).ok();
        before
    });
    assert_eq!(writers.promises().failures, [""; 0]);
    other.cli(&format!("restore {backup}")).ok();
    other.serve("");

    let moved = other.anonymous().with_token(alice.token());
    before.assert_kept(&moved, &repo);
    let all = moved
        .all(&format!("repositories(cursor: $cursor) {{ cursor results {{ {} }} }}", Repo::FIELDS));
    for each in all.as_array().unwrap() {
        Git::clone_of(&format!("--bare {}", moved.remote(&Repo::of(each))));
    }
    assert_eq!(git.remote_id(&moved.remote(&repo), "refs/notes/kept"), Some(git.id("HEAD")));
    assert_eq!(moved.get(&artifact.replace(&server.url(""), "")).text().unwrap(), "notes");
    assert_eq!(moved.query("webhookPublicKey").value(), alice.query("webhookPublicKey").value());
    let fresh = moved.graphql(revoke, json!({})).value();
    assert!(fresh["token"]["id"].as_i64().unwrap() > revoked, "an id is never given out again");
    assert_clean(&other);
}

#[test]
fn a_backup_taken_under_load_restores_whole() {
    assert_restores(Server::stopped(), Server::stopped());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_backup_of_sqlite_restores_into_postgresql() {
    let (mut sqlite, postgres) = (Server::stopped(), Server::on_postgres());
    sqlite.unset("database-url");
    assert_restores(sqlite, postgres);
}

#[test]
fn restore_takes_only_a_whole_backup_and_only_into_a_new_place() {
    let (server, ..) = site(&[]);
    server.cli("backup whole.tar").ok();
    let (whole, cut) = (server.file("whole.tar"), server.file("cut.tar"));
    let bytes = fs::read(&whole).unwrap();
    let other = Server::stopped();
    for length in [0, 700, bytes.len() / 1024 * 512] {
        fs::write(&cut, &bytes[..length]).unwrap();
        let refusal = other.cli(&format!("restore {}", cut.display())).fails();
        assert_contains(&refusal, "not a whole backup");
    }
    assert_contains(&server.cli("restore whole.tar").fails(), "restore into a new folder");
    other.cli(&format!("restore {}", whole.display())).ok();
    assert_clean(&other);
}

#[test]
fn a_backup_holds_a_shared_pack_once_and_goes_on_past_damage() {
    let (server, alice, repo, git) = site(&[]);
    let (large, lost) = (alice.create("large", "PRIVATE"), alice.create("lost", "PRIVATE"));
    git.commit("noise", noise(1 << 20));
    git.push(&alice.remote(&large));
    git.command("-C").arg(server.directory(&large)).args(["repack", "-adq"]).ok();
    let fork = alice.change(
        &large,
        &format!(r#"forkRepository(repoId: $id, name: "fork") {{ {} }}"#, Repo::FIELDS),
    );
    let fork = Repo::of(&fork.value());
    fs::write(server.directory(&repo).join("packed-refs"), "ruined").unwrap();
    fs::remove_dir_all(server.directory(&lost)).unwrap();

    let packless = alice.create("packless", "PRIVATE");
    fs::write(server.directory(&packless).join("objects/pack/pack-1.idx"), "").unwrap();

    let said = server.cli("backup backup.tar").fails();
    assert_contains(&said, "alice/packless is damaged");
    assert_contains(&said, "alice/demo is damaged");
    assert_contains(&said, "alice/lost is damaged");
    let backup = server.file("backup.tar");
    assert!(backup.metadata().unwrap().len() < 3 << 19);
    let mut other = Server::stopped();
    other.cli(&format!("restore {}", backup.display())).ok();
    other.serve("");
    let moved = other.anonymous().with_token(alice.token());
    assert_eq!(Git::clone_of(&moved.remote(&fork)).id("HEAD"), git.id("HEAD"));
}

#[test]
fn a_backup_replaces_only_an_earlier_backup() {
    let server = Server::start();
    for _ in 0..2 {
        server.cli("backup backup.tar").ok();
    }
    assert_contains(&server.cli("backup data/keys/sealing").fails(), "not an earlier backup");
    assert_contains(&server.cli("backup data").fails(), "Is a directory");
}
