//! A hook's secret, and the manual's check of what it signs.

use std::fs;

use super::*;

const SECRET: &str = "Grüße, open sesame";

/// Runs the manual's function.
fn is_genuine(secret: &str, body: &str, post: &Post) -> bool {
    let [function] = code_blocks("hooks.md", "Checking the signature", "python");
    let arguments = "os.fsencode(sys.argv[1]), sys.stdin.buffer.read(), sys.argv[2]";
    let program = format!("{function}\nimport os, sys\nprint(is_genuine({arguments}))");
    let header = post.header("x-hub-signature-256");
    isolated("python3").args(["-c", &program, secret, header]).input(body).ok() == "True"
}

#[test]
fn the_manuals_receiver_accepts_only_what_the_present_secret_signed() {
    let mut scene = Scene::new();
    let [create] = recipe("hooks.md", "Making a hook");
    let variables = json!({ "url": scene.receiver.url, "secret": SECRET });
    let id = scene.alice.graphql(&create, variables).value()["id"].take();
    scene.server.restart_with(&[]);
    let Scene { server, bob, repo, git, receiver, .. } = &scene;
    receiver.reply("503 Later", "");
    scene.push(repo);
    let post = receiver.take();
    receiver.reply("200 OK", "");
    post.verify(bob);
    assert_eq!(post.payload()["updates"][0]["new"]["id"], git.id("HEAD"));
    assert!(is_genuine(SECRET, &post.body, &post));
    assert!(!is_genuine(SECRET, &post.body.replace("acme", "evil"), &post));
    assert_eq!(receiver.take().header("x-hub-signature-256"), post.header("x-hub-signature-256"));
    let uuid = scene.answered(&id, 200);

    server.cli("backup backup.tar").ok();
    let backup = fs::read(server.file("backup.tar")).unwrap();
    let backup = String::from_utf8_lossy(&backup);
    assert!(backup.contains(&receiver.url) && !backup.contains("sesame"));
    assert!(!server.log().contains("sesame"));

    let other = Receiver::start();
    let url = format!("url: {:?}", other.url);
    assert_eq!(edit(bob, &id, &url).refusal(), "INVALID secret");
    assert_eq!(edit(bob, &id, &format!(r#"{url}, secret: "new""#)).value()["hasSecret"], true);
    redeliver(bob, &id, &uuid).value();
    let again = other.take();
    assert!(is_genuine("new", &post.body, &again) && !is_genuine(SECRET, &post.body, &again));

    let plain = Receiver::start();
    let unsigned = format!("url: {:?}, secret: null", plain.url);
    assert_eq!(edit(bob, &id, &format!("{unsigned}, {GATE}")).value()["hasSecret"], false);
    scene.push(repo);
    assert!(!plain.take().has_header("x-hub-signature-256"));
}
