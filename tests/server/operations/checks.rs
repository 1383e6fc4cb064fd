//! `spinney check`, and living with a damaged repository.

use super::*;

#[test]
fn check_names_each_fault_and_what_to_do() {
    let (server, alice, repo, git) = site(&[]);
    let [_, sound, lost] = ["cut", "sound", "lost"].map(|name| {
        let repo = alice.create(name, "PRIVATE");
        git.push(&alice.remote(&repo));
        alice.upload(&repo, "trunk", "notes.txt", b"notes").value();
        repo
    });
    let blob = damage(&server, &repo, &git);
    fs::remove_dir_all(server.directory(&lost)).unwrap();
    // A file's name begins with the time.
    let first = server.blob_files().into_iter().min_by_key(|it| it.file_name().unwrap().to_owned());
    fs::remove_file(first.unwrap()).unwrap();
    fs::create_dir_all(server.data().join("repositories/zz/stray.git")).unwrap();

    let output = server.cli("check").output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    for part in [
        "damage: alice/demo: git fsck fails",
        &blob,
        "is missing; put it back from a backup",
        r#"damage: alice/cut: the artifact "notes.txt" is missing"#,
        "stray.git belongs to no repository",
    ] {
        assert_contains(&said, part);
    }
    assert!(!said.contains(&sound.path), "{said}");
}

#[test]
fn a_wrong_setting_does_not_pass_for_a_sound_installation() {
    let assert_refused = |server: &Server, cause| {
        for command in ["check", "backup backup.tar", "check"] {
            assert_contains(&server.cli(command).fails(), cause);
        }
    };
    let (server, mut other) = (Server::start(), Server::stopped());
    assert_refused(&other, "holds no installation; see --data");
    fs::create_dir(other.data()).unwrap();
    fs::rename(server.data().join("keys"), other.data().join("keys")).unwrap();
    assert_refused(&other, "holds no installation; see --database-url");
    fs::remove_file(other.data().join("keys/sealing")).unwrap();
    assert_refused(&other, "keys/sealing is missing");

    other.set("database-url", "postgres://me:se#cret@localhost/a");
    assert!(!other.cli("user list").fails().contains("cret"));
    fs::write(other.data().join("spinney.toml"), "\ndatabase-url = secret").unwrap();
    let refusal = other.cli("user list").fails();
    assert!(refusal.contains("line 2") && !refusal.contains("secret"), "{refusal}");
}

#[test]
fn check_notices_lost_refs_and_a_damaged_sqlite_file() {
    let mut server = Server::stopped();
    server.unset("database-url").serve("");
    let alice = server.user("alice");
    let repo = alice.create("demo", "PRIVATE");
    Git::with_readme().push(&alice.remote(&repo));
    server.stop();
    fs::remove_file(server.directory(&repo).join("refs/heads/trunk")).unwrap();
    assert_contains(&server.cli("check").ok(), "alice/demo was pushed to, and has no refs");

    let file = server.data().join("spinney.db");
    let root = "SELECT rootpage FROM sqlite_schema WHERE name = 'tokens'";
    let page: u32 =
        rusqlite::Connection::open(&file).unwrap().query_row(root, [], |row| row.get(0)).unwrap();
    let mut bytes = fs::read(&file).unwrap();
    bytes[(page as usize - 1) * 4096..][..4096].fill(0);
    fs::write(&file, bytes).unwrap();
    let said = server.cli("check").output().unwrap().stdout;
    assert_contains(&String::from_utf8(said).unwrap(), "damage: the database is damaged");
}

#[test]
fn a_ruined_repository_spoils_no_list_and_can_be_deleted() {
    let (mut server, alice, repo, git) = site(&[]);
    let [other, lost] = ["other", "lost"].map(|name| alice.create(name, "PRIVATE"));
    git.push(&alice.remote(&other));
    for file in ["HEAD", "config", "packed-refs"] {
        fs::write(server.directory(&repo).join(file), noise(100)).unwrap();
    }
    fs::remove_dir_all(server.directory(&lost)).unwrap();
    server.restart_with(&[]);

    assert_eq!(alice.read(&repo, "log { totalCount }").code(), "INTERNAL");
    let names = ["other", "lost", "demo"];
    assert_eq!(column(&alice.fetch("/api/v1/user/repos"), "name"), names);
    assert_eq!(column(&alice.fetch("/api/repos"), "name").len(), names.len());
    let listed = alice.query("repositories { results { name empty defaultBranch } }").value();
    assert_eq!(column(&listed, "name"), names);
    assert_eq!(Git::clone_of(&alice.remote(&other)).id("HEAD"), git.id("HEAD"));
    for ruined in [&repo, &lost] {
        alice.change(ruined, "deleteRepository(id: $id) { id }").value();
    }
}

#[test]
fn one_ruined_ref_stops_no_clone() {
    let (server, alice, repo, git) = site(&[]);
    fs::write(server.directory(&repo).join("refs/heads/ruined"), "").unwrap();
    assert_eq!(Git::clone_of(&alice.remote(&repo)).id("HEAD"), git.id("HEAD"));
    assert!(!server.cli("check").succeeds());
}

#[test]
fn a_ruined_commit_graph_is_written_anew() {
    let (mut server, alice, repo, git) = site(&[]);
    let file = server.directory(&repo).join("objects/info/commit-graph");
    git.commit("a", "");
    git.push(&alice.remote(&repo));
    git.command("-C")
        .arg(server.directory(&repo))
        .args(["commit-graph", "write", "--reachable"])
        .ok();
    // Each commit's first parent, which follows its tree, now lies past the end.
    let mut bytes = fs::read(&file).unwrap();
    let row = bytes.windows(4).position(|name| name == b"CDAT").unwrap();
    let start = u64::from_be_bytes(bytes[row + 4..row + 12].try_into().unwrap()) as usize;
    for commit in 0..2 {
        bytes[start + 36 * commit + 20] = 1;
    }
    fs::remove_file(&file).unwrap();
    fs::write(&file, bytes).unwrap();
    let log = alice.read(&repo, "log { results { id } }").value();
    assert_eq!(column(&log["log"], "id"), git.lines("rev-list HEAD"));

    server.restart_with(&[("clock-ahead", "2y")]);
    eventually("the graph is replaced", || server.cli("check").succeeds());
}

#[test]
fn no_ref_is_made_to_a_commit_whose_history_is_missing() {
    let (server, alice, repo, git) = site(&[]);
    git.commit("a", "");
    let tip = git.commit("b", "");
    // What a refused push of a shallow clone leaves.
    let commit = git.command("cat-file commit HEAD").bytes();
    let store = ["hash-object", "-w", "-t", "commit", "--stdin"];
    git.command("-C").arg(server.directory(&repo)).args(store).input(commit).ok();
    let update = format!(r#"{{ name: "refs/heads/x", target: {tip:?} }}"#);
    let refused =
        alice.change(&repo, &format!("updateRefs(repoId: $id, updates: {update}) {{ name }}"));
    assert_contains(&refused.message(), "history is incomplete");
    Git::clone_of(&alice.remote(&repo));
}

#[test]
fn a_branch_that_head_cannot_name_stops_no_push() {
    let (server, alice, repo, git) = site(&[]);
    let long =
        format!("{} refs/heads/{}\n", git.id("HEAD"), ["a".repeat(220).as_str(); 5].join("/"));
    fs::write(server.directory(&repo).join("packed-refs"), long).unwrap();
    for refspec in [":trunk", "HEAD:refs/tags/later"] {
        git.run(&format!("push {} {refspec}", alice.remote(&repo)));
    }
}
