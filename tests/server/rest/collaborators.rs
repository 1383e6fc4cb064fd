//! The five collaborator routes, on both sides of their clash.

use super::*;

const V1: &str = "/api/v1/repos/alice/secret/collaborators";
const GOGS: &str = "/gogs/api/v1/repos/alice/secret/collaborators";

#[test]
fn a_collaborator_is_added_seen_and_removed() {
    let Scene { alice, bob, .. } = &Scene::new();
    let permission = || alice.fetch(&format!("{V1}/bob/permission"));
    assert_includes(&permission(), json!({ "user": "bob", "permission": "none" }));
    alice.check(&[("404", &format!("GET {V1}/bob"))]);

    let row = alice.rest(&format!(r#"PUT {V1}/bob {{"role": "write"}}"#)).json(200);
    let id = &bob.fetch("/api/v1/user")["id"];
    assert_includes(
        &row,
        json!({ "user_id": id, "username": "bob", "login": "bob", "role": "write" }),
    );
    assert!(row["display_name"].is_string());
    assert_eq!(alice.fetch(V1), json!([row]));
    assert_includes(&permission(), json!({ "permission": "write", "role_name": "write" }));
    assert_eq!(bob.rest(&format!("GET {V1}/bob")).with_status(204).text(), "");
    assert_includes(
        &bob.fetch("/api/v1/repos/alice/secret")["permissions"],
        json!({ "admin": false, "maintain": false, "push": true, "triage": true, "pull": true }),
    );

    alice.check(&[("204", &format!("DELETE {V1}/bob")), ("204", &format!("DELETE {V1}/bob"))]);
    assert_eq!(alice.fetch(V1), json!([]));
    bob.check(&[("404", "GET /api/v1/repos/alice/secret")]);
}

#[test]
fn a_role_goes_by_every_name_that_clients_use() {
    let Scene { alice, .. } = &Scene::new();
    let canonical = ["read", "triage", "write", "maintain", "admin"].map(|role| (role, role));
    let aliases = [("pull", "read"), ("push", "write"), ("ADMIN", "admin")];
    for key in ["role", "permission"] {
        for (name, role) in canonical.into_iter().chain(aliases) {
            let row = alice.rest(&format!("PUT {V1}/bob {}", json!({ key: name }))).json(200);
            assert_eq!(row["role"], role, "{key}: {name}");
            assert_eq!(alice.fetch(&format!("{V1}/bob/permission"))["permission"], role);
        }
    }
    for body in ["", " {}"] {
        assert_eq!(alice.rest(&format!("PUT {V1}/bob{body}")).json(200)["role"], "read");
    }
}

#[test]
fn the_owner_a_stranger_and_an_unknown_role_are_refused() {
    let Scene { alice, .. } = &Scene::new();
    alice.check(&[
        ("422 username", &format!(r#"PUT {V1}/alice {{"role": "read"}}"#)),
        ("422 role", &format!(r#"PUT {V1}/bob {{"role": "king"}}"#)),
        ("422 permission", &format!(r#"PUT {V1}/bob {{"permission": "king"}}"#)),
        ("404", &format!(r#"PUT {V1}/absent {{"role": "read"}}"#)),
        ("404", &format!("GET {V1}/absent")),
        ("404", &format!("GET {V1}/absent/permission")),
        ("404", &format!("DELETE {V1}/absent")),
        ("404", &format!("GET {V1}/alice")),
    ]);
    assert_eq!(alice.fetch(V1), json!([]));
}

#[test]
fn the_list_is_paged() {
    let Scene { alice, secret, .. } = &Scene::new();
    for user in ["admin", "bob"] {
        alice.grant(secret, user, "READ").value();
    }
    let target = format!("{V1}?per_page=1");
    assert_eq!(column(&alice.fetch(&target), "username").len(), 1);
    assert_eq!(all_pages(alice, &target), alice.fetch(V1));
}

#[test]
fn gogs_grants_write_by_default_and_answers_without_a_body() {
    let Scene { alice, .. } = &Scene::new();
    for (body, push) in [("{}", true), (r#"{"permission": "read"}"#, false)] {
        alice.check(&[("204", &format!("PUT {GOGS}/bob {body}"))]);
        let permissions = json!({ "admin": false, "push": push, "pull": true });
        assert_includes(
            &alice.fetch(GOGS),
            json!([{ "username": "bob", "permissions": permissions }]),
        );
    }
    alice.check(&[
        ("204", &format!("GET {GOGS}/bob")),
        ("204", &format!("DELETE {GOGS}/bob")),
        ("404", &format!("GET {GOGS}/bob")),
    ]);
    for method in ["GET", "PUT", "DELETE"] {
        alice.check(&[("422 username", &format!("{method} {GOGS}/absent"))]);
    }
}
