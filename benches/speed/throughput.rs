//! Cheap reads under load, against `/healthz` and Gogs.

use std::time::Duration;

use serde_json::{Value, from_slice};

use crate::{
    Result, check,
    client::{Request, column, items},
    load::rate,
    peer::Host,
    report::Report,
    subject::{OTHERS, Subject},
    timing::medians,
};

struct Target {
    percent_of_health: f64,
    times_gogs: f64,
}

const ONE: Target = Target { percent_of_health: 25.0, times_gogs: 20.0 };
const MANY: Target = Target { percent_of_health: 8.0, times_gogs: 10.0 };

pub fn repository(subject: &mut Subject, report: &mut Report) -> Result {
    let path = |host: &Host| host.repository.clone();
    rest(subject, report, "Get a repository", ONE, path, |body| {
        let answer: Value = from_slice(body)?;
        check("privacy", answer["private"].as_bool(), Some(true))?;
        check("branch", answer["default_branch"].as_str(), Some(&subject.branch))
    })
}

pub fn branch(subject: &mut Subject, report: &mut Report) -> Result {
    let tip = subject.tip()?;
    let path = |host: &Host| format!("{}/branches/{}", host.repository, subject.branch);
    rest(subject, report, "One branch", ONE, path, |body| {
        let commit = &from_slice::<Value>(body)?["commit"];
        check("tip", commit["id"].as_str().or(commit["sha"].as_str()), Some(&tip))
    })
}

pub fn raw(subject: &mut Subject, report: &mut Report) -> Result {
    let readme = subject.files.iter().find(|path| path.starts_with("README"));
    let file = readme.unwrap_or(&subject.files[0]);
    let content = subject.git.command(&["show", &format!("HEAD:{file}")]).output()?.stdout;
    let path = |host: &Host| format!("{}/raw/{}/{file}", host.repository, subject.branch);
    let work = format!("A raw file of {} bytes", content.len());
    rest(subject, report, &work, ONE, path, |body| check("content", body, &content))
}

pub fn list(subject: &mut Subject, report: &mut Report) -> Result {
    // Gogs has no pages here, and lists the measured repository too.
    let path = |_: &Host| format!("/api/v1/user/repos?per_page={}", OTHERS + 1);
    rest(subject, report, "List 31 repositories", MANY, path, |body| {
        check("number of repositories", others(&from_slice(body)?), OTHERS)
    })
}

pub fn search(subject: &mut Subject, report: &mut Report) -> Result {
    let path =
        |host: &Host| format!("/api/v1/repos/search?q=other-1&limit=10&uid={}", host.user_id);
    rest(subject, report, "Search, finding 10", MANY, path, |body| {
        let answer: Value = from_slice(body)?;
        check("number found", others(answer.get("data").unwrap_or(&answer["items"])), 10)
    })
}

fn others(list: &Value) -> usize {
    column(list, "name").iter().filter(|name| name.starts_with("other-")).count()
}

pub fn graphql(subject: &mut Subject, report: &mut Report) -> Result {
    let fields = "name log(count: 25) { results { id summary author { name email time } } }";
    let line = |commit: &Value| {
        Some(format!("{} {}", commit["id"].as_str()?, commit["author"]["email"].as_str()?))
    };
    let answer = subject.ask(fields)?;
    let found: Vec<_> = items(&answer["log"]["results"]).iter().filter_map(line).collect();
    check("log", found.join("\n"), subject.git.text(&["log", "-25", "--format=%H %ae"])?)?;
    let target = Target { percent_of_health: 6.0, ..MANY };
    race(subject, report, "25 commits and their authors", target, &subject.query(fields), None)
}

fn rest(
    subject: &Subject,
    report: &mut Report,
    work: &str,
    target: Target,
    path: impl Fn(&Host) -> String,
    verify: impl Fn(&[u8]) -> Result,
) -> Result {
    let checked = |host: Host| -> Result<Request> {
        let request = host.api.get(&path(&host));
        verify(&request.body()?).map_err(|error| format!("{}: {error}", request.address))?;
        Ok(request)
    };
    let ours = checked(Host::ours(subject)?)?;
    let peer = Host::peer(subject)?.map(checked).transpose()?;
    race(subject, report, work, target, &ours, peer.as_ref())
}

fn race(
    subject: &Subject,
    report: &mut Report,
    work: &str,
    target: Target,
    ours: &Request,
    peer: Option<&Request>,
) -> Result {
    let slice = Duration::from_millis(subject.options.size(1000, 150));
    let measure = |request: &Request| rate(request, request.body()?.len(), slice);
    let health = subject.server.api.anonymous().get("/healthz");
    let [health, ours, gogs] = medians(subject.options.rounds(), || {
        Ok([measure(&health)?, measure(ours)?, peer.map_or(Ok(f64::NAN), measure)?])
    })?;
    let mut line = |rival: &str, theirs: f64, ratio: f64, least: f64, unit: &str| {
        let (ours, theirs) = (format!("{ours:.0}/s"), format!("{rival}: {theirs:.0}/s"));
        let (reached, target) = (format!("{ratio:.1}{unit}"), format!("≥ {least}{unit}"));
        report.line(
            &format!("{work}, repeated"),
            [&ours, &theirs, &reached, &target],
            ratio >= least,
        );
    };
    line("`/healthz`", health, 100.0 * ours / health, target.percent_of_health, "%");
    if peer.is_some() {
        line("Gogs", gogs, ours / gogs, target.times_gogs, "×");
    }
    Ok(())
}
