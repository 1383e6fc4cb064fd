//! Tokens that an application derives from its access token.

use super::*;
use crate::tokens::{derive, lasting, try_derive, works};

fn task(minutes: i64) -> String {
    format!(r#"scopes: "OBJECTS:RO", {}"#, lasting(minutes))
}

#[test]
fn a_derived_token_outlasts_its_access_token_and_ends_with_the_grant() {
    let mut scene = Scene::new();
    let first = scene.tokens("repo:read");
    let access = scene.alice.with_token(&first.access);
    assert_eq!(try_derive(&access, &task(24 * 60 + 1)).refusal(), "INVALID expires");
    let (derived, _) = derive(&access, &task(23 * 60));
    assert_eq!(try_derive(&derived, &task(23 * 60 + 1)).refusal(), "INVALID expires");
    assert_contains(&derived.query("tokens { totalCount }").message(), "an OAuth token cannot");

    scene.server.restart_with(&[("clock-ahead", "22h")]);
    let second = Tokens::of(scene.app.refresh(&first.refresh, ""));
    assert_eq!([&access, &derived].map(works), [false, true]);
    let lists = "oauthGrants { results { id } } derivedTokens { results { id: grantId } }";
    let lists = scene.alice.query(lists).data();
    assert_eq!(lists["oauthGrants"], lists["derivedTokens"]);
    assert_eq!(scene.app.post("revoke", &[("token", &second.refresh)]).status, 200);
    assert!(!works(&derived));
}

#[test]
fn its_client_alone_introspects_and_revokes_a_derived_token() {
    let scene = Scene::new();
    let access = scene.alice.with_token(&scene.tokens("repo:read").access);
    let [one, two] = [10, 20].map(|minutes| derive(&access, &task(minutes)).0);
    let described = json!({ "active": true, "scope": "OBJECTS:RO", "username": "alice" });
    assert_includes(&scene.app.introspect(one.token()), described);
    let (personal, _) = derive(&scene.alice, &task(10));
    assert_eq!(scene.app.introspect(personal.token()), json!({ "active": false }));
    let other = App::register(&scene.server, "");
    assert_eq!(other.introspect(one.token()), json!({ "active": false }));

    let revoke = |app: &App, holder: &Caller| app.post("revoke", &[("token", holder.token())]);
    assert_refused(revoke(&other, &one), "invalid_grant: another client's");
    assert_eq!(revoke(&scene.app, &one).status, 200);
    assert_eq!([&access, &one, &two].map(works), [true, false, true]);
    assert_eq!(revoke(&scene.app, &access).status, 200);
    assert!(!works(&two));
}

#[test]
fn one_for_chosen_refs_cannot_change_its_grants_webhooks() {
    let mut scene = Scene::new();
    scene.server.restart_with(&[("allow-private-targets", "true")]);
    let (access, receiver) =
        (scene.alice.with_token(&scene.tokens("repo:read").access), Receiver::start());
    let body = json!({ "url": receiver.url, "events": ["repo:create"] });
    let made = access.rest(&format!("POST /api/user/webhooks {body}")).json(201);
    let hook = format!("/api/user/webhooks/{}", made["id"]);
    let (narrow, _) =
        derive(&access, &format!(r#"scopes: "repo:read", refs: "refs/**", {}"#, lasting(10)));
    narrow.check(&[
        ("403", &format!("POST {hook}/deliveries/any/redeliver")),
        ("403", &format!("DELETE {hook}")),
        ("200", &format!("GET {hook}")),
    ]);
}
