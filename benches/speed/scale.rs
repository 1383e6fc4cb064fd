//! What a page costs when there is ten times as much to page through.

use std::fs;

use sea_orm::{ConnectionTrait, Database};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    Result, check,
    client::{Request, column, items},
    report::Report,
    sample,
    server::{Server, USER},
    subject::Subject,
    timing::{REPEATS, medians},
};

pub const PAGE: usize = 25;

pub fn log_pages(subject: &mut Subject, report: &mut Report) -> Result {
    let fields = |count: usize, cursor: &Value| {
        format!("log(count: {count}, cursor: {cursor}) {{ cursor results {{ id }} }}")
    };
    let history = subject.git.text(&["rev-list", "HEAD"])?;
    let history: Vec<_> = history.lines().collect();
    let (mut seen, mut cursor) = (0, Value::Null);
    while seen + PAGE < history.len() {
        let count = (history.len() - PAGE - seen).min(1000);
        cursor = subject.ask(&fields(count, &cursor))?["log"]["cursor"].take();
        seen += count;
    }
    let (first, last) = (fields(PAGE, &Value::Null), fields(PAGE, &cursor));
    check(
        "last page",
        &column(&subject.ask(&last)?["log"]["results"], "id")[..],
        &history[seen..],
    )?;
    let (last, first) = (subject.query(&last), subject.query(&first));
    race(report, "A log's last page", &last, ("its first", &first), 2.0)
}

pub fn refs(subject: &mut Subject, report: &mut Report) -> Result {
    let (server, few) = (&subject.server, subject.options.size(5000, 100));
    let scratch = TempDir::new()?;
    let source = sample::generate(scratch.path().to_owned(), 100)?;
    let commits = source.text(&["rev-list", "HEAD"])?;
    for (name, count) in [("few-refs", few), ("many-refs", few * 10)] {
        let git = server.import(&source.0, name)?;
        let mut packed = "# pack-refs with: peeled fully-peeled sorted \n".to_owned();
        packed += &format!("{} refs/heads/trunk\n", git.text(&["rev-parse", "HEAD"])?);
        let tags = commits.lines().cycle().take(count).enumerate();
        packed.extend(tags.map(|(n, commit)| format!("{commit} refs/tags/t{n:06}\n")));
        fs::write(git.0.join("packed-refs"), packed)?;
    }
    for (work, arguments, limit) in [
        ("by name", "orderBy: NAME", 2.0),
        ("by date", "orderBy: NEWEST", 10.0),
        ("by substring", r#"search: "t0000""#, 10.0),
    ] {
        let fields = format!("references(kind: TAG, {arguments}) {{ results {{ name target }} }}");
        let (large, small) =
            (server.query("many-refs", &fields), server.query("few-refs", &fields));
        for request in [&large, &small] {
            check_page(request, "/data/repository/references/results")?;
        }
        let work = format!("A page of {} refs {work}", few * 10);
        race(report, &work, &large, (&format!("of {few}"), &small), limit)?;
    }
    Ok(())
}

pub fn repositories(subject: &mut Subject, report: &mut Report) -> Result {
    let few = subject.options.size(10_000, 100);
    let (large, small) = (crowded(subject, few * 10)?, crowded(subject, few)?);
    let mut compare = |work: &str, list: &str, limit, request: &dyn Fn(&Server) -> Request| {
        let (large, small) = (request(&large), request(&small));
        check_page(&large, list)?;
        check_page(&small, list)?;
        let work = format!("A page of {} repositories {work}", few * 10);
        race(report, &work, &large, (&format!("of {few}"), &small), limit)
    };
    compare("in GraphQL", "/data/repositories/results", 2.0, &|server| {
        server.api.graphql("{ repositories { cursor results { name owner { canonicalName } } } }")
    })?;
    compare("in REST", "", 2.0, &|server| {
        server.api.get(&format!("/api/v1/users/{USER}/repos?per_page={PAGE}"))
    })?;
    compare("by substring", "/data/searchRepositories/results", 10.0, &|server| {
        server.api.graphql(r#"{ searchRepositories(query: "copy-0000") { results { name } } }"#)
    })
}

/// Another server, with `count` repositories.
fn crowded(subject: &Subject, count: usize) -> Result<Server> {
    let mut server = Server::new(&subject.options.binary, subject.server.gauge.clone())?;
    fill(&mut server, "/api/v1/user/repos", count, "")?;
    let total = server.api.graphql("{ repositories { totalCount } }").json()?;
    check("total", &total["data"]["repositories"]["totalCount"], &count.into())?;
    Ok(server)
}

/// Gives a new server `count` private repositories, runs `more_sql` and starts it. Only the newest
/// page of them is made through `route`, and has folders.
pub fn fill(server: &mut Server, route: &str, count: usize, more_sql: &str) -> Result {
    server.restart()?;
    for n in 0..PAGE + 1 {
        server.api.post(route, &json!({ "name": format!("real-{n}"), "private": true })).body()?;
    }
    server.stop();
    let copies = count - PAGE - 1;
    // Whole rows are copied, so that a new column needs no change here.
    let fill = format!(
        "CREATE TEMP TABLE copies AS
           WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers LIMIT {copies})
           SELECT repositories.* FROM numbers, repositories WHERE id = 1;
         UPDATE copies SET id = NULL, rid = printf('%025d0', rowid), updated = updated - rowid,
           name = printf('copy-%06d', rowid);
         UPDATE copies SET name_key = name, search_text = name;
         INSERT INTO repositories SELECT * FROM copies;
         {more_sql}"
    );
    let url = format!("sqlite://{}", server.data().join("spinney.db").display());
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let database = Database::connect(url).await?;
        database.execute_unprepared(&fill).await?;
        database.close().await
    })?;
    server.restart()
}

pub fn check_page(request: &Request, list: &str) -> Result {
    check("page size", request.json()?.pointer(list).map(|list| items(list).len()), Some(PAGE))
}

pub fn race(
    report: &mut Report,
    work: &str,
    large: &Request,
    (rival, small): (&str, &Request),
    limit: f64,
) -> Result {
    let [large, small] = medians(REPEATS, || Ok([large.time()?, small.time()?]))?;
    report.at_most(&format!("{work}, repeated"), large, (rival, small), limit);
    Ok(())
}
