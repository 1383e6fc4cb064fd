//! What it costs to have one's roles through teams.

use serde_json::json;

use crate::{
    Result, check,
    client::{Api, Request},
    git::run,
    report::Report,
    scale::{PAGE, check_page, fill, race},
    server::{Server, USER},
    subject::Subject,
};

const TEAMS: usize = 50;
const TEAMS_PER_REPOSITORY: usize = 3;
const LIMIT: f64 = 1.5;

pub fn member(subject: &mut Subject, report: &mut Report) -> Result {
    let count = subject.options.size(10_000, 100);
    let (server, member) = organization(subject, count)?;
    let mut compare = |work: &str, request: &dyn Fn(&Api) -> Result<Request>| {
        let work = format!("{work} for a member of {TEAMS} teams");
        race(report, &work, &request(&member)?, ("for an owner", &request(&server.api)?), LIMIT)
    };
    let role = member.repository("acme", "real-0", "role").json()?;
    check("role", &role["data"]["repository"]["role"], &json!("WRITE"))?;
    compare("A repository in GraphQL", &|api| Ok(api.repository("acme", "real-0", "name role")))?;
    compare("A repository in REST", &|api| Ok(api.get("/api/v1/repos/acme/real-0")))?;
    compare(&format!("A page of {count} repositories in GraphQL"), &|api| {
        let page = "repositories { cursor results { name role } }";
        let request = api.graphql(&format!(r#"{{ organization(name: "acme") {{ {page} }} }}"#));
        check_page(&request, "/data/organization/repositories/results").map(|()| request)
    })?;
    compare(&format!("A page of {count} repositories in REST"), &|api| {
        let request = api.get(&format!("/api/v1/orgs/acme/repos?per_page={PAGE}"));
        check_page(&request, "").map(|()| request)
    })
}

/// Another server, whose user owns `acme` with its `count` private repositories, and a member who has
/// a role in each of them through teams alone.
fn organization(subject: &Subject, count: usize) -> Result<(Server, Api)> {
    let mut server = Server::new(&subject.options.binary, subject.server.gauge.clone())?;
    let token = server.add_user("member")?;
    let cli = |words: &str| run(&mut server.cli(&Vec::from_iter(words.split(' '))));
    cli(&format!("org add acme --owner {USER}"))?;
    cli("org set acme --base-role none")?;
    cli("org member add acme member")?;
    for n in 0..TEAMS {
        cli(&format!("team add acme team-{n}"))?;
        cli(&format!("team member add acme team-{n} member"))?;
    }
    let roles = format!(
        "INSERT INTO team_roles (repo_id, team_id, role)
           SELECT repositories.id, teams.id, 'write' FROM repositories, teams
           WHERE (repositories.id + teams.id) % {TEAMS} < {TEAMS_PER_REPOSITORY}"
    );
    fill(&mut server, "/api/v1/orgs/acme/repos", count, &roles)?;
    let member = Api { authorization: format!("Bearer {token}"), ..server.api.clone() };
    let total = member.graphql("{ repositories(accessible: true) { totalCount } }").json()?;
    check("total", &total["data"]["repositories"]["totalCount"], &count.into())?;
    Ok((server, member))
}
