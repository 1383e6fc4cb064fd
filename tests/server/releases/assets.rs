//! A release's files.

use super::*;

fn download(caller: &Caller, asset: &Value) -> (u16, String) {
    let reply = caller.get(&text(&asset["url"]));
    (reply.status().as_u16(), reply.text().unwrap())
}

#[test]
fn a_name_is_unique_in_its_release_and_sourcehut_s_artifacts_stay_apart() {
    let scene @ Scene { alice, bob, repo, git, .. } = &Scene::new();
    git.run("tag -m one v1");
    scene.push("v1");
    let [one, two] = ["v1", "v2"].map(|tag| scene.create(&format!("tag: {tag:?}")).value());
    let first = alice.upload_asset(&one["id"], "app.zip", b"one").value();
    let second = alice.upload_asset(&two["id"], "app.zip", b"two").value();
    let artifact = alice.upload(repo, "v1", "app.zip", b"old").value();
    let again = alice.upload_asset(&one["id"], "app.zip", b"again");
    assert_eq!(again.refusal(), "CONFLICT NAME_TAKEN");
    assert_eq!(alice.upload(repo, "v1", "app.zip", b"again").refusal(), "CONFLICT NAME_TAKEN");
    assert_eq!(bob.upload_asset(&one["id"], "other", b"").refusal(), "FORBIDDEN");
    for (file, content) in [(&first, "one"), (&second, "two"), (&artifact, "old")] {
        assert_eq!(download(bob, file), (200, content.to_owned()));
    }
    assert_eq!(first["contentType"], "application/zip");

    let listed = || scene.read(bob, "v1", "assets { results { id } }")["assets"]["results"].take();
    assert_eq!(listed(), json!([{ "id": first["id"] }]));
    let tag = bob.read(repo, r#"reference(name: "refs/tags/v1") { artifacts { results { id } } }"#);
    assert_eq!(tag.value()["reference"]["artifacts"]["results"], json!([{ "id": artifact["id"] }]));
    let refs = bob.fetch("/api/~alice/repos/demo/refs").to_string();
    assert_eq!(refs.matches("\"filename\"").count(), 1, "{refs}");

    alice.mutate(&format!("deleteArtifact(id: {}) {{ id }}", first["id"])).value();
    assert_eq!((listed(), download(alice, &first).0), (json!([]), 404));
    alice.upload_asset(&one["id"], "app.zip", b"again").value();
}

#[test]
fn assets_are_in_a_backup_and_go_with_their_release() {
    let scene @ Scene { server, alice, .. } = &Scene::new();
    let release = scene.create(r#"tag: "v1", notes: "Notes""#).value();
    let asset = alice.upload_asset(&release["id"], "app.zip", b"content").value();
    let backup = server.file("backup.tar");
    server.cli("backup").arg(&backup).ok();

    let stored = || isolated("find").arg(server.data().join("blobs")).args(["-type", "f"]).ok();
    let before = stored().lines().count();
    delete(alice, &release).value();
    assert_eq!(download(alice, &asset).0, 404);
    eventually("the file is removed", || stored().lines().count() == before - 1);

    let mut restored = Server::stopped();
    restored.cli("restore").arg(&backup).ok();
    restored.serve("");
    let reader = restored.anonymous();
    let found = scene.read(&reader, "v1", "notes assets { results { url } }");
    assert_eq!(found["notes"], "Notes");
    assert_eq!(download(&reader, &found["assets"]["results"][0]), (200, "content".to_owned()));
    restored.cli("check").ok();
}
