//! `git-lfs-authenticate`.

use reqwest::Method;

use super::*;
use crate::ssh::{Key, remote, start};

/// The `Authorization` header that `key` gets for `alice/demo.git`.
fn authenticate(server: &Server, key: &Key, operation: &str) -> String {
    let answer = key.ssh(server, &format!("git-lfs-authenticate /alice/demo.git {operation}")).ok();
    let answer: Value = serde_json::from_str(&answer).unwrap();
    assert_eq!(answer["href"], server.url("/alice/demo.git/info/lfs"));
    assert_eq!(answer["expires_in"], 1800);
    text(&answer["header"]["Authorization"])
}

fn send(server: &Server, credential: &str, method: Method, path: &str) -> Response {
    let request = server.anonymous().request(method, path).header("Authorization", credential);
    request.body("x").send().unwrap()
}

#[test]
fn git_lfs_pushes_clones_and_locks_with_a_user_s_key_or_a_deploy_key() {
    let (server, git, large) = (start(&[]), Git::with_lfs(), noise(1 << 20));
    let alice = server.user("alice");
    let (key, url) = (Key::of(&server, &alice), remote(&server, "alice/demo"));
    git.commit("large.bin", &large);
    git.run(&format!("remote add origin {url}"));
    key.git(&git, "push origin trunk").ok();
    key.git(&git, "lfs lock large.bin").ok();

    let (repo, ci) = (alice.find("alice/demo").unwrap(), Key::new(&server, "ci"));
    let deploy = |key: &Key, mode: &str| {
        let arguments = format!("repo: {:?}, mode: {mode}, key: {:?}", repo.rid, key.public());
        alice.mutate(&format!("createDeployKey({arguments}) {{ id }}")).value();
    };
    deploy(&ci, "RO");
    let clone = Git::nowhere();
    ci.git(&clone, &format!("clone {url}.git .")).ok();
    clone.install_lfs();
    ci.git(&clone, "lfs pull").ok();
    assert!(clone.content("large.bin") == large);
    assert_contains(&ci.git(&clone, "lfs locks").ok(), "alice");
    clone.commit("built.bin", "built");
    assert_contains(&ci.git(&clone, "lfs push origin trunk").fails(), "deploy key is read-only");

    let writer = Key::new(&server, "writer");
    deploy(&writer, "RW");
    writer.git(&clone, "push origin trunk").ok();
    assert_eq!(alice.lfs_get(&repo, b"built").text().unwrap(), "built");
    assert_contains(&writer.git(&clone, "lfs lock built.bin").fails(), "holds no locks");
    key.git(&git, "lfs unlock large.bin").ok();
    assert_eq!(key.git(&git, "lfs locks").ok(), "");
}

#[test]
fn a_credential_is_for_one_repository_and_operation_and_ends_with_its_key_role_or_time() {
    let (mut server, alice, repo) = demo(&[("ssh-listen", "127.0.0.1:0")], "PRIVATE");
    let bob = server.user("bob");
    let key = Key::of(&server, &bob);
    let refusal = |server: &Server, line: &str| key.ssh(server, line).fails();
    let hidden = refusal(&server, "git-lfs-authenticate alice/demo download");
    assert_eq!(hidden, refusal(&server, "git-lfs-authenticate alice/none download"));
    assert_contains(&refusal(&server, "git-lfs-authenticate alice/demo wat"), "usage");
    assert_contains(&refusal(&server, "git-lfs-transfer alice/demo upload"), "over HTTP");

    alice.grant(&repo, "bob", "WRITE").value();
    bob.create("own", "PRIVATE");
    let [down, up] = ["download", "upload"].map(|it| authenticate(&server, &key, it));
    let object = format!("/alice/demo.git/info/lfs/objects/{}", lfs_oid(b"x"));
    let put = |server: &Server, with: &str| send(server, with, Method::PUT, &format!("{object}/1"));
    let get = |server: &Server, with: &str| send(server, with, Method::GET, &object);
    assert_refused(put(&server, &down), 403, "only good to download");
    body(put(&server, &up), 200);
    assert_refused(get(&server, &up), 403, "only good to upload");
    assert_eq!(get(&server, &down).text().unwrap(), "x");
    let as_token = down.replace("RemoteAuth", "Bearer");
    for path in ["/bob/own.git/info/lfs/locks", "/alice/demo/raw/trunk/a", "/api/v1/user"] {
        for credential in [&down, &as_token] {
            assert_eq!(send(&server, credential, Method::GET, path).status(), 401, "{path}");
        }
    }

    alice.grant(&repo, "bob", "READ").value();
    assert_refused(put(&server, &up), 403, "you need the write role");
    server.restart_with(&[("clock-ahead", "31m")]);
    assert_refused(get(&server, &down), 401, "has expired");
    let down = authenticate(&server, &key, "download");
    assert_eq!(get(&server, &down).status(), 200);
    let id = &bob.query("userKeys { results { id } }").value()["results"][0]["id"];
    bob.mutate(&format!("deleteUserKey(id: {id}) {{ id }}")).value();
    assert_refused(get(&server, &down), 401, "no longer has access");
}
