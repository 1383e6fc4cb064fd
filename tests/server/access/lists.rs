//! Lists, totals and redirects hide exactly what look-ups hide.

use super::cast::{BASE_ROLES, Cast, Level, Member};
use crate::support::*;

#[test]
fn lists_and_totals_agree_with_look_ups() {
    let mut cast = Cast::new("PUBLIC");
    cast.site_admin.update(&cast.repo, r#"name: "renamed""#).value();
    check_lists(&cast);
    for (role, level) in BASE_ROLES {
        cast.raise_base_role(role, level);
        check_lists(&cast);
    }
}

fn check_lists(cast: &Cast) {
    let page = "{ totalCount results { name } }";
    let lists = format!(
        r#"search: searchRepositories(query: "renamed") {page}
        owner: organization(name: "acme") {{ repositories {page} }}
        source: repository(owner: "acme", name: "source") {{ forks {page} }}"#
    );
    let users = "usersWithAccess { results { role user { username } } }";
    let users = &cast.site_admin.read(&cast.repo, users).value()["usersWithAccess"];
    let users_with_access =
        Vec::from_iter(column(users, "user/username").into_iter().zip(column(users, "role")));
    let may_list =
        |member: &&Member| member.has_scope("PROFILE:RO") && member.has_scope("REPOSITORIES:RO");
    for visibility in ["PUBLIC", "UNLISTED", "PRIVATE"] {
        cast.site_admin.update(&cast.repo, &format!("visibility: {visibility}")).value();
        for member in cast.members.iter().filter(may_list) {
            let case = format!("{visibility} / {} / {}", cast.base_role, member.title);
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
            if member.caller.is_signed_in() && !member.is_limited && member.caller.name != "admin" {
                let own = member.caller.query(&format!("repositories(accessible: true) {page}"));
                let is_listed = column(&own.value(), "name").iter().any(|name| name == "renamed");
                assert_eq!(is_listed, has_role, "{case}");
                let user = (member.caller.name.clone(), role.unwrap_or_default());
                let found = users_with_access.iter().find(|(name, _)| *name == user.0);
                assert_eq!(found, has_role.then_some(&user), "{case}");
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
