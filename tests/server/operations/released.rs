//! What earlier releases stored still opens. `tests/released/record` makes the samples.

use std::path::{Path, PathBuf};

use super::*;

fn releases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<_> = entries.filter(|path| path.extension() == Some("gz".as_ref())).collect();
    assert!(!releases.is_empty());
    releases
}

fn unpack(release: &Path, server: &Server) {
    isolated("tar").arg("-xzf").arg(release).arg("-C").arg(server.file("")).ok();
}

/// The recorded query must get the answer that the release itself gave.
fn assert_whole(mut server: Server) {
    let read = |server: &Server, name| fs::read_to_string(server.file(name)).unwrap();
    server.restart_with(&[("public-url", "https://git.example"), ("activity-retention", "100y")]);
    let alice = server.anonymous().with_token(read(&server, "token").trim());
    let expected: Value = serde_json::from_str(&read(&server, "answer.json")).unwrap();
    assert_eq!(alice.graphql(&read(&server, "query.graphql"), json!({})).data(), expected["data"]);

    let repo = alice.find("alice/old-name").unwrap();
    assert_artifact_is_served(&alice);
    let past = format!("activity(repoId: {}, count: 1) {{ results {{ event }} }}", repo.id);
    assert_eq!(column(&alice.query(&past).value(), "event"), ["REPO_CREATED"]);
    let pushes = r#"activity(owner: "alice", events: GIT_POST_RECEIVE) { results { event } }"#;
    assert_eq!(column(&alice.query(pushes).value(), "event"), ["GIT_POST_RECEIVE"; 2]);
    let git = Git::clone_of(&alice.remote(&repo));
    git.commit("later", "");
    git.push(&alice.remote(&repo));
    let password = r#"changePassword(current: "first password", new: "second password")"#;
    assert_eq!(alice.mutate(password).value(), true);
    assert_clean(&server);
    assert_makers_outlast_their_account(&server, &repo);
}

fn assert_artifact_is_served(alice: &Caller) {
    let url = format!("/query/artifact/sha256:{}/notes.txt", lfs_oid(b"notes"));
    assert_eq!(alice.get(&url).text().unwrap(), "notes");
}

/// The release stored neither who made a deploy key nor the names in the audit log.
fn assert_makers_outlast_their_account(server: &Server, repo: &Repo) {
    let admin = server.admin();
    admin.change(repo, r#"transferRepository(id: $id, newOwner: "bob") { id }"#).value();
    for command in ["org member add acme bob --role owner", "user delete alice"] {
        server.cli(command).ok();
    }
    let names = "deployKeys { results { creatorName } } auditLog { results { actorName } }";
    let found = admin.read(&repo.at("bob/new-name"), names).value();
    assert_eq!(column(&found["deployKeys"], "creatorName"), ["alice"]);
    assert_eq!(column(&found["auditLog"], "actorName").last().unwrap(), "alice");
}

#[test]
fn the_data_folder_of_each_release_opens() {
    for release in releases() {
        let mut server = Server::stopped();
        server.unset("database-url");
        unpack(&release, &server);
        assert_whole(server);
    }
}

#[test]
fn the_backup_of_each_release_restores() {
    for release in releases() {
        let server = Server::stopped();
        unpack(&release, &server);
        fs::remove_dir_all(server.data()).unwrap();
        server.cli("restore backup.tar").ok();
        assert_whole(server);
    }
}

#[test]
fn the_artifacts_of_each_release_reach_the_store_by_a_move_or_a_backup() {
    for release in releases() {
        let (mut server, mut other) = (Server::stopped(), Server::stopped());
        server.unset("database-url");
        unpack(&release, &server);
        server.serve("");
        let token = fs::read_to_string(server.file("token")).unwrap();
        let alice = server.anonymous().with_token(token.trim());
        server.cli("backup later.tar").ok();
        other.cli("restore").arg(server.file("later.tar")).ok();
        other.serve("");
        assert_artifact_is_served(&other.anonymous().with_token(token.trim()));

        assert_contains(&server.cli("blobs move --to data").ok(), "Files now in data: 1");
        let former = server.directory(&alice.find("alice/old-name").unwrap()).join("artifacts");
        assert_eq!((fs::read_dir(former).unwrap().count(), server.blob_files().len()), (0, 1));
        assert_artifact_is_served(&alice);
        assert_clean(&server);
    }
}

#[test]
fn data_from_a_newer_release_is_refused() {
    let mut server = Server::start();
    server.stop();
    server.sql("INSERT INTO seaql_migrations VALUES ('m9999_future', 0)");
    for command in ["user list", "serve --listen 127.0.0.1:0"] {
        assert_contains(&server.cli(command).fails(), "written by a newer spinney");
    }
}
