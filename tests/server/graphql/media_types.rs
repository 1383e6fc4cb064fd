//! The two media types of a reply, and the statuses that go with each.

use reqwest::Method;

use crate::support::*;

const JSON: &str = "application/json";
const GRAPHQL: &str = "application/graphql-response+json";

#[test]
fn the_accept_header_chooses_the_media_type() {
    let server = Server::start();
    for (accept, chosen) in [
        ("*/*".to_owned(), JSON),
        ("text/html".to_owned(), JSON),
        (format!("{GRAPHQL}; charset=utf-8"), GRAPHQL),
        (format!("{GRAPHQL}, {JSON}"), GRAPHQL),
        (format!("{JSON}, {GRAPHQL}"), JSON),
        (format!("{JSON};q=0.9, {}", GRAPHQL.to_uppercase()), GRAPHQL),
        (format!("{GRAPHQL};q=0, */*"), JSON),
    ] {
        let request = server.anonymous().request(Method::GET, "/query?query={__typename}");
        let reply = request.header("accept", &accept).send().unwrap();
        let content_type = reply.headers()["content-type"].to_str().unwrap();
        assert_eq!(content_type.split(';').next(), Some(chosen), "{accept}");
    }
}

#[test]
fn each_media_type_has_its_statuses() {
    let server = Server::start_with(&[("max-query-depth", "2")]);
    for (query, with_json, with_graphql) in [
        ("{ me { id } }", (200, true), (200, true)),
        ("{ nope }", (422, false), (400, false)),
        ("{", (422, false), (400, false)),
        ("{ version { features { artifacts } } }", (200, true), (400, false)),
        ("mutation { __typename }", (406, false), (405, false)),
    ] {
        for (accept, expected) in [(JSON, with_json), (GRAPHQL, with_graphql)] {
            let request = server.anonymous().request(Method::GET, "/query");
            let reply = Reply::of(request.query(&[("query", query)]).header("accept", accept));
            assert_eq!((reply.status, reply.body.get("data").is_some()), expected, "{query}");
            assert_ne!(reply.code(), "INTERNAL");
        }
    }
}
