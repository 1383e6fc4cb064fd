//! Every mutation and every writing route refuses a token for chosen refs, unless it is listed here.
//!
//! The token has every scope, and is a site admin's who owns all that is named.

use super::*;
use crate::scopes::{HOLE, World, assert_only, items, open_routes};

/// `rules/table.rs` shows that each holds the token to its refs.
const MOVING_REFS: &[&str] = &[
    "Mutation.applyPatch",
    "Mutation.cherryPick",
    "Mutation.createCommit",
    "Mutation.createTag",
    "Mutation.merge",
    "Mutation.renameBranch",
    "Mutation.revert",
    "Mutation.syncFork",
    "Mutation.updateRefs",
    "POST /api/v1/repos/{owner}/{repo}/merge-upstream",
];

/// What it derives has the same limit, or a narrower one.
const DERIVING: &[&str] = &["Mutation.deriveToken"];

/// These look for their webhook first, and the walk has none. `refs.rs` and `oauth/derived.rs`
/// try them on real ones.
const ON_A_WEBHOOK: &[&str] = &[
    "Mutation.deleteGitWebhook",
    "Mutation.deleteUserWebhook",
    "Mutation.redeliverGitWebhook",
    "Mutation.redeliverUserWebhook",
    "DELETE /api/repos/{repo}/webhooks/{id}",
    "DELETE /api/user/webhooks/{id}",
    "DELETE /api/{owner}/repos/{repo}/webhooks/{id}",
    "POST /api/repos/{repo}/webhooks/{id}/deliveries/{uuid}/redeliver",
    "POST /api/user/webhooks/{id}/deliveries/{uuid}/redeliver",
    "POST /api/{owner}/repos/{repo}/webhooks/{id}/deliveries/{uuid}/redeliver",
];

#[test]
fn a_token_for_chosen_refs_changes_nothing_else_and_reads_it_all() {
    let world = World::new();
    let flags = format!("--scopes {ALL_SCOPES},admin --ref refs/**");
    let (narrow, wide) = (world.server.token("admin", &flags), world.server.admin());
    let open = [world.open_fields(&narrow, "Mutation"), open_routes(&narrow, |it| it != "GET")];
    assert_only(&open.concat(), &[MOVING_REFS, DERIVING, ON_A_WEBHOOK].concat());

    for field in items(&world.definition("Repository")["fields"]) {
        let selection = world.select(field).replace(HOLE, "__typename");
        assert_eq!(narrow.read(&world.repo, &selection), wide.read(&world.repo, &selection));
    }
}
