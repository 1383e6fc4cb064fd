//! The root listing with each entry's last commit.

use tempfile::TempDir;

use crate::{
    Result, check,
    client::items,
    git::{Git, run},
    report::Report,
    sample,
    subject::{NAME, Subject},
    timing::{REPEATS, medians, seconds},
};

const PLAIN: &str = "tree { entries(count: 1000) { results { name kind id } } }";
const FULL: &str =
    "tree { entries(count: 1000) { results { name kind id lastCommit { id summary } } } }";

pub fn root(subject: &mut Subject, report: &mut Report) -> Result {
    verify(subject)?;
    let [first, git] = medians(subject.options.rounds(), || {
        subject.server.restart()?;
        let mut log = subject.git.command(&["log", "--name-only", "--format=%H"]);
        Ok([subject.query(FULL).time()?, seconds(|| run(&mut log))?])
    })?;
    let work = "Root listing with `lastCommit`";
    report.at_most(&format!("{work}, first time"), first, ("`git log --name-only`", git), 0.5);

    let both = || Ok([subject.query(FULL).time()?, subject.query(PLAIN).time()?]);
    let [full, plain] = medians(REPEATS, both)?;
    report.at_most(&format!("{work}, repeated"), full, ("without", plain), 3.0);

    let scratch = TempDir::new()?;
    run(subject.git.command(&["clone", "-q", "--bare", "--shared", "."]).arg(scratch.path()))?;
    let clone = Git(scratch.path().to_owned());
    let mut pushes = 0;
    let mut after_push = |fields| {
        pushes += 1;
        push_one(subject, &clone, pushes)?;
        subject.query(fields).time()
    };
    let [full, plain] = medians(subject.options.rounds(), || {
        let times = [after_push(FULL)?, after_push(PLAIN)?];
        // So that the next timed listing is one push behind, not two.
        subject.ask(FULL)?;
        Ok(times)
    })?;
    verify(subject)?;
    report.at_most(&format!("{work}, first after a push"), full, ("without", plain), 3.0);
    Ok(())
}

fn push_one(subject: &Subject, clone: &Git, n: usize) -> Result {
    let branch = &subject.branch;
    clone.feed(&["fast-import", "--quiet", "--date-format=now"], |input| {
        let change = format!("M 100644 inline .benchmark\ndata <<END\n{n}\nEND\n");
        let commit = sample::commit(branch, "now");
        Ok(write!(input, "{commit}from refs/heads/{branch}^0\n{change}")?)
    })?;
    clone.text(&["push", "-q", &subject.server.git_url(NAME), branch]).map(drop)
}

/// Asks git about some twenty entries, since each costs it a walk.
fn verify(subject: &Subject) -> Result {
    let answer = subject.ask(FULL)?;
    let entries = items(&answer["tree"]["entries"]["results"]);
    check(
        "entries",
        entries.len(),
        subject.git.text(&["ls-tree", "HEAD"])?.lines().count().min(1000),
    )?;
    for entry in entries.iter().step_by(entries.len() / 20 + 1) {
        let name = entry["name"].as_str().ok_or("an entry has no name")?;
        let expected = subject.git.text(&["log", "-1", "--format=%H", "--", name])?;
        check(
            &format!("last commit of {name}"),
            entry["lastCommit"]["id"].as_str(),
            Some(&expected),
        )?;
    }
    Ok(())
}
