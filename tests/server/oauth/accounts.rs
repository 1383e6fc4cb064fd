//! Grants and applications end with their accounts.

use super::*;

#[test]
fn deleting_a_user_ends_their_grants_and_their_applications() {
    for name in ["alice", "dev"] {
        let scene = Scene::new();
        let tokens = scene.tokens("repo:read");
        assert!(scene.works(&tokens.access));
        scene.server.cli(&format!("user delete {name}")).ok();
        assert!(!scene.works(&tokens.access));
        let expected = if name == "alice" { "invalid_grant" } else { "invalid_client" };
        assert_eq!(scene.app.refresh(&tokens.refresh, "").body["error"], expected);
    }
}
