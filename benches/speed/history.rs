//! Heavy reads, first time and repeated, against the matching git command.

use std::iter::repeat_n;

use serde_json::{Value, json};

use crate::{
    Result, check,
    client::{column, items},
    report::Report,
    subject::Subject,
    timing::{REPEATS, medians, seconds},
};

pub fn count(subject: &mut Subject, report: &mut Report) -> Result {
    let command = ["rev-list", "--count", "HEAD"];
    race(subject, report, "Count commits", "log { totalCount }", &command, |ours, git| {
        check("count", ours["log"]["totalCount"].to_string().as_str(), git)
    })
}

pub fn log(subject: &mut Subject, report: &mut Report) -> Result {
    let file = usual_file(subject);
    let fields = format!("log(path: {}, count: 25) {{ results {{ id summary }} }}", json!(file));
    let command = ["log", "-25", "--format=%H %s", "--", &file];
    race(subject, report, &format!("Log of `{file}`"), &fields, &command, |ours, git| {
        check("log", column(&ours["log"]["results"], "id"), first_words(git))
    })
}

pub fn blame(subject: &mut Subject, report: &mut Report) -> Result {
    let file = usual_file(subject);
    let command = ["blame", "-l", "-s", "--root", "HEAD", "--", &file];
    let work = format!("Blame of `{file}`");
    race(subject, report, &work, &blame_fields(&file), &command, |ours, git| {
        let lines = items(&ours["blame"]).iter().flat_map(|range| {
            let count = range["lineCount"].as_u64().unwrap_or_default() as usize;
            repeat_n(range["commit"]["id"].as_str().unwrap_or_default(), count)
        });
        let (found, expected) = (lines.collect::<Vec<_>>(), first_words(git));
        check("number of lines", found.len(), expected.len())?;
        let differing = found.iter().zip(&expected).filter(|(ours, git)| ours != git).count();
        check("number of lines that git blames otherwise", differing, 0)
    })
}

pub fn blame_fields(file: &str) -> String {
    format!("blame(path: {}) {{ startLine lineCount commit {{ id }} }}", json!(file))
}

/// The same file of git's own repository from one version to the next, or else the busiest.
fn usual_file(subject: &Subject) -> String {
    let usual = subject.files.iter().find(|path| *path == "builtin/blame.c");
    usual.unwrap_or(&subject.files[0]).clone()
}

pub fn compare(subject: &mut Subject, report: &mut Report) -> Result {
    let fields = format!(r#"compare(base: "{}", head: "HEAD") {{ behind ahead }}"#, subject.base);
    let command = ["rev-list", "--left-right", "--count", &format!("{}...HEAD", subject.base)];
    race(subject, report, "Compare", &fields, &command, |ours, git| {
        let counts = format!("{}\t{}", ours["compare"]["behind"], ours["compare"]["ahead"]);
        check("counts", counts.as_str(), git)
    })
}

pub fn diff(subject: &mut Subject, report: &mut Report) -> Result {
    let line = subject.git.text(&["rev-list", "--first-parent", "-21", "HEAD"])?;
    let base = line.lines().last().ok_or("the repository is empty")?;
    let changes = "changes(count: 1000) { results { path additions deletions } }";
    let fields = format!(r#"compare(base: "{base}", head: "HEAD") {{ {changes} }}"#);
    let command = ["diff", "--numstat", "-M", &format!("{base}...HEAD")];
    race(subject, report, "A diff's counts", &fields, &command, |ours, git| {
        let changes = items(&ours["compare"]["changes"]["results"]).iter();
        let found = changes.map(|file| format!("{}\t{}", file["additions"], file["deletions"]));
        let expected =
            git.lines().filter_map(|line| Some(line.rsplit_once('\t')?.0.replace('-', "0")));
        check("counts", found.collect::<Vec<_>>(), expected.take(1000).collect())
    })
}

pub fn tags(subject: &mut Subject, report: &mut Report) -> Result {
    let fields = "references(kind: TAG, orderBy: NEWEST, count: 25) { results { name } }";
    let command =
        ["for-each-ref", "--sort=-creatordate", "--count=25", "--format=%(refname)", "refs/tags"];
    race(subject, report, "Newest tags", fields, &command, |ours, git| {
        check("tags", column(&ours["references"]["results"], "name"), first_words(git))
    })
}

pub fn tree(subject: &mut Subject, report: &mut Report) -> Result {
    let fields = |cursor: &Value| {
        let arguments = format!("recursive: true, count: 1000, cursor: {cursor}");
        format!("tree {{ entries({arguments}) {{ cursor results {{ path id mode }} }} }}")
    };
    let (mut pages, mut paths, mut cursor) = (Vec::new(), Vec::new(), Value::Null);
    while pages.is_empty() || !cursor.is_null() {
        pages.push(fields(&cursor));
        let page = &subject.ask(&fields(&cursor))?["tree"]["entries"];
        paths.extend(column(&page["results"], "path").into_iter().map(str::to_owned));
        cursor = page["cursor"].clone();
    }
    let expected = subject.git.text(&["ls-tree", "-r", "-t", "--name-only", "HEAD"])?;
    check("paths", paths.join("\n"), expected)?;
    let work = format!("Recursive tree of {} entries", paths.len());
    measure(subject, report, &work, &pages, &["ls-tree", "-r", "-t", "HEAD"])
}

pub fn grep(subject: &mut Subject, report: &mut Report) -> Result {
    let text = subject.git.text(&["show", &format!("HEAD:{}", usual_file(subject))])?;
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let word = words.filter(|word| word.len() < 30).max_by_key(|word| word.len());
    let word = word.ok_or("no word to search for")?;
    let results = "totalMatches results { name lines { lineNo line } }";
    let fields = format!(r#"codeSearch(query: "case:yes {word}") {{ {results} }}"#);
    let command = ["grep", "-I", "-n", "-F", word, "HEAD"];
    race(subject, report, &format!("Code search for `{word}`"), &fields, &command, |ours, git| {
        check("matches", &ours["codeSearch"]["totalMatches"], &json!(git.lines().count()))
    })
}

fn first_words(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| line.split(' ').next()).collect()
}

fn race(
    subject: &mut Subject,
    report: &mut Report,
    work: &str,
    fields: &str,
    command: &[&str],
    verify: impl Fn(&Value, &str) -> Result,
) -> Result {
    verify(&subject.ask(fields)?, &subject.git.text(command)?)?;
    measure(subject, report, work, &[fields.to_owned()], command)
}

fn measure(
    subject: &mut Subject,
    report: &mut Report,
    work: &str,
    pages: &[String],
    command: &[&str],
) -> Result {
    let time = |subject: &Subject| -> Result<f64> {
        pages.iter().map(|fields| subject.query(fields).time()).sum()
    };
    let [first, again, git] = medians(subject.options.rounds(), || {
        subject.server.restart()?;
        let first = time(subject)?;
        // A slow answer is repeated less, to keep the run short.
        let second = time(subject)?;
        let repeats = if second < 0.02 { REPEATS } else { 1 };
        let [again] = medians(repeats, || Ok([time(subject)?]))?;
        Ok([first, again, seconds(|| subject.git.text(command))?])
    })?;
    let rival = (&*format!("`git {}`", command[0]), git);
    report.at_most(&format!("{work}, first time"), first, rival, 1.5);
    let met = again <= f64::max(git / 5.0, 0.010);
    report.times(&format!("{work}, repeated"), again, rival, "≤ 0.2× or 10 ms", met);
    Ok(())
}
