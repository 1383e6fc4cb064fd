//! A database that goes away. `tests/clients/test_full_disk.py` fills the disk.

use super::*;

#[test]
#[ignore = "needs PostgreSQL"]
fn a_lost_database_is_a_503_until_it_is_back() {
    let mut server = Server::on_postgres();
    server.serve("");
    let (alice, git) = (server.user("alice"), Git::with_readme());
    let repo = alice.create("demo", "PRIVATE");

    server.database().set_reachable(false);
    let refused = alice.query("me { id }");
    assert_eq!(refused.status, 503);
    assert_contains(&refused.message(), "the database is out of reach");
    assert_eq!(alice.rest("GET /api/v1/repos/alice/demo").json(503)["error"], refused.message());
    assert_eq!(server.anonymous().read(&repo, "id").status, 503);
    assert_contains(&git.fails(&format!("push {} trunk", alice.remote(&repo))), "out of reach");
    assert_contains(&server.anonymous().get("/metrics").text().unwrap(), "spinney_database_up 0");

    server.database().set_reachable(true);
    git.push(&alice.remote(&repo));
    alice.create("after", "PRIVATE");
    assert_clean(&server);
}
