//! Patterns that would keep a search busy for long after its request.

use crate::support::*;

fn host(git: &Git) -> (Server, Caller, Repo) {
    let server = Server::start();
    let alice = server.user("alice");
    let repo = alice.create("demo", "PUBLIC");
    git.push(&alice.remote(&repo));
    server.cap_memory();
    (server, alice, repo)
}

fn search(query: &str) -> String {
    format!("codeSearch(query: {query:?}) {{ totalMatches }}")
}

#[test]
fn a_pattern_that_expands_enormously_is_refused() {
    let git = Git::init();
    git.commit("large", "a".repeat(6 << 20));
    let (_server, alice, repo) = host(&git);
    let many_terms = r"\w{30} ".repeat(16);
    for query in ["(a{100}){100}b", "a)(a{9999}", "(((a*)*)*){999}", "file:a{9999}", &many_terms] {
        let reply = alice.read(&repo, &search(query));
        assert_eq!(reply.refusal(), "INVALID query");
        assert_contains(&reply.message(), "size limit");
    }
}

#[test]
fn a_large_pattern_matches_across_its_shorter_pieces() {
    let git = Git::init();
    git.commit("long", format!("{}b{}c{0}", "-".repeat(8000), "a".repeat(4000)));
    let (_server, alice, repo) = host(&git);
    for (query, matches) in [("^-*b[ax]{4000}d", 0), ("b[ax]{4000}c", 1)] {
        assert_eq!(
            alice.read(&repo, &search(query)).value()["codeSearch"]["totalMatches"],
            matches
        );
    }
}

#[test]
fn many_matches_are_counted_but_not_all_listed() {
    let git = Git::init();
    git.write("lines", "a\n".repeat(150_000));
    git.commit("one", "b".repeat(1 << 20));
    let (_server, alice, repo) = host(&git);
    let listed =
        |query| format!("codeSearch(query: {query:?}) {{ results {{ lines {{ score }} }} }}");
    assert_eq!(alice.read(&repo, &search("a")).value()["codeSearch"]["totalMatches"], 150_000);
    assert_contains(&alice.read(&repo, &listed("a")).message(), "max-query-cost");
    let found = alice.read(&repo, &listed("b")).value();
    assert_eq!(found["codeSearch"]["results"][0]["lines"][0]["score"], 100.0);
}
