//! Managing users' keys.

use super::*;

#[test]
fn keys_are_taken_as_people_paste_them() {
    let server = Server::start();
    let (alice, key) = (server.user("alice"), Key::new(&server, "laptop"));
    let bare = key.public().replace(" laptop\n", "");
    let untidy = format!("\r\n  {}\tmy  laptop \r\n", bare.replace(' ', "   "));
    let added = add(&alice, &untidy).value();
    let expected = json!({
        "key": format!("{bare} my laptop"), "keyType": "ssh-ed25519", "comment": "my laptop",
        "fingerprintSHA256": key.fingerprint(), "lastUsed": null,
    });
    assert_includes(&added, expected);

    let (bob, delete) =
        (server.user("bob"), format!("deleteUserKey(id: {}) {{ id }}", added["id"]));
    assert_eq!(add(&bob, &bare).refusal(), "CONFLICT KEY_TAKEN");
    assert_eq!(bob.mutate(&delete).refusal(), "NOT_FOUND");
    alice.mutate(&delete).value();
    assert_eq!(add(&bob, &bare).value()["comment"], Value::Null);
}

#[test]
fn what_is_not_a_usable_public_key_is_named() {
    let server = Server::start();
    let (alice, key) = (server.user("alice"), Key::new(&server, "laptop"));
    for (pasted, problem) in [
        (fs::read_to_string(&key.0).unwrap(), "this is a private key"),
        (" \n".to_owned(), "empty"),
        (key.public().repeat(2), "several lines"),
        (key.public()[..40].to_owned(), "not a whole public SSH key"),
        (Key::of_type(&server, "weak", "-t rsa -b 1024").public(), "1024 bits"),
    ] {
        let reply = add(&alice, &pasted);
        assert_eq!(reply.refusal(), "INVALID key");
        assert_contains(&reply.message(), problem);
    }
}

#[test]
fn the_command_line_manages_keys_of_every_type() {
    let server = start(&[]);
    server.user("alice").create("demo", "PRIVATE");
    for (name, flags) in [("ed", "-t ed25519"), ("ec", "-t ecdsa"), ("rsa", "-t rsa -b 2048")] {
        let key = Key::of_type(&server, name, flags);
        let line = server.cli(&format!("key add alice {name}.pub")).ok();
        assert_contains(&line, &key.fingerprint());
        assert_eq!(server.cli("key list alice").ok(), line);
        let list = format!("ls-remote {}", remote(&server, "alice/demo"));
        key.git(&Git::nowhere(), &list).ok();
        server.cli("key remove").arg(line.split('\t').next().unwrap()).ok();
        assert_contains(&key.git(&Git::nowhere(), &list).fails(), "Permission denied");
    }
}
