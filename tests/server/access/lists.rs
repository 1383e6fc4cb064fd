//! Lists, totals and redirects hide exactly what look-ups hide.

use super::cast::{Cast, Level, Member};
use crate::support::*;

#[test]
fn lists_and_totals_agree_with_look_ups() {
    let cast = Cast::new("PUBLIC");
    cast.site_admin.update(&cast.repo, r#"name: "renamed""#).value();
    let page = "{ totalCount results { name } }";
    let lists = format!(
        r#"search: searchRepositories(query: "renamed") {page}
        owner: organization(name: "acme") {{ repositories {page} }}
        source: repository(owner: "acme", name: "source") {{ forks {page} }}"#
    );
    let may_list =
        |member: &&Member| member.has_scope("PROFILE:RO") && member.has_scope("REPOSITORIES:RO");
    for visibility in ["PUBLIC", "UNLISTED", "PRIVATE"] {
        cast.site_admin.update(&cast.repo, &format!("visibility: {visibility}")).value();
        for member in cast.members.iter().filter(may_list) {
            let case = format!("{visibility} / {}", member.title);
            let has_role = member.level > Level::Nobody;
            let by_rid = format!("repository(rid: {:?}) {{ role }}", cast.repo.rid);
            let found = member.caller.query(&by_rid).value();
            assert_eq!(found.is_object(), has_role || visibility != "PRIVATE", "{case}");
            assert_eq!(member.caller.find("acme/demo").is_some(), found.is_object(), "{case}");
            let role = has_role.then(|| format!("{:?}", member.level).to_uppercase());
            assert_eq!(found["role"], json!(role), "{case}");

            let data = member.caller.query(&lists).data();
            for list in [&data["search"], &data["owner"]["repositories"], &data["source"]["forks"]]
            {
                let names = column(list, "name");
                let is_listed = names.iter().any(|name| name == "renamed");
                assert_eq!(is_listed, has_role || visibility == "PUBLIC", "{case}: {data}");
                assert_eq!(list["totalCount"], names.len(), "{case}: {data}");
            }
        }
    }
}

#[test]
fn a_mutations_reply_shows_no_more_than_its_token_may_read() {
    let server = Server::start();
    let repo = server.user("alice").create("demo", "PRIVATE");
    let caller = server.token("alice", "--scopes ACLS:RW");
    let grant = r#"setCollaborator(repoId: $id, username: "admin", role: READ)"#;
    let reply =
        caller.change(&repo, &format!("{grant} {{ repository {{ log {{ totalCount }} }} }}"));
    assert_eq!(reply.code(), "INSUFFICIENT_SCOPE");
}
